import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Dolt, scratchFolder } from '@rowhouse/test-support';

const MAIN = join(import.meta.dirname, '../src/main.ts');

/** The command line, in a process of its own. It shares a home folder with `dolt`, as a user's would. */
export class Rowhouse {
  readonly dolt = new Dolt();
  readonly #env = { ...this.dolt.env, NODE_COMPILE_CACHE: scratchFolder() };

  start(cwd: string, args: readonly string[], env = {}) {
    return spawn(process.execPath, ['--conditions=rowhouse-source', MAIN, ...args], {
      cwd,
      env: { ...this.#env, ...env },
    });
  }

  async attempt(cwd: string, args: readonly string[], input = '') {
    const child = this.start(cwd, args);
    child.stdin.on('error', () => {}).end(input);
    const exited = new Promise((resolve) => child.on('close', resolve));
    const [stdout, stderr, code] = await Promise.all([text(child.stdout), text(child.stderr), exited]);
    return { code, stdout, stderr };
  }

  /** A function that runs a command in `cwd` and gives its output, or throws its error. */
  in(cwd: string) {
    return async (...args: string[]): Promise<string> => {
      const { code, stdout, stderr } = await this.attempt(cwd, args);
      if (code !== 0) throw new Error(stdout + stderr);
      return stdout;
    };
  }
}
