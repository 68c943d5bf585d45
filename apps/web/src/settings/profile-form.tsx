import type { ReactNode } from 'react';
import type { Body } from '@/api/client';
import type { Profile } from '@/api/generated/schema';
import { TextField } from '@/ui/fields';
import { Form } from '@/ui/form';

export function ProfileForm({
  profile,
  onSave,
}: {
  readonly profile: Profile;
  readonly onSave: (changes: Body<'updateUser'>) => unknown;
}): ReactNode {
  return (
    <Form
      submit="Save profile"
      success="Saved"
      onSubmit={({ text }) =>
        onSave({
          display_name: text('name'),
          bio: text('bio'),
          location: text('location'),
          website_url: text('website'),
        })
      }
    >
      <TextField label="Name" name="name" defaultValue={profile.display_name} maxLength={100} />
      <TextField label="About" name="bio" defaultValue={profile.bio} maxLength={500} />
      <TextField label="Location" name="location" defaultValue={profile.location} maxLength={100} />
      <TextField
        label="Website"
        name="website"
        type="url"
        placeholder="https://"
        defaultValue={profile.website_url}
        maxLength={255}
      />
    </Form>
  );
}
