import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { DeadlineError, type Job, type Platform, type Task } from '@rowhouse/platform';
import { outOfMemoryError, type RunOptions, type TaskRunner } from '@rowhouse/platform/workers';
import type { Engine } from './engine.ts';
import { TaskChannel } from './task-channel.ts';

interface Started {
  readonly channel: TaskChannel;
  /** Rejects with the reason, once the container has ended. */
  readonly death: Promise<never>;
}

/**
 * Stands in for the worker pool during one attempt at a job. The container starts with the first task that is the job's
 * own, which is one that can be cancelled with it. The rest are look-ups whose answers other jobs share.
 */
export class JobContainer implements TaskRunner, AsyncDisposable {
  readonly #platform: Platform;
  readonly #engine: Engine;
  readonly #job: Job;
  #id: string | undefined;
  #started: Promise<Started> | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(platform: Platform, engine: Engine, job: Job) {
    this.#platform = platform;
    this.#engine = engine;
    this.#job = job;
  }

  get load(): TaskRunner['load'] {
    return this.#platform.pool.load;
  }

  run<I, O>(task: Task<I, O>, input: I, options: RunOptions = {}): Promise<O> {
    const { pool, config } = this.#platform;
    const { signal, timeoutMs = config.workers.timeoutMs } = options;
    if (!signal) return pool.run(task, input, options);
    const work = (): Promise<O> => this.#runInside(task, input, signal, timeoutMs);
    const turn = this.#turn.then(work, work);
    this.#turn = turn;
    return turn;
  }

  /** If the engine does not answer, the next sweep removes it. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#started?.catch(() => undefined);
    const id = this.#id;
    this.#id = this.#started = undefined;
    if (id === undefined) return;
    await this.#engine
      .remove(id)
      .catch((err: unknown) => this.#platform.log.warn({ err, container: id }, "could not remove a job's container"));
  }

  async #runInside<I, O>(task: Task<I, O>, input: I, signal: AbortSignal, timeoutMs: number): Promise<O> {
    signal.throwIfAborted();
    const { promise: stopped, reject: stop } = Promise.withResolvers<never>();
    const timer = setTimeout(() => stop(new DeadlineError(timeoutMs)), timeoutMs);
    const onAbort = (): void => stop(signal.reason);
    signal.addEventListener('abort', onAbort);
    try {
      this.#started ??= this.#start();
      const { channel, death } = await Promise.race([this.#started, stopped]);
      return await Promise.race([channel.run(task, input), death, stopped]);
    } catch (error) {
      await this[Symbol.asyncDispose]();
      throw error;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', onAbort);
    }
  }

  async #start(): Promise<Started> {
    const { memoryMb } = this.#platform.config.workers;
    const container = await this.#engine.create(this.#job, memoryMb, this.#job.type === 'mirror');
    this.#id = container.id;
    const log = this.#platform.log.child({ job: this.#job.uuid, container: container.id });
    const [output, errors] = [new PassThrough(), new PassThrough()];
    createInterface({ input: errors }).on('line', (line) => log.warn({ line }, "a job's container said"));
    const input = await this.#engine.start(container, output, errors);
    log.info("started a job's container");
    const death = (input.closed ? Promise.resolve() : once(input, 'close')).then(async () => {
      const isOurs = this.#id === container.id;
      if (isOurs && (await this.#engine.ranOutOfMemory(container))) throw outOfMemoryError(memoryMb);
      throw new Error("The job's container ended before its task.");
    });
    // Nobody is listening when it ends because it was removed.
    death.catch(() => undefined);
    return { channel: new TaskChannel(input, output), death };
  }
}
