import { createHash, timingSafeEqual } from 'node:crypto';
import type { Authenticator } from '@rowhouse/mysql-wire';

const sha1 = (...parts: (string | Buffer)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha1')).digest();

/** Admits one user, with every privilege. */
export function singleAccount(name: string, password: string): Authenticator {
  const hashed = sha1(password);
  return ({ user }) => ({
    plugin: 'mysql_native_password',
    checkScramble(nonce, scramble) {
      const expected = password === '' ? Buffer.alloc(0) : sha1(nonce, sha1(hashed)).map((byte, i) => byte ^ hashed[i]);
      return scramble.length === expected.length && timingSafeEqual(scramble, expected) && user === name
        ? {}
        : undefined;
    },
  });
}
