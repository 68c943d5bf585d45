'use client';

import { Building2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { PersonItem } from '@/account/person-item';
import { useUser } from '@/account/session';
import { call } from '@/api/client';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { Badge } from '@/ui/badge';
import { DialogButton } from '@/ui/dialog';
import { TextField } from '@/ui/fields';
import { Form, type FormValues } from '@/ui/form';
import { Section } from '@/ui/section';
import { Empty } from '@/ui/states';
import { ProfileForm } from './profile-form';

export function ProfileSettingsPage(): ReactNode {
  const user = useUser();
  return (
    <Section
      title="Profile"
      about={
        <>
          Anyone can see this. <code>dolt login</code> also takes your name and email address for your commits.
        </>
      }
    >
      <ProfileForm profile={user} onSave={(changes) => change('updateUser', {}, changes)} />
    </Section>
  );
}

export function PasswordPage(): ReactNode {
  const { username } = useUser();
  function save({ text }: FormValues): unknown {
    if (text('new') !== text('again')) throw new Error('The two new passwords differ. Type them again.');
    return call('changePassword', {}, { current_password: text('current'), new_password: text('new') });
  }
  return (
    <Section title="Password" about="Changing it signs your other browsers out.">
      <Form submit="Change password" success="Password changed" clearOnSuccess onSubmit={save}>
        {/* Tells a password manager which account this is. */}
        <input hidden readOnly autoComplete="username" value={username} />
        <TextField label="Current password" name="current" type="password" autoComplete="current-password" required />
        <TextField label="New password" name="new" type="password" autoComplete="new-password" required />
        <TextField label="New password again" name="again" type="password" autoComplete="new-password" required />
      </Form>
    </Section>
  );
}

export function OrganizationsPage(): ReactNode {
  const user = useUser();
  const create = (
    <DialogButton
      compact
      label="New organization"
      submit="Create organization"
      onSubmit={({ text }) => change('createOrganization', {}, { name: text('name'), display_name: text('title') })}
    >
      <TextField
        label="Name"
        name="name"
        hint="Letters, digits, - and _. It is part of its databases’ addresses."
        autoComplete="off"
        required
      />
      <TextField label="Full title" name="title" placeholder="Optional" maxLength={100} />
    </DialogButton>
  );
  return (
    <Section
      title="Organizations"
      action={create}
      about="An organization owns databases on behalf of a group. All its members can read them."
    >
      <div className="card">
        <LoadedList
          resource={useApi('listOrganizations', {})}
          empty={<Empty icon={Building2} title="You are in no organization" />}
        >
          {({ username, display_name, role }) => (
            <PersonItem key={username} name={username} about={display_name}>
              <Badge label={role === 'owner' ? 'Owner' : 'Member'} />
              <DialogButton
                compact
                label="Leave"
                title={`Leave ${username}?`}
                submit="Leave"
                destructive
                onSubmit={() => change('deleteMember', { organization: username, name: user.username })}
              >
                <p>You will lose access to its private databases.</p>
              </DialogButton>
            </PersonItem>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
