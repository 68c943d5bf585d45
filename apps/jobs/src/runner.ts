import { setTimeout as sleep } from 'node:timers/promises';
import type { Platform } from '@rowhouse/platform';
import { Attempt, type Isolation } from './attempt.ts';
import type { Handlers } from './handlers.ts';

export interface RunnerOptions {
  /** How often to look for jobs that no signal announced: another process's, retries, and those of a dead runner. */
  readonly pollMs: number;
  /** How long a silent runner keeps its job. */
  readonly leaseMs: number;
  /** How long running jobs have to end by themselves when the runner stops. */
  readonly drainMs: number;
  readonly isolation?: Isolation;
}

/** Takes jobs from the application database, oldest first. Any number of runners may share one. */
export class Runner {
  readonly #platform: Platform;
  readonly #handlers: Handlers;
  readonly #options: RunnerOptions;
  readonly #running = new Map<Attempt, Promise<void>>();
  readonly #poll: NodeJS.Timeout;
  #looking: Promise<void> | undefined;
  #lookAgain = false;
  #stopped = false;
  #failing = false;

  constructor(platform: Platform, handlers: Handlers, options: RunnerOptions) {
    this.#platform = platform;
    this.#handlers = handlers;
    this.#options = options;
    this.#poll = setInterval(this.#wake, options.pollMs);
    platform.signals.on('jobQueued', this.#wake);
    this.#wake();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#poll);
    this.#platform.signals.off('jobQueued', this.#wake);
    await this.#looking;
    const drained = Promise.all(this.#running.values());
    await Promise.race([drained, sleep(this.#options.drainMs, undefined, { ref: false })]);
    for (const attempt of this.#running.keys()) attempt.interrupt();
    await drained;
  }

  readonly #wake = (): void => {
    if (this.#stopped) return;
    this.#lookAgain = this.#looking !== undefined;
    this.#looking ??= this.#look().finally(() => {
      this.#looking = undefined;
      if (this.#lookAgain) this.#wake();
    });
  };

  async #look(): Promise<void> {
    try {
      await this.#startDueJobs();
      this.#failing = false;
    } catch (err) {
      // Once for each outage, not once for each poll.
      if (!this.#failing) this.#platform.log.warn({ err }, 'could not look for jobs; trying again');
      this.#failing = true;
    }
  }

  async #startDueJobs(): Promise<void> {
    const { prisma, config } = this.#platform;
    const take = config.jobs.concurrency - this.#running.size;
    if (take <= 0) return;
    const due = await prisma.job.findMany({
      where: { status: { in: ['queued', 'running'] }, OR: [{ leaseUntil: null }, { leaseUntil: { lt: new Date() } }] },
      orderBy: { id: 'asc' },
      take,
    });
    for (const job of due) {
      const attempt = await Attempt.claim(this.#platform, job, this.#options.leaseMs);
      if (!attempt) continue;
      const done = attempt.run(this.#handlers, this.#options.isolation).finally(() => {
        this.#running.delete(attempt);
        this.#wake();
      });
      this.#running.set(attempt, done);
    }
  }
}
