import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, scratchFolder } from '@rowhouse/test-support';

/**
 * Installs and starts an instance as a user would, and stops it after the tests. ROWHOUSE_E2E_DIR names the folder of
 * one that is running already, and that was installed with --demo.
 */
export default async function startInstance(): Promise<() => void> {
  if (process.env.ROWHOUSE_E2E_DIR) return () => {};
  const dir = scratchFolder();
  const run = (program: string, ...args: string[]): unknown => execFileSync(program, args, { stdio: 'inherit' });
  // It may mirror its own databases.
  const flags = ['--dir', dir, '--port', String(await freePort()), '--demo', '--outbound-allow', '127.0.0.1'];
  run(join(import.meta.dirname, '../../installer'), ...flags);
  run(join(dir, 'start.sh'));
  process.env.ROWHOUSE_E2E_DIR = dir;
  return () => void run(join(dir, 'stop.sh'));
}

const read = (path: string): string => readFileSync(join(process.env.ROWHOUSE_E2E_DIR ?? '', path), 'utf8');

export function baseUrl(): string {
  const setting = (name: string): string | undefined =>
    new RegExp(`^${name}: (.+)$`, 'm').exec(read('installer_config.yaml'))?.[1];
  return `http://${setting('host')}:${setting('port')}`;
}

export const adminPassword = (): string => read('.secrets/default_user_pass.priv').trim();
