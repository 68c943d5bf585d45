import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync } from 'node:fs';
import { promisify } from 'node:util';
import pg from 'pg';
import { findProgram, freePort, scratchFolder, untilServing } from './scratch.ts';

export interface Postgres {
  /** On 127.0.0.1, for user `postgres` without a password. */
  readonly port: number;
  stop(): Promise<void>;
}

/** PostgreSQL refuses to run as root. */
function unprivileged(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
  return { uid, gid };
}

/** Skip with `lacks('initdb')`. `settings` are as in `fsync=off`. */
export async function startPostgres(settings: readonly string[] = []): Promise<Postgres> {
  const cwd = scratchFolder();
  const port = await freePort();
  const { uid, gid } = unprivileged();
  if (uid !== undefined && gid !== undefined) chownSync(cwd, uid, gid);
  const flags = ['-D', cwd, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'];
  await promisify(execFile)(findProgram('initdb') ?? 'initdb', flags, { cwd, uid, gid });
  const all = ['listen_addresses=127.0.0.1', `port=${port}`, 'unix_socket_directories=', 'timezone=UTC', ...settings];
  const server = spawn(findProgram('postgres') ?? 'postgres', ['-D', cwd, ...all.flatMap((one) => ['-c', one])], {
    cwd,
    uid,
    gid,
    stdio: 'ignore',
  });
  const exited = once(server, 'exit');
  const stop = async (): Promise<void> => {
    server.kill('SIGQUIT');
    await exited;
  };
  await untilServing('PostgreSQL', server, stop, async () => {
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres' });
    await client.connect();
    await client.end();
  });
  return { port, stop };
}
