import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SECRET_BYTES = 24;

/** Makes each secret that is missing. One that exists is never touched: the stored data depends on it. */
export function ensureSecrets(dir: string, names: readonly string[]): void {
  const folder = join(dir, '.secrets');
  mkdirSync(folder, { recursive: true });
  chmodSync(folder, 0o700);
  const create = (name: string, content: string): void => {
    if (!existsSync(join(folder, name)))
      writeFileSync(join(folder, name), content, { flag: 'wx', mode: 0o600, flush: true });
  };
  create('.gitignore', '*\n!.gitignore\n');
  for (const name of names) create(name, randomBytes(SECRET_BYTES).toString('hex'));
}
