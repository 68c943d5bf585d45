'use client';

import { Pencil, ScrollText, ShieldOff, UsersRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { PersonItem } from '@/account/person-item';
import type { User } from '@/api/generated/schema';
import { change, useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { refLabel } from '@/text/format';
import { AddressSearch, useSearchText } from '@/ui/address-search';
import { Badge } from '@/ui/badge';
import { DialogButton } from '@/ui/dialog';
import { Choice, TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';
import { Section } from '@/ui/section';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';

export function UsersPage(): ReactNode {
  const users = useList('adminListUsers', { q: useSearchText() });
  const create = ({ text, checked }: FormValues): unknown =>
    change(
      'adminCreateUser',
      {},
      { username: text('username'), email: text('email'), password: text('password'), is_admin: checked('admin') },
    );
  return (
    <Section
      title="All users"
      action={
        <DialogButton compact label="New user" submit="Create user" onSubmit={create}>
          <TextField label="Username" name="username" autoComplete="off" required />
          <TextField label="Email" name="email" inputMode="email" autoComplete="off" required />
          <TextField label="Password" name="password" type="password" autoComplete="new-password" required />
          <Choice name="admin" label="Administrator" />
        </DialogButton>
      }
    >
      <div className="row">
        <AddressSearch label="Find a user" />
      </div>
      <div className="card">
        <LoadedList resource={users} empty={<Empty icon={UsersRound} title="No user matches" />}>
          {(user) => <UserItem key={user.username} user={user} />}
        </LoadedList>
      </div>
    </Section>
  );
}

function UserItem({ user }: { readonly user: User }): ReactNode {
  const email = user.email_addresses[0]?.address ?? '';
  async function save({ text, checked, all }: FormValues): Promise<void> {
    await change(
      'adminUpdateUser',
      { name: user.username },
      {
        // An address from an administrator counts as verified, so it is sent only when they mean that.
        email: text('email') !== email || checked('vouch') ? text('email') : undefined,
        password: text('password') || undefined,
        is_admin: checked('admin'),
        suspended: checked('suspended'),
      },
    );
    for (const provider of all('disconnect')) await change('adminDeleteSignOnLink', { name: user.username, provider });
  }
  return (
    <PersonItem
      name={user.username}
      about={[email, ...user.sign_on.map((provider) => provider.toUpperCase())].join(' · ')}
    >
      {user.is_admin && <Badge tone="info" label="Administrator" />}
      {user.suspended && <Badge tone="bad" label="Suspended" />}
      {user.two_factor && (
        <DialogButton
          iconOnly
          icon={ShieldOff}
          label={`Turn off two-factor for ${user.username}`}
          submit="Turn off"
          destructive
          onSubmit={() => change('adminDisableTwoFactor', { name: user.username })}
        >
          <p>Their password alone will then sign them in. Be sure that it is they who asked.</p>
        </DialogButton>
      )}
      <DialogButton iconOnly icon={Pencil} label={`Edit ${user.username}`} submit="Save" onSubmit={save}>
        <TextField label="Email" name="email" inputMode="email" defaultValue={email} required />
        {!user.email_addresses[0]?.is_verified && (
          <Choice name="vouch" label="Verified" hint="You know that this address is theirs." />
        )}
        <TextField
          label="New password"
          name="password"
          type="password"
          autoComplete="new-password"
          hint="Leave this empty to keep the present one."
        />
        <Choice
          name="admin"
          label="Administrator"
          hint="Manages users, and reads the audit log."
          defaultChecked={user.is_admin}
        />
        <Choice
          name="suspended"
          label="Suspended"
          hint="Cannot sign in, or use a token or a key."
          defaultChecked={user.suspended}
        />
        {user.sign_on.map((provider) => (
          <Choice
            key={provider}
            name="disconnect"
            value={provider}
            label={`Disconnect ${provider.toUpperCase()}`}
            hint="Signs them out. They need a password, or another provider, to connect it again."
          />
        ))}
      </DialogButton>
    </PersonItem>
  );
}

export function AuditLogPage(): ReactNode {
  const events = useList('adminListEvents', { q: useSearchText().slice(0, 40) });
  return (
    <Section title="Audit log">
      <div className="row">
        <AddressSearch label="Filter by kind, such as pull" />
      </div>
      <div className="card">
        <LoadedList resource={events} empty={<Empty icon={ScrollText} title="No event matches" />}>
          {({ id, kind, actor, database, details, created_at }) => (
            <li key={id}>
              <div className="grow">
                <div className="row wrap">
                  <strong className="mono">{kind}</strong>
                  {database && <span className="ref">{database}</span>}
                </div>
                <div className="muted small prose">
                  {[
                    `by ${actor ?? 'the system'}`,
                    ...Object.entries(details).flatMap(([name, value]) =>
                      value === null ? [] : `${name}: ${refLabel(String(value))}`,
                    ),
                  ].join(' · ')}
                </div>
              </div>
              <span className="muted small">
                <Time value={created_at} />
              </span>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
