import type { ReactNode } from 'react';
import { useUser } from '@/account/session';
import { TextField } from '@/ui/fields';

/** Whether the user has one to confirm a change with, here or in the directory. */
export function useHasPassword(): boolean {
  const { has_password, sign_on } = useUser();
  return has_password || sign_on.includes('ldap');
}

export function CurrentPassword(): ReactNode {
  return <TextField label="Your password" name="password" type="password" autoComplete="current-password" required />;
}

export function CodeField({ hint, autoFocus }: { readonly hint?: string; readonly autoFocus?: boolean }): ReactNode {
  return (
    <TextField
      label="Two-factor code"
      name="code"
      hint={hint ?? 'From your authenticator app, or one of your recovery codes.'}
      autoComplete="one-time-code"
      autoCapitalize="none"
      spellCheck={false}
      autoFocus={autoFocus}
      required
    />
  );
}

export function LoginField({ hint }: { readonly hint?: string }): ReactNode {
  return (
    <TextField
      label="Username or email"
      name="username"
      hint={hint}
      autoComplete="username"
      autoCapitalize="none"
      required
      autoFocus
    />
  );
}
