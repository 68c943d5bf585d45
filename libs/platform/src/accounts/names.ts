import { PlatformError } from '../errors.ts';

/** The first segments of the site's own paths, which a remote's `/OWNER/DB` must not shadow. */
const RESERVED = new Set(
  `api csv discover healthz metrics new oauth organizations profile readyz remote-files repositories settings signin
  signup sso user users`.split(/\s+/),
);

export const isReserved = (name: string): boolean => RESERVED.has(name.toLowerCase());

const NAME = /^\w(?:[\w-]*\w)?$/;

export function checkName(kind: 'user' | 'organization' | 'team' | 'database', name: string): void {
  const limit = kind === 'database' ? 64 : 39;
  if (!NAME.test(name) || name.length > limit) {
    const rule = `up to ${limit} letters, digits, "-" and "_", with no "-" at either end`;
    throw new PlatformError('VALIDATION_FAILED', `"${name}" is not a valid ${kind} name. Use ${rule}.`);
  }
  if ((kind === 'user' || kind === 'organization') && isReserved(name)) {
    throw new PlatformError('VALIDATION_FAILED', `The name "${name}" is reserved. Choose another.`);
  }
}

export function checkEmail(address: string): void {
  if (address.length > 254 || !/^[^\s\p{C}@<>,;"]+@[^\s\p{C}@<>,;"]+$/u.test(address)) {
    throw new PlatformError(
      'VALIDATION_FAILED',
      `"${address}" is not an e-mail address. Write it as name@example.org.`,
    );
  }
}
