import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createConnection } from 'mysql2/promise';
import { findProgram, freePort, scratchFolder, untilServing } from './scratch.ts';

export interface MariaDb {
  /** On 127.0.0.1, for user `root` without a password. */
  readonly port: number;
  stop(): Promise<void>;
}

export async function startMariaDb(extraFlags: readonly string[] = []): Promise<MariaDb> {
  const folder = scratchFolder();
  const port = await freePort();
  // A starting server deletes every temporary table in its tmpdir, other servers' too.
  const flags = [
    '--no-defaults',
    `--tmpdir=${folder}`,
    `--datadir=${join(folder, 'data')}`,
    `--user=${userInfo().username}`,
  ];
  await promisify(execFile)('mariadb-install-db', [...flags, '--auth-root-authentication-method=normal']);
  const address = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${join(folder, 'socket')}`];
  const server = spawn(findProgram('mariadbd') ?? 'mariadbd', [...flags, ...address, ...extraFlags], {
    stdio: 'ignore',
  });
  const exited = once(server, 'exit');
  const stop = async (): Promise<void> => {
    server.kill('SIGKILL');
    await exited;
  };
  await untilServing('MariaDB', server, stop, async () =>
    (await createConnection({ host: '127.0.0.1', port, user: 'root' })).end(),
  );
  return { port, stop };
}
