import type { Address } from '@rowhouse/chunks';
import { branchRef } from '@rowhouse/history';
import { type Access, fullName, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { RefChange } from '../hosted/ref-change.ts';
import { type JobHandler, type QueuedJob, queueJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import { stageMerge } from '../writing/merges.ts';
import { changeRefs } from '../writing/refs.ts';
import { quickRefusal, type Refusal, reviewGate } from './merge-gate.ts';
import { findPull, loadPull, type PullSides, pins, sidesOf } from './pull-sides.ts';
import { changeState } from './pulls.ts';
import { headMoved } from './reviews.ts';

export interface MergeOptions {
  /** The head that was reviewed. The present head when absent. */
  readonly headCommitSha?: string;
  readonly method?: 'merge' | 'squash';
  readonly message?: string;
  readonly deleteBranch?: boolean;
}

export type MergeInput = MergeOptions & { readonly number: number; readonly headCommitSha: string };

function refuseIf(refusal: Refusal | undefined): void {
  if (refusal) throw new PlatformError('CONFLICT', refusal.message);
}

async function checkGate(platform: Platform, sides: PullSides, reviewed: string | undefined): Promise<void> {
  if (sides.pull.state === 'open' && reviewed && reviewed !== sides.head) throw headMoved(sides.head);
  refuseIf(await quickRefusal(platform, sides));
}

/** The job names the head as it is now, so a commit that is pushed later is never merged unseen. */
export async function requestMerge(
  platform: Platform,
  access: Access,
  number: number,
  options: MergeOptions = {},
): Promise<QueuedJob> {
  requireRole(access, 'write', 'merge');
  const sides = await loadPull(platform, access, number);
  await checkGate(platform, sides, options.headCommitSha);
  const input: MergeInput = { ...options, number, headCommitSha: sides.head };
  return queueJob(platform, access, 'merge', `Merge pull request ${number}: ${sides.pull.title}`, input);
}

function usualMessage({ pull }: PullSides, squash: boolean): string {
  if (squash) return `${pull.title} (#${pull.number})`;
  const fork = pull.fromDatabase?.id !== pull.databaseId && pull.fromDatabase?.visibility === 'public';
  const source = fork && pull.fromDatabase ? `${fullName(pull.fromDatabase)}:${pull.fromBranch}` : pull.fromBranch;
  return `Merge pull request #${pull.number} from ${source}\n\n${pull.title}`;
}

/** A branch that something else still needs is kept, and the merge goes ahead. */
async function mayDeleteHead(prisma: Queries, { pull, target, source }: PullSides): Promise<boolean> {
  const { databaseId, fromBranch: branch } = pull;
  if (source !== target || branch === target.defaultBranch) return false;
  if (await prisma.branchProtection.findFirst({ where: { databaseId, branch, allowDeletion: false } })) return false;
  const uses = [
    { databaseId, toBranch: branch },
    { fromDatabaseId: databaseId, fromBranch: branch },
  ];
  return !(await prisma.pull.findFirst({ where: { state: 'open', id: { not: pull.id }, OR: uses } }));
}

export const runMerge: JobHandler<MergeInput> = (platform, access, input, run) => {
  const { prisma, config } = platform;
  const actor = requireRole(access, 'write', 'merge');
  const squash = input.method === 'squash';
  return changeRefs(platform, access, async (target) => {
    const sides = await sidesOf(platform, target, await findPull(prisma, access, input.number));
    const { pull, head, base, snapshots } = sides;
    await checkGate(platform, sides, input.headCommitSha);
    const deleteHead =
      (input.deleteBranch ?? access.database.deleteBranchAfterMerge) && (await mayDeleteHead(prisma, sides));
    const message = input.message ?? usualMessage(sides, squash);
    const { commit, files } = await stageMerge(
      platform,
      access,
      { snapshots, ours: base, theirs: head, message, squash },
      run.signal,
    );

    const headRef = branchRef(pull.fromBranch);
    const kept: Address[] = squash ? [commit, head] : [commit];
    const changes: RefChange[] = [
      { ref: branchRef(pull.toBranch), before: base, after: commit },
      ...pins(target, ...kept),
    ];
    if (deleteHead) changes.push({ ref: headRef, before: head, after: null });
    const within = async (tx: Queries): Promise<void> => {
      const merged = {
        headCommit: head,
        baseCommit: base,
        mergeCommit: commit,
        mergedBy: actor.name,
        closedAt: new Date(),
      };
      await changeState(tx, pull, { state: 'merged', ...merged });
      refuseIf((await reviewGate(tx, config, sides)).refusal);
      await recordOn(
        tx,
        access,
        'pull.merged',
        { pull: pull.number, commit, squash, branch_deleted: deleteHead },
        pull.id,
      );
      await run.finish(tx, { pullNumber: pull.number, commit });
    };
    const expect = sides.source === target ? [{ ref: headRef, at: head }] : [];
    return { source: 'merge', changes, expect, files, within, result: undefined };
  });
};
