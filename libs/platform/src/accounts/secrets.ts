import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { PlatformError } from '../errors.ts';

/** One of OWASP's equivalent settings: the one with little memory (16 MB), for small machines. */
const COST = { N: 2 ** 14, r: 8, p: 5 };

function derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFC'), salt, 32, cost, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  if (password.length < 8 || password.length > 256) {
    throw new PlatformError('VALIDATION_FAILED', 'A password must have from 8 to 256 characters.');
  }
  const salt = randomBytes(16);
  const key = await derive(password, salt, COST);
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64url'), key.toString('base64url')].join('$');
}

/** Takes as long with no hash as with one, so that timing does not tell which accounts exist. */
export async function passwordMatches(password: string, hash: string | null | undefined): Promise<boolean> {
  if (!hash) return derive(password, Buffer.alloc(16), COST).then(() => false);
  const [, N, r, p, salt, key] = hash.split('$');
  const derived = await derive(password, Buffer.from(salt, 'base64url'), { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(derived, Buffer.from(key, 'base64url'));
}

export const TOKEN_PREFIX = 'rh_';
export const APP_TOKEN_PREFIX = 'rha_';

/** Tells a token from a password, where a client may send either. */
export const isToken = (secret: string): boolean => /^rha?_[\w-]{43}$/.test(secret);

export function newSecret(prefix = ''): string {
  return prefix + randomBytes(32).toString('base64url');
}

/** A random secret cannot be guessed, so a fast hash protects it. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}
