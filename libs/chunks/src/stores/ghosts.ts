import { join } from 'node:path';
import { type Address, isAddress } from '../address.ts';
import { corrupt } from '../errors.ts';
import { readTextIfPresent, replaceFile } from '../files/disk.ts';

/** The commits that a shallow clone left out, one a line. */
const GHOSTS_FILE = 'ghostObjects.txt';

export function readGhosts(folder: string): Set<Address> {
  const path = join(folder, GHOSTS_FILE);
  const lines: string[] = readTextIfPresent(path)?.match(/\S+/g) ?? [];
  if (lines.every(isAddress)) return new Set(lines);
  throw corrupt(path, 'a line is not a hash');
}

export function writeGhosts(folder: string, ghosts: ReadonlySet<Address>): void {
  replaceFile(join(folder, GHOSTS_FILE), [...ghosts].map((ghost) => `${ghost}\n`).join(''));
}
