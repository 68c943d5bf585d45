import { type ReactNode, useState } from 'react';
import type { Body } from '@/api/client';
import type { Mirror } from '@/api/generated/schema';
import { SelectField, TextField } from '@/ui/fields';
import type { FormValues } from '@/ui/form';

const INTERVALS: Readonly<Record<number, string>> = { 10: 'Every 10 minutes', 60: 'Every hour', 1440: 'Every day' };

export function mirrorSourceIn({ text }: FormValues): Body<'putMirror'> {
  const credentials = {
    none: null,
    password: { user: text('remote-user'), password: text('remote-password') },
    key: { key: text('remote-key') },
  }[text('sign-in')];
  return { url: text('url'), credentials, interval_minutes: Number(text('interval')) || null };
}

export function MirrorFields({ saved }: { readonly saved?: Mirror | null }): ReactNode {
  const [signIn, setSignIn] = useState(saved?.has_credentials ? 'saved' : 'none');
  const minutes = saved?.interval_minutes;
  const intervals = { ...(minutes && { [minutes]: `Every ${minutes} minutes` }), ...INTERVALS };
  return (
    <>
      <TextField
        label="Remote URL"
        name="url"
        defaultValue={saved?.url}
        placeholder="https://HOST/OWNER/DATABASE"
        hint="As for dolt clone: another Rowhouse, DoltLab, DoltHub or a dolt sql-server."
        inputMode="url"
        autoCapitalize="none"
        required
      />
      <div className="row top wrap">
        <SelectField
          className="grow"
          label="Sign in with"
          name="sign-in"
          value={signIn}
          onChange={(event) => setSignIn(event.target.value)}
        >
          {saved?.has_credentials && <option value="saved">What is saved</option>}
          <option value="none">Nothing</option>
          <option value="password">A password</option>
          <option value="key">A dolt key</option>
        </SelectField>
        <SelectField className="grow" label="Update" name="interval" defaultValue={minutes ?? ''}>
          <option value="">When asked</option>
          {Object.entries(intervals).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </SelectField>
      </div>
      {signIn === 'password' && (
        <div className="row top wrap">
          <TextField className="grow" label="User" name="remote-user" autoComplete="off" required />
          <TextField
            className="grow"
            label="Password or token"
            name="remote-password"
            type="password"
            autoComplete="new-password"
          />
        </div>
      )}
      {signIn === 'key' && (
        <TextField
          label="Key"
          name="remote-key"
          type="password"
          autoComplete="new-password"
          hint="The text of a .jwk file from ~/.dolt/creds. It is stored encrypted, and is not shown again."
          required
        />
      )}
    </>
  );
}
