import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, scratchFolder } from '@rowhouse/test-support';
import { eventually } from './clients.ts';

export type Environment = Readonly<Record<string, string>>;

const living = new Set<ChildProcess>();
// The test runner ends its processes with this signal, after a test that timed out too.
process.once('SIGTERM', () => process.exit(1));
process.once('exit', () => living.values().forEach((child) => void child.kill('SIGKILL')));

/** `bin/rowhouse`, as built. It gets `env`, and of the caller's environment only what finds programs and caches. */
export class Program {
  /** Gives the exit code, or the signal's name. */
  readonly ended: Promise<number | string>;
  readonly #child: ChildProcess;
  readonly #logPath: string;

  constructor(args: readonly string[], env: Environment, logPath: string = join(scratchFolder(), 'log')) {
    const log = openSync(logPath, 'a');
    const { PATH, NODE_COMPILE_CACHE } = process.env;
    const child = spawn(join(CHECKOUT, 'bin', 'rowhouse'), args, {
      env: { PATH, NODE_COMPILE_CACHE, AWS_EC2_METADATA_DISABLED: 'true', ...env },
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    this.#logPath = logPath;
    this.#child = child;
    living.add(child);
    this.ended = new Promise((resolve) => child.once('close', (code, signal) => resolve(signal ?? code ?? 1)));
    void this.ended.then(() => living.delete(child));
  }

  get output(): string {
    return readFileSync(this.#logPath, 'utf8');
  }

  get isRunning(): boolean {
    return living.has(this.#child);
  }

  /** Resolves once a server says that it listens, so that nothing is sent to a port that another has taken. */
  async ready(): Promise<this> {
    await eventually('a server to start', () => !this.isRunning || /is running at|Serving SQL on/.test(this.output));
    if (!this.isRunning) throw new Error(`Rowhouse ended (${await this.ended}) before it was ready:\n${this.output}`);
    return this;
  }

  /** Gives the output of a command that succeeds. */
  async finished(): Promise<string> {
    const how = await this.ended;
    if (how !== 0) throw new Error(`Rowhouse ended (${how}): ${this.output}`);
    return this.output;
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.#child.kill(signal);
    await this.ended;
  }
}
