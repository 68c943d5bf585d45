import type { Address } from '@rowhouse/chunks';
import { branchRef } from '@rowhouse/history';
import { type Access, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import { type JobHandler, type QueuedJob, queueJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import { stageMerge } from '../writing/merges.ts';
import { changeRefs, freeBranchName } from '../writing/refs.ts';
import { findPull, pins } from './pull-sides.ts';
import { insertPull } from './pulls.ts';

export interface RevertInput {
  readonly number: number;
}

export async function requestRevert(platform: Platform, access: Access, number: number): Promise<QueuedJob> {
  requireRole(access, 'write', 'revert a pull request');
  const { state, mergeCommit } = await findPull(platform.prisma, access, number);
  if (state !== 'merged')
    throw new PlatformError('CONFLICT', `Pull request ${number} is ${state}. Only a merged one can be reverted.`);
  if (!mergeCommit) {
    throw new PlatformError(
      'CONFLICT',
      `Pull request ${number} was merged along with other commits. Undo its own with dolt revert.`,
    );
  }
  return queueJob(platform, access, 'revert', `Revert pull request ${number}`, { number } satisfies RevertInput);
}

/** The undoing commit goes on top of the merge, so later edits to the same cells show as conflicts to resolve. */
export const runRevert: JobHandler<RevertInput> = async (platform, access, { number }, run) => {
  requireRole(access, 'write', 'revert a pull request');
  const pull = await findPull(platform.prisma, access, number);
  const [merged, before] = [pull.mergeCommit, pull.baseCommit] as Address[];
  const title = `Revert "${pull.title.slice(0, 240).toWellFormed()}"`;
  const description = `This undoes pull request #${number}.`;
  await changeRefs(platform, access, async (view) => {
    const base = view.branch(pull.toBranch);
    const fromBranch = freeBranchName(view, `revert-${number}`);
    const undo = { snapshots: view.snapshots, ours: merged, theirs: before, ancestor: merged, squash: true };
    const { commit, files } = await stageMerge(
      platform,
      access,
      { ...undo, message: `${title}\n\n${description}` },
      run.signal,
    );
    const within = async (tx: Queries): Promise<void> => {
      const fields = { title, description, fromBranch, toBranch: pull.toBranch, fromDatabaseId: pull.databaseId };
      await run.finish(tx, { pullNumber: await insertPull(tx, access, fields, { head: commit, base }), commit });
    };
    const changes = [{ ref: branchRef(fromBranch), before: null, after: commit }, ...pins(view, commit, base)];
    return { changes, files, within, result: undefined };
  });
};
