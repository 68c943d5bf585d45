import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './scratch.ts';

export interface DoltResult {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

export interface DoltOptions {
  readonly input?: string;
  readonly env?: Readonly<Record<string, string>>;
}

/** The stock `dolt` client, with a home folder of its own and its telemetry and update checks off. */
export class Dolt {
  readonly home: string = scratchFolder();
  readonly env: NodeJS.ProcessEnv = {
    ...process.env,
    DOLT_ROOT_PATH: this.home,
    DOLT_DISABLE_EVENT_FLUSH: '1',
    NO_COLOR: '1',
  };

  constructor() {
    mkdirSync(join(this.home, '.dolt'));
    const config = {
      'metrics.disabled': 'true',
      'versioncheck.disabled': 'true',
      'user.name': 'Test Author',
      'user.email': 'author@example.test',
    };
    writeFileSync(join(this.home, '.dolt', 'config_global.json'), JSON.stringify(config));
  }

  /** Resolves whatever the exit code. */
  attempt(cwd: string, args: readonly string[], options: DoltOptions = {}): Promise<DoltResult> {
    return new Promise((resolve, reject) => {
      const child = spawn('dolt', args, { cwd, env: { ...this.env, ...options.env } });
      const output = { stdout: '', stderr: '' };
      for (const stream of ['stdout', 'stderr'] as const) {
        child[stream].setEncoding('utf8').on('data', (text: string) => {
          output[stream] += text;
        });
      }
      child.on('error', reject).on('close', (code) => resolve({ code: code ?? 1, ...output }));
      // A dolt that exits before reading its input is reported through its exit code.
      child.stdin.on('error', () => {}).end(options.input);
    });
  }

  /** Resolves to standard output, and rejects if dolt fails. */
  async run(cwd: string, args: readonly string[], options: DoltOptions = {}): Promise<string> {
    const { code, stdout, stderr } = await this.attempt(cwd, args, options);
    if (code !== 0) throw new Error(`dolt ${args.join(' ')} exited with ${code}:\n${stderr}${stdout}`);
    return stdout;
  }

  /** A new repository, after running `script` in it. */
  async init(script = '', name = 'db'): Promise<string> {
    const folder = join(scratchFolder(), name);
    mkdirSync(folder);
    await this.run(folder, ['init']);
    if (script) await this.sql(folder, script);
    return folder;
  }

  sql(cwd: string, script: string): Promise<string> {
    return this.run(cwd, ['sql'], { input: script });
  }

  /** The rows of one query. Dolt leaves NULL columns out. */
  async query(cwd: string, query: string): Promise<Record<string, unknown>[]> {
    const output = await this.run(cwd, ['sql', '-r', 'json', '-q', query]);
    return JSON.parse(output).rows ?? [];
  }
}
