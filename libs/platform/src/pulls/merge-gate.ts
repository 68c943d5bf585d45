import { type ChecksRefusal, checksRefusal } from '../checks/pull-checks.ts';
import type { Config } from '../config/config.ts';
import { mergeOf } from '../databases/merge-settings.ts';
import type { Database } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { relate, type Sides } from '../reading/diffs.ts';
import { mergeTask } from '../reading/tasks.ts';
import type { Queries } from '../store/prisma.ts';
import type { MergeVerdict, TableConflicts } from '../tasks/merge.ts';
import type { PullSides } from './pull-sides.ts';
import { verdictReviews, verdictsOn } from './reviews.ts';

export interface Refusal {
  readonly reason:
    | 'merged'
    | 'closed'
    | 'draft'
    | 'branch_missing'
    | 'nothing_to_merge'
    | 'conflicts'
    | 'cannot_merge'
    | 'changes_requested'
    | 'approvals_required'
    | ChecksRefusal['reason'];
  readonly message: string;
}

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function stateRefusal({ pull, headExists, baseExists }: PullSides): Refusal | undefined {
  if (pull.state === 'merged') return { reason: 'merged', message: 'This pull request is already merged.' };
  if (pull.state === 'closed') return { reason: 'closed', message: 'This pull request is closed. Reopen it to merge.' };
  if (headExists && baseExists) return undefined;
  const branch = headExists ? pull.toBranch : pull.fromBranch;
  return {
    reason: 'branch_missing',
    message: `The branch ${branch} is gone. Push it again, or close this pull request.`,
  };
}

async function historyRefusal(platform: Platform, sides: Sides): Promise<Refusal | undefined> {
  const { mergeBase, ahead } = await relate(platform, sides);
  if (mergeBase === null) {
    return {
      reason: 'cannot_merge',
      message: 'The branches have no history in common. Start again from a clone of the base.',
    };
  }
  return ahead > 0
    ? undefined
    : { reason: 'nothing_to_merge', message: 'The base already has every commit of this branch.' };
}

interface ReviewGate {
  readonly approvals: number;
  readonly requiredApprovals: number;
  readonly refusal?: Refusal;
}

/** The merge asks this again inside its own transaction. Reviews bind only where the branch requires approvals. */
export async function reviewGate(
  prisma: Queries,
  config: Config,
  { pull, target, head }: PullSides,
): Promise<ReviewGate> {
  const protection = await prisma.branchProtection.findFirst({
    where: { databaseId: pull.databaseId, branch: pull.toBranch },
  });
  const reviews = await verdictReviews(prisma, [pull.id]);
  const { approvers, objectors } = await verdictsOn(prisma, config, target.database, reviews, head);
  const gate = { approvals: approvers.length, requiredApprovals: protection?.requiredApprovals ?? 0 };
  const refuse = (reason: Refusal['reason'], message: string): ReviewGate => ({
    ...gate,
    refusal: { reason, message },
  });
  if (pull.draft) return refuse('draft', 'This pull request is a draft. Mark it ready to merge it.');
  if (gate.requiredApprovals > 0 && objectors.length > 0) {
    return refuse(
      'changes_requested',
      `${objectors.join(', ')} asked for changes, and must approve before this can merge.`,
    );
  }
  if (gate.approvals >= gate.requiredApprovals) return gate;
  const needed = plural(gate.requiredApprovals, 'approval');
  return refuse(
    'approvals_required',
    `${pull.toBranch} requires ${needed} of the latest commit from users who can write, and this has ${gate.approvals}.`,
  );
}

/** Every reason not to merge that can be known without merging. */
export async function quickRefusal(platform: Platform, sides: PullSides): Promise<Refusal | undefined> {
  return (
    stateRefusal(sides) ??
    (await historyRefusal(platform, sides)) ??
    (await reviewGate(platform.prisma, platform.config, sides)).refusal ??
    (await checksRefusal(platform, sides))
  );
}

export function verdictRefusal({ conflicts, error }: MergeVerdict): Refusal | undefined {
  if (error) return { reason: 'cannot_merge', message: error };
  if (conflicts.length === 0) return undefined;
  const listed = conflicts.slice(0, 10).map(({ message }) => message);
  return {
    reason: 'conflicts',
    message: `The branches conflict. ${listed.join(' ')} Resolve this on the pull request's branch.`,
  };
}

/** What stands in the way of merging two commits, whatever pull request they belong to. */
export async function dataRefusal(
  platform: Platform,
  database: Database,
  sides: Sides,
): Promise<{ refusal?: Refusal; conflicts: readonly TableConflicts[] }> {
  const refusal = await historyRefusal(platform, sides);
  if (refusal) return { refusal, conflicts: [] };
  const options = { slow: true, timeoutMs: platform.config.jobs.timeoutMs };
  const tryMerge = () => platform.pool.run(mergeTask('tryMerge'), mergeOf(database, sides), options);
  const verdict = await platform.results.get(`merge ${sides.base} ${sides.head} ${database.wholeRowTables}`, tryMerge);
  return { refusal: verdictRefusal(verdict), conflicts: verdict.conflicts };
}

export interface Mergeability extends Omit<ReviewGate, 'refusal'> {
  readonly mergeable: boolean;
  readonly reason: Refusal['reason'] | 'ready';
  readonly message: string;
  readonly behind: boolean;
  readonly conflicts: readonly TableConflicts[];
}

export async function mergeabilityOf(platform: Platform, sides: PullSides): Promise<Mergeability> {
  const closed = stateRefusal(sides);
  const [data, { refusal: unreviewed, ...approvals }] = await Promise.all([
    closed ? { refusal: closed, conflicts: [] } : dataRefusal(platform, sides.target.database, sides),
    reviewGate(platform.prisma, platform.config, sides),
  ]);
  const refusal = data.refusal ?? unreviewed ?? (await checksRefusal(platform, sides));
  const behind = !closed && (await relate(platform, sides)).behind > 0;
  const ready = {
    reason: 'ready',
    message: `This can be merged into ${sides.pull.toBranch} without conflicts.`,
  } as const;
  return { mergeable: !refusal, ...(refusal ?? ready), ...approvals, behind, conflicts: data.conflicts };
}
