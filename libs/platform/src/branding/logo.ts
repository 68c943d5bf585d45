import { readFileSync, statSync } from 'node:fs';

export interface Logo {
  readonly type: string;
  readonly bytes: Buffer;
}

/** Compose and Kubernetes hand it over as a secret, which may not be larger. */
const LARGEST_LOGO = 500 * 1024;

/** By content, since a copy made for a container has lost its extension. */
const SIGNATURES: readonly (readonly [type: string, start: RegExp])[] = [
  ['image/png', /^\x89PNG/],
  ['image/jpeg', /^\xff\xd8\xff/],
  ['image/gif', /^GIF8/],
  ['image/webp', /^RIFF.{4}WEBP/s],
  ['image/svg+xml', /<svg[\s>]/],
];

/** Throws a sentence that says what would be right. */
export function readLogo(path: string): Logo {
  const file = statSync(path, { throwIfNoEntry: false });
  if (!file?.isFile()) throw new Error(`There is no file ${path}.`);
  if (file.size > LARGEST_LOGO) throw new Error(`${path} is over 500 kB. It is shown 32 pixels high, so shrink it.`);
  const bytes = readFileSync(path);
  const [type] = SIGNATURES.find(([, start]) => start.test(bytes.toString('latin1', 0, 4096))) ?? [];
  if (!type) throw new Error(`${path} is not a PNG, JPEG, GIF, WebP or SVG picture.`);
  return { type, bytes };
}
