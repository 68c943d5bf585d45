import { randomUUID } from 'node:crypto';
import { type Access, accessById, type OwnedDatabase, requireAuthorOr } from '../access/access.ts';
import { type Actor, requireSignedIn } from '../accounts/actor.ts';
import { type ErrorCode, found, PlatformError } from '../errors.ts';
import type { Account, Job, Prisma } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import type { Queries } from '../store/prisma.ts';

export type JobType =
  | 'merge'
  | 'update_branch'
  | 'revert'
  | 'sql_write'
  | 'branch_merge'
  | 'workspace_write'
  | 'workspace_commit'
  | 'import'
  | 'dolt_ci'
  | 'mirror'
  | 'fork';

export interface JobResult {
  readonly pullNumber?: number;
  readonly commit?: string;
  readonly previousCommit?: string;
  readonly database?: { readonly owner: string; readonly name: string };
  readonly message?: string;
}

export interface JobError {
  readonly code: ErrorCode;
  readonly message: string;
}

export interface JobProgress {
  /** In words for the user. */
  readonly stage: string;
  readonly rows: number;
  /** Of this stage, from 0 to 1. Null while its length is not known. */
  readonly fraction: number | null;
}

/** One attempt at a job. */
export interface JobRun {
  /** Aborted when the job is cancelled, or its runner is stopping. */
  readonly signal: AbortSignal;
  /**
   * Marks the job done. Call it in the transaction that makes the job's change: it throws if the job was cancelled or
   * taken over, so the change is made exactly once however often the job runs.
   */
  finish(tx: Queries, result: JobResult): Promise<void>;
  /** For whoever polls the job. A report may be dropped. */
  report(progress: JobProgress): void;
}

/** `access` is the creator's, as it is now. */
export type JobHandler<Input> = (platform: Platform, access: Access, input: Input, run: JobRun) => Promise<void>;

export interface QueuedJob {
  readonly uuid: string;
  readonly database: OwnedDatabase;
}

/** After the transaction commits, emit `jobQueued`. */
export async function insertJob(
  tx: Queries,
  access: Access,
  type: JobType,
  description: string,
  input: object,
): Promise<QueuedJob> {
  const uuid = randomUUID();
  const { database } = access;
  const fields = { uuid, type, databaseId: database.id, creatorId: requireSignedIn(access.actor).id };
  const text = { description: description.slice(0, 255).toWellFormed(), input: JSON.stringify(input) };
  await tx.job.createMany({ data: { ...fields, ...text, status: 'queued' } });
  return { uuid, database };
}

export async function queueJob(
  platform: Platform,
  access: Access,
  type: JobType,
  description: string,
  input: object,
): Promise<QueuedJob> {
  const job = await insertJob(platform.prisma, access, type, description, input);
  platform.signals.emit('jobQueued');
  return job;
}

export type JobStatusRow = Omit<Job, 'input'> & { readonly creator: Account };

const JOB_STATUS = { omit: { input: true }, include: { creator: true } } as const;

export const hasEnded = ({ status }: Pick<Job, 'status'>): boolean => status === 'succeeded' || status === 'failed';
export const resultOf = ({ result }: Pick<Job, 'result'>): JobResult | null => JSON.parse(result ?? 'null');
export const progressOf = ({ status, progress }: JobStatusRow): JobProgress | null =>
  status === 'running' ? JSON.parse(progress ?? 'null') : null;
export const errorOf = ({ error }: Pick<Job, 'error'>): JobError | null => JSON.parse(error ?? 'null');

/** `name` is a job's UUID, or any path that ends with it. */
export async function findJob(
  prisma: Queries,
  actor: Actor | null,
  name: string,
): Promise<{ job: JobStatusRow; access: Access }> {
  const missing = `There is no operation ${name}. Check its id, and sign in if its database is private.`;
  const uuid = name.slice(name.lastIndexOf('/') + 1);
  const job = found(await prisma.job.findFirst({ where: { uuid }, ...JOB_STATUS }), missing);
  return { job, access: found(await accessById(prisma, actor, job.databaseId), missing) };
}

export function listJobs(prisma: Queries, where: Prisma.JobWhereInput, page: PageRequest): Promise<Page<JobStatusRow>> {
  return pageByNumber(page, 'id', (lt, take) =>
    prisma.job.findMany({ where: { ...where, id: { lt } }, ...JOB_STATUS, orderBy: { id: 'desc' }, take }),
  );
}

/** A runner in another process sends no signal. */
const POLL_MS = 500;

/** The job once it has ended, or as it is when the time is up or `signal` aborts. */
export async function waitForJob(
  { prisma, signals }: Platform,
  uuid: string,
  { timeoutMs = Number.POSITIVE_INFINITY, signal }: { timeoutMs?: number; signal?: AbortSignal } = {},
): Promise<JobStatusRow> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const { promise: woken, resolve: wake } = Promise.withResolvers<void>();
    const onEnded = (ended: string): void => void (ended === uuid && wake());
    const onAbort = (): void => wake();
    const timer = setTimeout(wake, Math.max(0, Math.min(POLL_MS, deadline - Date.now())));
    signals.on('jobEnded', onEnded);
    signal?.addEventListener('abort', onAbort);
    try {
      const job = found(
        await prisma.job.findFirst({ where: { uuid }, ...JOB_STATUS }),
        "The operation's database was deleted.",
      );
      if (hasEnded(job) || signal?.aborted || Date.now() >= deadline) return job;
      await woken;
    } finally {
      clearTimeout(timer);
      signals.off('jobEnded', onEnded);
      signal?.removeEventListener('abort', onAbort);
    }
  }
}

export async function cancelJob({ prisma, signals }: Platform, access: Access, job: JobStatusRow): Promise<void> {
  const actor = requireAuthorOr(access, job.creatorId, 'admin', "cancel someone else's operation");
  const error = JSON.stringify({ code: 'OPERATION_FAILED', message: `${actor.name} cancelled it.` } satisfies JobError);
  const { count } = await prisma.job.updateMany({
    where: { id: job.id, status: { in: ['queued', 'running'] } },
    data: { status: 'failed', error, updatedAt: new Date() },
  });
  if (count === 0) throw new PlatformError('CONFLICT', 'The operation has already ended.');
  signals.emit('jobEnded', job.uuid);
}
