import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { SECRET_FILES, secretAt } from '@rowhouse/platform/config';
import { SECRET_FILE_OF, SETTINGS, type SecretVariable } from './settings/catalog.ts';
import type { Settings } from './settings/settings.ts';

export const SECRETS_FOLDER = '.secrets';
const SECRET_BYTES = 24;

export type Secrets = Partial<Record<SecretVariable, string>>;

export const storedSecret = (dir: string, variable: SecretVariable): string | undefined =>
  secretAt(join(dir, SECRETS_FOLDER, SECRET_FILE_OF[variable]));

/**
 * What each secret is to be. One that opens another server follows the settings. One of the instance's own is made once
 * and never changed, since the stored data depends on it.
 */
export function secretsOf(settings: Settings): Secrets {
  const secrets: Secrets = {};
  for (const variable of Object.keys(SECRET_FILE_OF) as SecretVariable[]) {
    const [name] = SETTINGS.find(([, { secret }]) => secret === variable) ?? [];
    const given = name && (settings[name] as string | undefined);
    const stored = storedSecret(settings.dir, variable);
    const isOwn = variable in SECRET_FILES && !(name === 'databasePassword' && settings.databaseHost);
    const value = isOwn ? (stored ?? given) : (given ?? stored);
    if (value !== undefined) secrets[variable] = value;
    else if (variable in SECRET_FILES) secrets[variable] = randomBytes(SECRET_BYTES).toString('hex');
  }
  return secrets;
}
