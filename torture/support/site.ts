import { join } from 'node:path';
import { freePort } from '@rowhouse/test-support';
import { Refused } from './ledger.ts';
import { type Environment, Program } from './program.ts';

export const PASSWORD = 'a password for tests';

/** What the installer would have made up. */
export const SECRETS: Environment = {
  DEFAULT_USER_PASSWORD: PASSWORD,
  DOLT_DOLTHUBAPI_PASSWORD: 'a password for the records',
  ROWHOUSE_SIGNING_KEY: 'a key for tests',
};

/** An answer other than success. */
export class Problem extends Error {
  readonly status: number;

  constructor(status: number, detail: string) {
    super(detail);
    this.status = status;
  }
}

export interface Operation {
  readonly status: 'queued' | 'running' | 'succeeded' | 'failed';
  readonly error: { readonly detail: string } | null;
  readonly result: { readonly commit_sha: string | null } | null;
}

/** One process of an instance, which can be killed and started again, and its HTTP API. */
export class Site implements AsyncDisposable {
  readonly dir: string;
  readonly env: Environment;
  readonly #flags: readonly string[];
  program!: Program;
  url = '';
  sqlPort = 0;
  /** Aborted when it is killed, so that nothing more is sent to its ports. */
  life: AbortController = new AbortController();

  /** `only` makes it a replica with those services. */
  constructor(dir: string, env: Environment = {}, only?: string) {
    this.dir = dir;
    this.env = { ...SECRETS, ROWHOUSE_LOG_LEVEL: 'warn', ROWHOUSE_WORKERS: '2', ...env };
    this.#flags = only ? ['--only', only] : ['--foreground'];
  }

  get dataDir(): string {
    return join(this.dir, 'data');
  }

  async start(logPath?: string): Promise<this> {
    const [port, sqlPort] = await Promise.all([freePort(), freePort()]);
    const url = `http://127.0.0.1:${port}`;
    const addresses = {
      ROWHOUSE_LISTEN_ADDRESS: '127.0.0.1',
      ROWHOUSE_PORT: String(port),
      ROWHOUSE_SQL_PORT: String(sqlPort),
      ROWHOUSE_BASE_URL: url,
    };
    this.program = new Program(['start', '--dir', this.dir, ...this.#flags], { ...addresses, ...this.env }, logPath);
    await this.program.ready();
    const life = new AbortController();
    void this.program.ended.then(() => life.abort());
    return Object.assign(this, { url, sqlPort, life });
  }

  kill(signal?: NodeJS.Signals): Promise<void> {
    return this.program.kill(signal);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.program?.kill();
  }

  admin(args: readonly string[], env: Environment = {}): Program {
    return new Program(['admin', ...args, '--dir', this.dir], { ...this.env, ...env });
  }

  /** Gives the answer's `data`. `path` is under `/api/v2`, or is a URL that this site gave. */
  async api<Data>(authorization: string, method: string, path: string, body?: object | string): Promise<Data> {
    const isText = typeof body === 'string';
    const response = await fetch(new URL(/^(http|\/api\/)/.test(path) ? path : `/api/v2${path}`, this.url), {
      method,
      headers: { authorization, ...(body && !isText && { 'content-type': 'application/json' }) },
      body: isText ? body : JSON.stringify(body),
      signal: AbortSignal.any([this.life.signal]),
    });
    const text = await response.text();
    if (response.ok) return text && JSON.parse(text).data;
    const problem = new Problem(response.status, text.startsWith('{') ? JSON.parse(text).detail : text);
    throw response.status < 500 ? new Refused(problem.message, { cause: problem }) : problem;
  }

  /** Starts an operation, waits for its end, and gives its commit. */
  async operate(authorization: string, path: string, body: object = {}): Promise<string | undefined> {
    const { href } = await this.api<{ href: string }>(authorization, 'POST', path, body);
    for (let looks = 0; looks < 10; looks++) {
      const { status, error, result } = await this.api<Operation>(authorization, 'GET', `${href}?wait_ms=20000`).catch(
        (cause: Error) => Promise.reject(cause instanceof Refused ? new Error(cause.message, { cause }) : cause),
      );
      if (status === 'succeeded') return result?.commit_sha ?? undefined;
      if (status === 'failed') throw new Refused(error?.detail);
    }
    throw new Error(`The operation ${href} does not end.`);
  }
}
