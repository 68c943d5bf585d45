import type { Address } from '@rowhouse/chunks';
import { branchRef } from '@rowhouse/history';
import { type Access, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import { type JobHandler, type JobRun, type QueuedJob, queueJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { relate } from '../reading/diffs.ts';
import { writeTask } from '../reading/tasks.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import type { Script } from '../tasks/write.ts';
import { stageMerge } from './merges.ts';
import { changeRefs, checkNewBranch, initializeDatabase, type PlannedMove } from './refs.ts';
import { personOf } from './retry.ts';

export interface Branches {
  readonly fromBranch: string;
  /** Made from `fromBranch` if it does not exist. */
  readonly toBranch: string;
}

export type SqlWrite = Branches & Script & { readonly message?: string };

/** Finds a wrong name now, rather than in the job. An empty database gets its first commit, so that SQL can fill it. */
async function checkBranches(platform: Platform, access: Access, { fromBranch, toBranch }: Branches): Promise<void> {
  requireRole(access, 'write', 'change its data');
  let view = await DatabaseView.open(platform, access.database);
  if (view.defaultBranch === null && fromBranch === access.database.defaultBranch) {
    await initializeDatabase(platform, access);
    view = await DatabaseView.open(platform, access.database);
  }
  view.branch(fromBranch);
  if (!view.refs.branches.has(toBranch)) checkNewBranch(view, toBranch);
}

export async function requestSqlWrite(platform: Platform, access: Access, write: SqlWrite): Promise<QueuedJob> {
  await checkBranches(platform, access, write);
  return queueJob(platform, access, 'sql_write', `Run SQL on ${write.toBranch}: ${write.message ?? write.sql}`, write);
}

/** Runs the script on top of `start`, and plans to move `ref` to a commit of what it changed. */
export async function planWrite(
  { pool, config }: Platform,
  access: Access,
  view: DatabaseView,
  write: Script & { message?: string; branch: string; ref: string; before: Address | null; start: Address },
  run: JobRun,
): Promise<PlannedMove<void>> {
  const {
    sql,
    dialect,
    parameters,
    branch,
    ref,
    before,
    start,
    message = sql.trim().slice(0, 10_000).toWellFormed(),
  } = write;
  const author = personOf(requireRole(access, 'write', 'change its data'));
  const input = {
    snapshots: view.snapshots,
    commit: start,
    name: access.database.name,
    branch,
    sql,
    dialect,
    parameters,
    message,
    author,
  };
  const options = { slow: true, timeoutMs: config.jobs.timeoutMs, signal: run.signal };
  const { commit, files, summary } = await pool.run(writeTask('stageScript'), input, options);
  const within = (tx: Queries) => run.finish(tx, { commit, previousCommit: start, message: summary });
  return { source: 'sql', changes: [{ ref, before, after: commit }], files, within, result: undefined };
}

export const runSqlWrite: JobHandler<SqlWrite> = (platform, access, write, run) =>
  changeRefs(platform, access, (view) => {
    const before = view.refs.branches.get(write.toBranch) ?? null;
    const place = {
      branch: write.toBranch,
      ref: branchRef(write.toBranch),
      before,
      start: before ?? view.branch(write.fromBranch),
    };
    return planWrite(platform, access, view, { ...write, ...place }, run);
  });

/** A merge without a pull request, which a branch that requires one refuses. */
export async function requestBranchMerge(platform: Platform, access: Access, branches: Branches): Promise<QueuedJob> {
  await checkBranches(platform, access, branches);
  return queueJob(platform, access, 'branch_merge', `Merge ${branches.fromBranch} into ${branches.toBranch}`, branches);
}

export const runBranchMerge: JobHandler<Branches> = (platform, access, { fromBranch, toBranch }, run) =>
  changeRefs(platform, access, async (view) => {
    const { snapshots } = view;
    const [theirs, ours] = [view.branch(fromBranch), view.branch(toBranch)];
    if ((await relate(platform, { snapshots, head: theirs, base: ours })).ahead === 0) {
      throw new PlatformError('CONFLICT', `${toBranch} already has every commit of ${fromBranch}.`);
    }
    const message = `Merge ${fromBranch} into ${toBranch}`;
    const { commit, files } = await stageMerge(platform, access, { snapshots, ours, theirs, message }, run.signal);
    const within = (tx: Queries) => run.finish(tx, { commit, previousCommit: ours });
    return { changes: [{ ref: branchRef(toBranch), before: ours, after: commit }], files, within, result: undefined };
  });
