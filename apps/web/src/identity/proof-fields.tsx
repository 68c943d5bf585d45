import type { ReactNode } from 'react';
import { TextField } from '@/ui/fields';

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

export function LoginField(): ReactNode {
  return (
    <TextField
      label="Username or email"
      name="username"
      autoComplete="username"
      autoCapitalize="none"
      required
      autoFocus
    />
  );
}
