import type { Access } from '../access/access.ts';
import { found } from '../errors.ts';
import type { CheckRun, Prisma } from '../generated/client.ts';
import { errorOf } from '../jobs/jobs.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import type { Queries } from '../store/prisma.ts';
import type { CheckResult } from '../tasks/checks.ts';
import type { CheckEvent } from './definitions.ts';
import { isOutgoing } from './plan.ts';

/** Stored beside the results, so that a list or a gate need not read them. */
interface Summary {
  readonly total: number;
  readonly failed: number;
  /** Checks that only the base has in their form, and how many of those failed. Neither is counted above. */
  readonly outgoing: number;
  readonly outgoingFailed: number;
}

export function summarize(results: readonly CheckResult[]): Summary {
  const [staying, outgoing] = [results.filter((result) => !isOutgoing(result)), results.filter(isOutgoing)];
  const failures = (some: readonly CheckResult[]): number => some.filter(({ passed }) => !passed).length;
  return {
    total: staying.length,
    failed: failures(staying),
    outgoing: outgoing.length,
    outgoingFailed: failures(outgoing),
  };
}

/** `changed` is a pull request that passes its own checks, and has removed or altered some of the base's. */
export type RunStatus = 'queued' | 'running' | 'passed' | 'failed' | 'changed' | 'error';

const checks = (count: number): string => `${count.toLocaleString('en')} ${count === 1 ? 'check' : 'checks'}`;

export function verdictOn(
  { total, failed, outgoing, outgoingFailed }: Summary,
  { branch, acceptedBy }: Pick<CheckRun, 'branch' | 'acceptedBy'>,
): { status: RunStatus; message: string } {
  const counts =
    failed > 0 ? `${failed} of ${checks(total)} failed.` : total > 0 ? `${checks(total)} passed.` : 'No check is left.';
  if (outgoing === 0) return { status: failed > 0 ? 'failed' : 'passed', message: counts };
  const evaded = outgoingFailed > 0 ? `, of which ${outgoingFailed} would fail` : '';
  const change = `This pull request changes or removes ${checks(outgoing)} of ${branch}${evaded}.`;
  const status = failed > 0 ? 'failed' : acceptedBy ? 'passed' : 'changed';
  return { status, message: `${counts} ${change}${acceptedBy ? ` ${acceptedBy} accepted that.` : ''}` };
}

export interface RunState extends Omit<CheckRun, 'results' | 'summary' | 'event'> {
  readonly event: CheckEvent;
  readonly pullNumber: number | null;
  readonly status: RunStatus;
  readonly message: string;
  readonly failedCount: number;
  readonly changedCount: number;
}

/** Newest first. A run without results is as its job is. */
export async function findRuns(prisma: Queries, where: Prisma.CheckRunWhereInput, take: number): Promise<RunState[]> {
  const include = { pull: { select: { number: true } } };
  const runs = await prisma.checkRun.findMany({
    where,
    omit: { results: true },
    include,
    orderBy: { id: 'desc' },
    take,
  });
  const uuids = runs.flatMap(({ summary, jobUuid }) => (summary === null ? jobUuid : []));
  const select = { uuid: true, status: true, error: true };
  const jobs = uuids.length > 0 ? await prisma.job.findMany({ where: { uuid: { in: uuids } }, select }) : [];
  return runs.map(({ pull, summary: stored, ...run }): RunState => {
    const summary: Summary | null = JSON.parse(stored ?? 'null');
    const counts = { failedCount: summary?.failed ?? 0, changedCount: summary?.outgoing ?? 0 };
    const state = { ...run, ...counts, event: run.event as CheckEvent, pullNumber: pull?.number ?? null };
    if (summary) return { ...state, ...verdictOn(summary, run) };
    const job = jobs.find(({ uuid }) => uuid === run.jobUuid);
    const error = job ? errorOf(job) : { message: 'Their job has expired.' };
    // A job that ended between the two reads has results by now, which the next look finds.
    if (!error || error.message.startsWith(VERDICT_PREFIX))
      return job?.status === 'queued'
        ? { ...state, status: 'queued', message: 'The checks are waiting for their turn.' }
        : { ...state, status: 'running', message: 'The checks are running.' };
    return { ...state, status: 'error', message: `The checks did not finish. ${error.message}` };
  });
}

/** Starts the error of a job whose checks ran to their end. */
export const VERDICT_PREFIX = 'The checks did not pass. ';

export function listCheckRuns(
  prisma: Queries,
  { database }: Access,
  filter: { readonly branch?: string; readonly headCommit?: string },
  page: PageRequest,
): Promise<Page<RunState>> {
  return pageByNumber(page, 'id', (lt, take) =>
    findRuns(prisma, { ...filter, databaseId: database.id, id: { lt } }, take),
  );
}

export async function findCheckRun(prisma: Queries, { database }: Access, id: number): Promise<RunState> {
  const [run] = await findRuns(prisma, { id, databaseId: database.id }, 1);
  return found(run, `There is no run ${id} of checks here. A later one may have replaced it.`);
}

export async function resultsOf(prisma: Queries, { id }: RunState): Promise<CheckResult[]> {
  const run = await prisma.checkRun.findFirst({ where: { id }, select: { results: true } });
  return JSON.parse(run?.results ?? '[]');
}
