import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import type { SessionOptions } from '@rowhouse/sql';

/** Until a client has signed in, it may use little memory and time. */
export const SIGN_IN_BYTES: number = 64 * 1024;
export const SIGN_IN_TIMEOUT_MS = 10_000;

export interface TlsSettings {
  readonly context: SecureContext;
  /** Refuses clients that do not ask for it. */
  readonly required: boolean;
}

export interface Client {
  readonly user: string;
  /** `localhost` for loopback and Unix sockets, else the address. */
  readonly host: string;
  readonly tls: boolean;
}

/** What a proven user is given: a part of their session's options. */
export type Admission = Pick<SessionOptions, 'access' | 'readOnly' | 'source'>;

/** `undefined` for a wrong password. */
export type Verdict = Admission | undefined | Promise<Admission | undefined>;

export function hostOf({ remoteAddress = '::1' }: Socket): string {
  const address = remoteAddress.replace(/^::ffff:/, '');
  return address === '::1' || address === '127.0.0.1' ? 'localhost' : address;
}
