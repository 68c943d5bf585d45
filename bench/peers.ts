// Rowhouse and dolt as processes, driven alike: by their command lines, and over MySQL's protocol.

import { deepStrictEqual } from 'node:assert';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Dolt, freePort } from '@rowhouse/test-support';
import { type Connection, createConnection } from 'mysql2/promise';
import { includes } from './options.ts';

export type Program = 'rowhouse' | 'dolt';

export const PROGRAMS: readonly Program[] = includes('dolt') ? ['rowhouse', 'dolt'] : ['rowhouse'];

/** Processor time says more than the clock on a busy machine. It is known only on Linux, to 10 ms. */
export interface Timing {
  readonly ms: number;
  readonly cpuMs: number;
}

export type CommandTiming = Timing & { readonly peakMegabytes: number };
export type Answer = Timing & { readonly rows: unknown };

export interface Server {
  readonly port: number;
  /** Its rows are arrays of text. */
  readonly connection: Connection;
  /** The rows of the last statement, and what they all cost the server. */
  time(...statements: string[]): Promise<Answer>;
  /** Gives nothing if it had to be stopped. */
  timeWithin(seconds: number, query: string): Promise<Answer | undefined>;
  cpuMs(): number;
  residentMegabytes(): number;
  peakMegabytes(): number;
  stop(): Promise<void>;
}

const COMMANDS = { rowhouse: join(import.meta.dirname, '../bin/rowhouse'), dolt: 'dolt' };
const { env } = new Dolt();

function processFile(pid: number | undefined, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    // The process has ended, or this is not Linux.
    return '';
  }
}

function cpuMs(pid: number | undefined, whose: 'own' | 'children'): number {
  const ticks = processFile(pid, 'stat')
    .replace(/^.*\) /, '')
    .split(' ')
    .slice(whose === 'own' ? 11 : 13);
  return 10 * (Number(ticks[0]) + Number(ticks[1]));
}

export function megabytesOf(pid: number | undefined, field: 'VmRSS' | 'VmHWM'): number {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(processFile(pid, 'status'))?.[1]) / 1024;
}

export async function inTurn<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}

export async function timeCommand(
  program: Program,
  cwd: string,
  args: readonly string[],
  variables: object = {},
): Promise<CommandTiming> {
  const [start, cpuStart] = [performance.now(), cpuMs(process.pid, 'children')];
  const running = promisify(execFile)(COMMANDS[program], args, {
    cwd,
    env: { ...env, ...variables },
    maxBuffer: 2 ** 28,
  });
  let peakMegabytes = 0;
  const watch = setInterval(() => {
    peakMegabytes = megabytesOf(running.child.pid, 'VmHWM') || peakMegabytes;
  }, 50);
  await running.finally(() => clearInterval(watch));
  return { ms: performance.now() - start, cpuMs: cpuMs(process.pid, 'children') - cpuStart, peakMegabytes };
}

/** Makes `folder/bench`. */
export async function initRepository(program: Program, folder: string): Promise<string> {
  const repository = join(folder, 'bench');
  mkdirSync(repository, { recursive: true });
  await timeCommand(program, repository, ['init', '--name', 'Bench', '--email', 'bench@example.test']);
  return repository;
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
      sleep(10, undefined),
    );
    if (opened || (attempt < 6000 && child.exitCode === null)) continue;
    child.kill();
    throw new Error(`${program} sql-server did not start in ${folder}. Run it there to see why.`);
  }
  const connection = opened;
  const server: Server = {
    port,
    connection,
    async time(...statements) {
      const [start, cpuStart] = [performance.now(), cpuMs(child.pid, 'own')];
      let rows: unknown;
      for (const statement of statements) [rows] = await connection.query(statement);
      return { rows, ms: performance.now() - start, cpuMs: cpuMs(child.pid, 'own') - cpuStart };
    },
    async timeWithin(seconds, query) {
      const running = server.time(query);
      const answer = await Promise.race([running, sleep(seconds * 1000, undefined, { ref: false })]);
      if (answer) return answer;
      const other = await createConnection(options);
      await other.query(`KILL QUERY ${connection.threadId}`);
      await Promise.allSettled([running, other.end()]);
      return undefined;
    },
    cpuMs: () => cpuMs(child.pid, 'own'),
    residentMegabytes: () => megabytesOf(child.pid, 'VmRSS'),
    peakMegabytes: () => megabytesOf(child.pid, 'VmHWM'),
    async stop() {
      connection.destroy();
      child.kill();
      await exited;
    },
  };
  return server;
}

/** One server of each program, given the same statements in turn. */
export class Servers {
  readonly all: Server[] = [];

  static async start(programs: readonly Program[], folderOf: (program: Program) => string): Promise<Servers> {
    const servers = new Servers();
    try {
      for (const program of programs) servers.all.push(await startServer(program, folderOf(program)));
    } catch (error) {
      await servers[Symbol.asyncDispose]();
      throw error;
    }
    return servers;
  }

  run(...statements: string[]): Promise<Answer[]> {
    return inTurn(this.all, (server) => server.time(...statements));
  }

  /** The answers must be the same. A peer that runs out of time is left out. */
  async agree(query: string, limitSeconds = 3600): Promise<Answer[]> {
    const [ours, ...theirs] = await inTurn(this.all, (server) => server.timeWithin(limitSeconds, query));
    if (!ours) throw new Error(`Rowhouse took over ${limitSeconds} s: ${query}`);
    const answers = [ours, ...theirs.filter((answer) => answer !== undefined)];
    for (const { rows } of answers) deepStrictEqual(ours.rows, rows, `Rowhouse and dolt answer differently: ${query}`);
    return answers;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const server of this.all) await server.stop();
  }
}
