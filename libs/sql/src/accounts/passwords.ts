import { createHash, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import type { AuthenticationPlugin } from './account.ts';

const ROUNDS = 10_000;
const SHAPES = {
  mysql_native_password: /^\*[\dA-F]{40}$/,
  caching_sha2_password: /^\$pbkdf2\$[\da-f]{32}\$[\da-f]{64}$/,
} as const;

function digest(algorithm: 'sha1' | 'sha256', ...parts: (Uint8Array | string)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash(algorithm)).digest();
}

export function makeVerifier(
  plugin: AuthenticationPlugin,
  password: string,
  salt = randomBytes(16).toString('hex'),
): string {
  if (password === '') return '';
  if (plugin === 'mysql_native_password')
    return `*${digest('sha1', digest('sha1', password)).toString('hex').toUpperCase()}`;
  return `$pbkdf2$${salt}$${pbkdf2Sync(password, salt, ROUNDS, 32, 'sha256').toString('hex')}`;
}

export function isVerifier(plugin: AuthenticationPlugin, text: string): boolean {
  return text === '' || SHAPES[plugin].test(text);
}

export function matchesPassword(plugin: AuthenticationPlugin, verifier: string, password: string): boolean {
  return timingSafeEqual(
    digest('sha256', verifier),
    digest('sha256', makeVerifier(plugin, password, verifier.split('$')[2])),
  );
}

/** The client sent SHA1(password) XOR a mask made from the nonce and the verifier. */
export function matchesScramble(verifier: string, nonce: Uint8Array, scramble: Uint8Array): boolean {
  if (verifier === '') return scramble.length === 0;
  const known = Buffer.from(verifier.slice(1), 'hex');
  const mask = digest('sha1', nonce, known);
  if (scramble.length !== mask.length) return false;
  return timingSafeEqual(
    digest(
      'sha1',
      mask.map((byte, at) => byte ^ scramble[at]),
    ),
    known,
  );
}
