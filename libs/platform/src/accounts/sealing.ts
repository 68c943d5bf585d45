import { createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';

type Keyed = Pick<Config, 'signingKey'>;

const keyFor = ({ signingKey }: Keyed, use: string): Buffer => createHmac('sha256', signingKey).update(use).digest();

/** For a secret that must be read back, and so cannot be hashed. A copy of the application database does not give it away. */
export function seal(config: Keyed, text: string): string {
  const nonce = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', keyFor(config, 'seal'), nonce);
  const body = Buffer.concat([cipher.update(text), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64url');
}

/** `remedy` tells the user what to do if the signing key is no longer the one that sealed it. */
export function unseal(config: Keyed, sealed: string, remedy: string): string {
  const bytes = Buffer.from(sealed, 'base64url');
  const decipher = createDecipheriv('aes-256-gcm', keyFor(config, 'seal'), bytes.subarray(0, 12), {
    authTagLength: 16,
  });
  decipher.setAuthTag(bytes.subarray(12, 28));
  try {
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString();
  } catch (cause) {
    throw new PlatformError('CONFLICT', `This instance's signing key has changed. ${remedy}`, { cause });
  }
}

/** `claim.signature`, which holds for one `use` only. */
export function signClaim(config: Keyed, use: string, claim: string): string {
  return `${claim}.${createHmac('sha256', keyFor(config, use)).update(claim).digest('base64url')}`;
}

export function signedClaim(config: Keyed, use: string, token: string): string | undefined {
  const claim = token.slice(0, Math.max(0, token.lastIndexOf('.')));
  const [given, right] = [Buffer.from(token), Buffer.from(signClaim(config, use, claim))];
  return given.length === right.length && timingSafeEqual(given, right) ? claim : undefined;
}
