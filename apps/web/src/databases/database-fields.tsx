import type { ReactNode } from 'react';
import { useUser } from '@/account/session';
import type { Visibility } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Choice, SelectField, TextField } from '@/ui/fields';

/** Fields named `owner` and `name`. The owner is the user, or one of their organizations. */
export function NameFields({ name }: { readonly name?: string }): ReactNode {
  const { username } = useUser();
  const organizations = useApi('listOrganizations', {}).answer?.data ?? [];
  return (
    <div className="row top">
      <SelectField label="Owner" name="owner">
        {[username, ...organizations.map((organization) => organization.username)].map((owner) => (
          <option key={owner}>{owner}</option>
        ))}
      </SelectField>
      <TextField
        className="grow"
        label="Name"
        name="name"
        defaultValue={name}
        hint="Letters, digits, - and _"
        maxLength={64}
        autoComplete="off"
        autoCapitalize="none"
        required
        autoFocus
      />
    </div>
  );
}

export function VisibilityField({ initial }: { readonly initial: Visibility }): ReactNode {
  return (
    <fieldset className="stack tight" aria-label="Visibility">
      <Choice
        type="radio"
        name="visibility"
        value="private"
        defaultChecked={initial === 'private'}
        label="Private"
        hint="Only people who are given access can see it."
      />
      <Choice
        type="radio"
        name="visibility"
        value="public"
        defaultChecked={initial === 'public'}
        label="Public"
        hint="Anyone who can reach this site can read and clone it."
      />
    </fieldset>
  );
}
