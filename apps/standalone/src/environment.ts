import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ENVIRONMENT_FILE } from '@rowhouse/platform/config';

function installedVariables(path: string): Record<string, string> {
  try {
    return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
  } catch (cause) {
    throw new Error(`${path} cannot be read. Run the installer again, which writes it.`, { cause });
  }
}

/** The variables that the instance in `dir` runs with: those that the installer left there, under those of `env`. */
export function installedEnvironment(dir: string, env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  return { ...installedVariables(join(dir, ENVIRONMENT_FILE)), ...env };
}

/** The same, for work on the instance's data in this process. */
export function instanceEnvironment(dir: string, env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const variables = installedEnvironment(dir, env);
  // Out here it would be an empty instance, and would seem to work.
  if (variables.ROWHOUSE_CONTAINER_ENGINE)
    throw new Error(`The instance in ${dir} keeps its data in containers. Start it with start.sh.`);
  return variables;
}
