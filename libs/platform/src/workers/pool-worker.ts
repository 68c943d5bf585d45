import { Worker } from 'node:worker_threads';
import { PlatformError } from '../errors.ts';
import { heapLimitFor, watchMemory } from './memory-watch.ts';
import { type FromWorker, reviveFailure, siblingModule, type Task, type ToWorker } from './task.ts';

/** How long an interrupted task has to end by itself, which keeps its worker's caches warm. */
const GRACE_MS = 250;
const BLOATED_BYTES = 56 * 2 ** 20;

export function outOfMemoryError(memoryMb: number): PlatformError {
  const message = `This needs more than the ${memoryMb} MB of memory that one task may use. Ask for less at once, or have an administrator raise ROWHOUSE_WORKER_MEMORY_MB.`;
  return new PlatformError('UNPROCESSABLE', message);
}

/** One thread, which runs one task at a time. */
export class PoolWorker {
  readonly #thread: Worker;
  readonly #interrupt = new Int32Array(new SharedArrayBuffer(4));
  readonly #memoryMb: number;
  #alive = true;
  #onMessage: ((message: FromWorker) => void) | undefined;
  #onDeath: ((error: Error) => void) | undefined;

  constructor(memoryMb: number, preload: readonly string[]) {
    this.#memoryMb = memoryMb;
    this.#thread = new Worker(siblingModule(import.meta.url, './worker'), {
      workerData: { interrupt: this.#interrupt, preload },
      resourceLimits: { maxOldGenerationSizeMb: heapLimitFor(memoryMb), maxYoungGenerationSizeMb: 24, stackSizeMb: 8 },
    });
    this.#thread.on('message', (message: FromWorker) => this.#onMessage?.(message));
    this.#thread.on('error', (error: NodeJS.ErrnoException) => {
      this.#died(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? outOfMemoryError(memoryMb) : error);
    });
    this.#thread.on('exit', () =>
      this.#died(new PlatformError('SERVICE_UNAVAILABLE', 'The work was stopped. Try again.')),
    );
    this.#thread.unref();
  }

  get alive(): boolean {
    return this.#alive;
  }

  /** Settles only when the thread is free or dead. After an abort, it rejects with the signal's reason. */
  async run<I, O>(task: Task<I, O>, input: I, signal: AbortSignal): Promise<O> {
    const { promise, resolve, reject } = Promise.withResolvers<O>();
    let interruption: { reason: unknown; timer?: NodeJS.Timeout } | undefined;
    const onAbort = (): void => {
      Atomics.store(this.#interrupt, 0, 1);
      interruption = { reason: signal.reason, timer: setTimeout(() => void this.stop(), GRACE_MS) };
    };
    this.#onDeath = reject;
    this.#onMessage = (message) => {
      if (message.kind === 'done') resolve(message.output as O);
      else reject(reviveFailure(message.error));
    };
    Atomics.store(this.#interrupt, 0, 0);
    signal.addEventListener('abort', onAbort);
    const stopWatching = watchMemory(this.#thread, this.#memoryMb, () => {
      clearTimeout(interruption?.timer);
      interruption = { reason: outOfMemoryError(this.#memoryMb) };
      void this.stop();
    });
    this.#thread.ref();
    try {
      this.#thread.postMessage({ module: task.module, name: task.name, input } satisfies ToWorker);
      const output = await promise;
      if (interruption) throw interruption.reason;
      return output;
    } catch (error) {
      throw interruption ? interruption.reason : error;
    } finally {
      stopWatching();
      clearTimeout(interruption?.timer);
      signal.removeEventListener('abort', onAbort);
      this.#onMessage = this.#onDeath = undefined;
      this.#thread.unref();
    }
  }

  /** Whether a large task has left the thread holding memory, which V8 gives back only slowly. */
  async isBloated(): Promise<boolean> {
    const heap = await this.#thread.getHeapStatistics().catch(() => undefined);
    return heap !== undefined && heap.total_heap_size + heap.external_memory > BLOATED_BYTES;
  }

  async stop(): Promise<void> {
    this.#alive = false;
    await this.#thread.terminate();
  }

  #died(error: Error): void {
    this.#alive = false;
    this.#onDeath?.(error);
  }
}
