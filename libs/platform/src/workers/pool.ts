import { PlatformError } from '../errors.ts';
import { PoolWorker } from './pool-worker.ts';
import type { Task } from './task.ts';

export interface PoolOptions {
  readonly size: number;
  readonly memoryMb: number;
  /** For tasks that name no deadline of their own. */
  readonly timeoutMs: number;
  /** How long a spare worker is kept. The last one stays, or is replaced if it has grown. */
  readonly idleMs?: number;
  /** URLs of modules that each worker loads as it starts. */
  readonly preload?: readonly string[];
}

export interface RunOptions {
  /** Includes the wait for a worker. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
  /** For work that may be long. Such tasks never fill the pool, so that pages still load while they run. */
  readonly slow?: boolean;
  /** For users' own SQL, which is slow and gets half of the pool at most, so that it cannot hold up pushes and merges. */
  readonly query?: boolean;
}

/** The pool as its users see it. A job may be given another. */
export type TaskRunner = Pick<WorkerPool, 'run' | 'load'>;

export class DeadlineError extends PlatformError {
  constructor(timeoutMs: number) {
    super('UNPROCESSABLE', `This took longer than the limit of ${timeoutMs / 1000} s. Ask for less at once.`);
  }
}

interface Waiter {
  readonly slow: boolean;
  readonly query: boolean;
  start(worker: PoolWorker): void;
}

const MAX_WAITING = 1000;
/** Starting a worker costs far more than most tasks, so a task first waits this long for a warm one. */
const PATIENCE_MS = 40;

/** Runs work on hosted databases away from the thread that serves requests. */
export class WorkerPool {
  readonly #options: PoolOptions;
  readonly #closing = new AbortController();
  readonly #busy = new Map<PoolWorker, Waiter>();
  /** The most recently used is last and is taken first, as its caches are the warmest. */
  #idle: { worker: PoolWorker; timer: NodeJS.Timeout }[] = [];
  #waiting: Waiter[] = [];
  #growth: NodeJS.Timeout | undefined;

  constructor(options: PoolOptions) {
    this.#options = options;
  }

  get load(): { busy: number; idle: number; waiting: number } {
    return { busy: this.#busy.size, idle: this.#idle.length, waiting: this.#waiting.length };
  }

  /** Starts the worker that stays, so that the first request does not pay for it. */
  warm(): void {
    if (this.#busy.size + this.#idle.length === 0) this.#release(this.#spawn());
  }

  async run<I, O>(task: Task<I, O>, input: I, options: RunOptions = {}): Promise<O> {
    const timeoutMs = options.timeoutMs ?? this.#options.timeoutMs;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(new DeadlineError(timeoutMs)), timeoutMs);
    const signal = AbortSignal.any([stop.signal, this.#closing.signal, ...(options.signal ? [options.signal] : [])]);
    let worker: PoolWorker | undefined;
    try {
      worker = await this.#acquire(options, signal);
      signal.throwIfAborted();
      return await worker.run(task, input, signal);
    } finally {
      clearTimeout(timer);
      if (worker) this.#release(worker);
    }
  }

  async close(): Promise<void> {
    this.#closing.abort(new PlatformError('SERVICE_UNAVAILABLE', 'Rowhouse is stopping. Try again shortly.'));
    clearTimeout(this.#growth);
    const workers = [...this.#busy.keys(), ...this.#idle.splice(0).map(({ worker }) => worker)];
    await Promise.all(workers.map((worker) => worker.stop()));
  }

  #acquire({ query = false, slow = query }: RunOptions, signal: AbortSignal): Promise<PoolWorker> {
    signal.throwIfAborted();
    if (this.#waiting.length >= MAX_WAITING) {
      throw new PlatformError('SERVICE_UNAVAILABLE', 'Rowhouse is too busy to take this now. Try again shortly.');
    }
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#waiting = this.#waiting.filter((other) => other !== waiter);
        reject(signal.reason);
      };
      const start = (worker: PoolWorker): void => {
        signal.removeEventListener('abort', leave);
        resolve(worker);
      };
      const waiter: Waiter = { slow, query, start };
      signal.addEventListener('abort', leave);
      this.#waiting.push(waiter);
      this.#dispatch(false);
    });
  }

  #dispatch(mayGrow: boolean): void {
    const { size } = this.#options;
    while (this.#busy.size < size) {
      const running = [...this.#busy.values()];
      const slowFull = running.filter(({ slow }) => slow).length >= Math.max(1, size - 1);
      const queriesFull = running.filter(({ query }) => query).length >= Math.max(1, Math.floor(size / 2));
      const index = this.#waiting.findIndex(({ slow, query }) => !(slow && slowFull) && !(query && queriesFull));
      if (index < 0) return;
      let worker = this.#takeIdle();
      if (!worker && (mayGrow || this.#busy.size === 0)) {
        worker = this.#spawn();
        mayGrow = false;
      }
      if (!worker) {
        this.#growth ??= setTimeout(() => {
          this.#growth = undefined;
          this.#dispatch(true);
        }, PATIENCE_MS);
        return;
      }
      const [waiter] = this.#waiting.splice(index, 1);
      this.#busy.set(worker, waiter);
      waiter.start(worker);
    }
  }

  #takeIdle(): PoolWorker | undefined {
    for (let spare = this.#idle.pop(); spare; spare = this.#idle.pop()) {
      clearTimeout(spare.timer);
      if (spare.worker.alive) return spare.worker;
    }
    return undefined;
  }

  #spawn(): PoolWorker {
    return new PoolWorker(this.#options.memoryMb, this.#options.preload ?? []);
  }

  #release(worker: PoolWorker): void {
    this.#busy.delete(worker);
    if (this.#closing.signal.aborted) return;
    if (worker.alive) {
      const timer = setTimeout(() => void this.#retire(worker), this.#options.idleMs ?? 30_000).unref();
      this.#idle.push({ worker, timer });
    }
    this.#dispatch(false);
  }

  async #retire(worker: PoolWorker): Promise<void> {
    if (this.#idle.length === 1 && !(await worker.isBloated())) return;
    if (!this.#idle.some((spare) => spare.worker === worker)) return;
    this.#idle = this.#idle.filter((spare) => spare.worker !== worker);
    await worker.stop();
    if (!this.#closing.signal.aborted) this.warm();
  }
}
