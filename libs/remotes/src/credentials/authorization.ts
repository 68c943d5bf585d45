import type { SigningKey } from './signing-key.ts';

export type Credentials =
  | { readonly kind: 'key'; readonly key: SigningKey }
  /** A Rowhouse token serves as a password. */
  | { readonly kind: 'password'; readonly user: string; readonly password: string };

/** The `authorization` header of one call. */
export function authorizationFor(credentials: Credentials, host: string): string {
  return credentials.kind === 'key'
    ? `Bearer ${credentials.key.tokenFor(host)}`
    : `Basic ${Buffer.from(`${credentials.user}:${credentials.password}`).toString('base64')}`;
}
