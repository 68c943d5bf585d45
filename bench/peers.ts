// Rowhouse and dolt as processes, driven alike: by their command lines, and over MySQL's protocol.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Dolt, freePort } from '@rowhouse/test-support';
import { type Connection, createConnection } from 'mysql2/promise';

export type Program = 'rowhouse' | 'dolt';

/** Processor time says more than the clock on a busy machine. It is known only on Linux, to 10 ms. */
export interface Timing {
  readonly ms: number;
  readonly cpuMs: number;
}

export interface Server {
  readonly port: number;
  /** Its rows are arrays of text. */
  readonly connection: Connection;
  /** The rows of the last statement, and what they all cost the server. */
  time(...statements: string[]): Promise<Timing & { readonly rows: unknown }>;
  peakMegabytes(): number;
  stop(): Promise<void>;
}

const COMMANDS = { rowhouse: join(import.meta.dirname, '../bin/rowhouse'), dolt: 'dolt' };
const { env } = new Dolt();

function processFile(pid: number | undefined, name: string): string {
  const path = `/proc/${pid}/${name}`;
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

function cpuMs(pid: number | undefined, whose: 'own' | 'children'): number {
  const ticks = processFile(pid, 'stat')
    .replace(/^.*\) /, '')
    .split(' ')
    .slice(whose === 'own' ? 11 : 13);
  return 10 * (Number(ticks[0]) + Number(ticks[1]));
}

export async function timeCommand(program: Program, cwd: string, args: readonly string[]): Promise<Timing> {
  const [start, cpuStart] = [performance.now(), cpuMs(process.pid, 'children')];
  await promisify(execFile)(COMMANDS[program], args, { cwd, env, maxBuffer: 2 ** 28 });
  return { ms: performance.now() - start, cpuMs: cpuMs(process.pid, 'children') - cpuStart };
}

/** Serves each repository in `folder`, on loopback, to `root`. */
export async function startServer(program: Program, folder: string): Promise<Server> {
  const port = await freePort();
  const child = spawn(COMMANDS[program], ['sql-server', '-H', '127.0.0.1', '-P', String(port)], {
    cwd: folder,
    env,
    stdio: 'ignore',
  });
  const exited = once(child, 'exit');
  const options = { host: '127.0.0.1', port, user: 'root', rowsAsArray: true };
  let opened: Connection | undefined;
  for (let attempt = 0; !opened; attempt++) {
    opened = await createConnection({ ...options, typeCast: (field) => field.string() }).catch(() =>
      sleep(100, undefined),
    );
    if (opened || (attempt < 600 && child.exitCode === null)) continue;
    child.kill();
    throw new Error(`${program} sql-server did not start in ${folder}. Run it there to see why.`);
  }
  const connection = opened;
  return {
    port,
    connection,
    async time(...statements) {
      const [start, cpuStart] = [performance.now(), cpuMs(child.pid, 'own')];
      let rows: unknown;
      for (const statement of statements) [rows] = await connection.query(statement);
      return { rows, ms: performance.now() - start, cpuMs: cpuMs(child.pid, 'own') - cpuStart };
    },
    peakMegabytes: () => Number(/VmHWM:\s*(\d+)/.exec(processFile(child.pid, 'status'))?.[1]) / 1024,
    async stop() {
      connection.destroy();
      child.kill();
      await exited;
    },
  };
}
