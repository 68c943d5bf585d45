import {
  accessById,
  actorOf,
  explainOutage,
  found,
  type Job,
  type JobError,
  type JobProgress,
  type JobResult,
  type JobType,
  type Platform,
  PlatformError,
  type Prisma,
  type Queries,
} from '@rowhouse/platform';
import type { TaskRunner } from '@rowhouse/platform/workers';
import type { Handlers } from './handlers.ts';

/** Somewhere other than the runner's own threads for jobs' tasks to run. */
export interface Isolation {
  poolFor(job: Job): TaskRunner & AsyncDisposable;
  close(): void;
}

/** The job was cancelled, or another runner has taken it over. */
class Superseded extends Error {}
class Stopping extends Error {}

const FIRST_RETRY_MS = 500;

/**
 * One runner's turn at a job. The row's `attempts` is its claim: every write here names that number, so a runner that
 * has lost the job can change nothing.
 */
export class Attempt {
  readonly #platform: Platform;
  readonly #job: Job;
  readonly #leaseMs: number;
  readonly #abort = new AbortController();
  #reporting = false;

  /** Undefined if another runner got there first. */
  static async claim(platform: Platform, job: Job, leaseMs: number): Promise<Attempt | undefined> {
    const { id, status, attempts, leaseUntil } = job;
    const data = {
      status: 'running',
      attempts: attempts + 1,
      leaseUntil: new Date(Date.now() + leaseMs),
      updatedAt: new Date(),
    } as const;
    const { count } = await platform.prisma.job.updateMany({ where: { id, status, attempts, leaseUntil }, data });
    return count === 1 ? new Attempt(platform, { ...job, ...data }, leaseMs) : undefined;
  }

  private constructor(platform: Platform, job: Job, leaseMs: number) {
    this.#platform = platform;
    this.#job = job;
    this.#leaseMs = leaseMs;
  }

  /** Never rejects: if the outcome cannot be recorded, the lease runs out and the job is taken up again. */
  async run(handlers: Handlers, isolation?: Isolation): Promise<void> {
    const { log, signals } = this.#platform;
    const { uuid, type, attempts } = this.#job;
    const started = Date.now();
    // The signal may come from a cancellation, or from an earlier attempt: the row says which.
    const onEnded = (ended: string): void => void (ended === uuid && this.#renew());
    const heartbeat = setInterval(() => this.#renew(), this.#leaseMs / 4);
    signals.on('jobEnded', onEnded);
    try {
      const failure = await this.#work(handlers, isolation).catch(async (error: Error) => {
        await this.#settle(error);
        return error instanceof PlatformError ? error.code : error.constructor.name;
      });
      log.info({ job: uuid, type, attempts, ms: Date.now() - started, failure }, 'a job ran');
    } catch (err) {
      log.error({ err, job: uuid }, "could not record a job's outcome");
    } finally {
      clearInterval(heartbeat);
      signals.off('jobEnded', onEnded);
      signals.emit('jobEnded', uuid);
    }
  }

  /** Hands the job back, for the next start or another runner. */
  interrupt(): void {
    this.#abort.abort(new Stopping());
  }

  async #work(handlers: Handlers, isolation: Isolation | undefined): Promise<void> {
    const { prisma, config } = this.#platform;
    const { type, input, attempts, creatorId, databaseId } = this.#job;
    if (attempts > config.jobs.maxAttempts) {
      throw new PlatformError(
        'OPERATION_FAILED',
        `Rowhouse stopped during each of ${attempts - 1} attempts. Nothing was changed.`,
      );
    }
    const handler = found(handlers[type as JobType], `This version of Rowhouse cannot run a job of the type ${type}.`);
    const actor = actorOf(await prisma.account.findUniqueOrThrow({ where: { id: creatorId } }), config);
    const access = found(
      await accessById(prisma, actor, databaseId),
      `${actor.name} can no longer read this database.`,
    );
    const finish = async (tx: Queries, result: JobResult): Promise<void> => {
      if (!(await this.#update(tx, { status: 'succeeded', result: JSON.stringify(result) }))) throw new Superseded();
    };
    await using pool = isolation?.poolFor(this.#job);
    await handler(pool ? { ...this.#platform, pool } : this.#platform, access, JSON.parse(input) as never, {
      signal: this.#abort.signal,
      finish,
      report: (progress) => this.#report(progress),
    });
  }

  async #settle(error: unknown): Promise<unknown> {
    const { prisma, config, log } = this.#platform;
    const { uuid, attempts } = this.#job;
    if (error instanceof Superseded) return undefined;
    if (error instanceof Stopping)
      return this.#update(prisma, { status: 'queued', attempts: attempts - 1, leaseUntil: null });
    const refused = error instanceof PlatformError && error.code !== 'SERVICE_UNAVAILABLE';
    if (!refused) log.error({ err: error, job: uuid, attempts }, 'job failed');
    if (!refused && attempts < config.jobs.maxAttempts) {
      return this.#update(prisma, {
        status: 'queued',
        leaseUntil: new Date(Date.now() + FIRST_RETRY_MS * 2 ** (attempts - 1)),
      });
    }
    const explained = error instanceof PlatformError ? error : explainOutage(error);
    const reason: JobError = explained
      ? { code: explained.code, message: explained.message.slice(0, 20_000).toWellFormed() }
      : {
          code: 'INTERNAL',
          message: `Rowhouse failed, and nothing was changed. An administrator can find job ${uuid} in its log.`,
        };
    return this.#update(prisma, { status: 'failed', error: JSON.stringify(reason) });
  }

  #report(progress: JobProgress): void {
    if (this.#reporting) return;
    this.#reporting = true;
    this.#update(this.#platform.prisma, { progress: JSON.stringify(progress) })
      .catch((err: unknown) =>
        this.#platform.log.warn({ err, job: this.#job.uuid }, "could not record a job's progress"),
      )
      .finally(() => {
        this.#reporting = false;
      });
  }

  #renew(): void {
    this.#update(this.#platform.prisma, { leaseUntil: new Date(Date.now() + this.#leaseMs) }).then(
      (held) => held || this.#abort.abort(new Superseded()),
      (err: unknown) => this.#platform.log.warn({ err, job: this.#job.uuid }, "could not renew a job's lease"),
    );
  }

  async #update(prisma: Queries, data: Prisma.JobUpdateManyMutationInput): Promise<boolean> {
    const where = { id: this.#job.id, status: 'running', attempts: this.#job.attempts } as const;
    return (await prisma.job.updateMany({ where, data: { ...data, updatedAt: new Date() } })).count === 1;
  }
}
