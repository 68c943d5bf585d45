import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort, scratchFolder } from './scratch.ts';

export const CHECKOUT: string = join(import.meta.dirname, '..');

/** What users run must not inherit the test runner's way of loading source. */
const { NODE_OPTIONS: _, NODE_ENV: __, ...userEnvironment } = process.env;

export async function runProgram(program: string, args: readonly string[] = []): Promise<string> {
  return (await promisify(execFile)(program, args, { env: userEnvironment })).stdout;
}

/** An instance as the installer makes it, from the present build. */
export class InstalledInstance {
  readonly dir: string;
  readonly url: string;

  constructor(dir: string, port: number) {
    this.dir = dir;
    this.url = `http://localhost:${port}`;
  }

  static async install(...flags: string[]): Promise<InstalledInstance> {
    const port = await freePort();
    const instance = new InstalledInstance(join(scratchFolder(), "the admin's rowhouse"), port);
    await instance.reinstall('--port', String(port), ...flags);
    return instance;
  }

  reinstall(...flags: string[]): Promise<string> {
    return runProgram(join(CHECKOUT, 'installer'), ['--dir', this.dir, '--skip-build', ...flags]);
  }

  start(): Promise<string> {
    return runProgram(join(this.dir, 'start.sh'));
  }

  stop(): Promise<string> {
    return runProgram(join(this.dir, 'stop.sh'));
  }

  get password(): string {
    return readFileSync(join(this.dir, '.secrets', 'default_user_pass.priv'), 'utf8');
  }

  get pid(): number {
    return JSON.parse(readFileSync(join(this.dir, 'run', 'instance.json'), 'utf8')).pid;
  }

  /** Calls `/api/v2` as the first user, and gives the answer's `data`. Rejects on a refusal. */
  async api<Data = Record<string, unknown>>(method: string, path: string, body?: object): Promise<Data> {
    const response = await fetch(
      new URL(path.startsWith('/api/') || path.startsWith('http') ? path : `/api/v2${path}`, this.url),
      {
        method,
        headers: { authorization: `Basic ${btoa(`admin:${this.password}`)}`, 'content-type': 'application/json' },
        body: body && JSON.stringify(body),
      },
    );
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return text && JSON.parse(text).data;
  }

  /** Starts an operation, and waits until it has succeeded. */
  async operate(path: string, body: object = {}): Promise<void> {
    const { href } = await this.api<{ href: string }>('POST', path, body);
    for (; ; await sleep(5)) {
      const { status, error } = await this.api('GET', href);
      if (status === 'succeeded') return;
      if (status === 'failed') throw new Error(`${path} failed: ${JSON.stringify(error)}`);
    }
  }
}
