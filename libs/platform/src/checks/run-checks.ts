import { createHash } from 'node:crypto';
import type { Address } from '@rowhouse/chunks';
import type { Access } from '../access/access.ts';
import { mergeOf } from '../databases/merge-settings.ts';
import { PlatformError } from '../errors.ts';
import type { JobHandler } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { loadPull } from '../pulls/pull-sides.ts';
import { DatabaseView } from '../reading/view.ts';
import type { CheckResult } from '../tasks/checks.ts';
import { DeadlineError } from '../workers/pool.ts';
import { checkTask } from './queueing.ts';
import { findRuns, type RunState, summarize, VERDICT_PREFIX, verdictOn } from './runs.ts';

/** Undefined if the pull request has moved on, so that no one is waiting for this run. */
async function evaluate(
  platform: Platform,
  access: Access,
  run: RunState,
  signal: AbortSignal,
): Promise<CheckResult[] | undefined> {
  const { pool, config } = platform;
  const { database } = access;
  const occasion = { event: run.event, branch: run.branch, name: database.name };
  const options = { query: true, timeoutMs: config.jobs.checkTimeoutMs, signal };
  if (run.pullNumber === null) {
    const { snapshots } = await DatabaseView.open(platform, database);
    return pool.run(checkTask('checkCommit'), { ...occasion, snapshots, commit: run.headCommit as Address }, options);
  }
  const sides = await loadPull(platform, access, run.pullNumber);
  if (sides.head !== run.headCommit || sides.base !== run.baseCommit) return undefined;
  return pool.run(checkTask('checkMerge'), { ...occasion, ...mergeOf(database, sides) }, options);
}

/** Covers which of the base's checks are changed, to what, and whether each passes in its old form. */
function hashOfChanges(results: readonly CheckResult[]): string {
  const changes = results
    .filter(({ change }) => change !== null && change !== 'added')
    .map(({ name, change, query, assertions, uses, passed }) => [name, change, query, assertions, uses, passed]);
  return createHash('sha256').update(JSON.stringify(changes)).digest('hex');
}

/** The job fails if the checks do, so that a script which polls it learns that. */
export const runChecks: JobHandler<{ readonly run: number }> = async (platform, access, { run: id }, job) => {
  const { prisma, config } = platform;
  const [run] = await findRuns(prisma, { id }, 1);
  const results = await (run && evaluate(platform, access, run, job.signal))?.catch((error: unknown) => {
    if (!(error instanceof DeadlineError)) throw error;
    const limit = `${config.jobs.checkTimeoutMs / 1000} s`;
    throw new PlatformError(
      'UNPROCESSABLE',
      `They took more than the limit of ${limit}. Make their queries faster, or fewer.`,
    );
  });
  if (!results) {
    return prisma.$transaction(async (tx) => {
      await tx.checkRun.deleteMany({ where: { id } });
      await job.finish(tx, { message: 'Skipped, since the pull request has changed.' });
    });
  }

  // An acceptance outlives a move of the base, as an approval does, while the change itself is the same.
  const [summary, changesHash] = [summarize(results), hashOfChanges(results)];
  const same = { pullId: run.pullId, headCommit: run.headCommit, changesHash, acceptedBy: { not: null } };
  const earlier =
    summary.outgoing > 0 ? await prisma.checkRun.findFirst({ where: same, select: { acceptedBy: true } }) : null;
  const acceptedBy = earlier?.acceptedBy ?? null;
  const { status, message } = verdictOn(summary, { branch: run.branch, acceptedBy });
  const data = { summary: JSON.stringify(summary), results: JSON.stringify(results), changesHash, acceptedBy };
  await prisma.$transaction(async (tx) => {
    await tx.checkRun.updateMany({ where: { id }, data });
    if (status === 'passed') await job.finish(tx, { pullNumber: run.pullNumber ?? undefined, message });
  });
  if (status !== 'passed') throw new PlatformError('OPERATION_FAILED', VERDICT_PREFIX + message);
};
