import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ENVIRONMENT_FILE } from '@rowhouse/platform/config';

/** The variables that the instance in `dir` runs with: those that the installer left there, under those of `env`. */
export function instanceEnvironment(dir: string, env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const path = join(dir, ENVIRONMENT_FILE);
  try {
    return { ...(existsSync(path) && JSON.parse(readFileSync(path, 'utf8'))), ...env };
  } catch (cause) {
    throw new Error(`${path} cannot be read. Run the installer again, which writes it.`, { cause });
  }
}
