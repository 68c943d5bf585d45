import { branchRef } from '@rowhouse/history';
import { type Access, accessById, requireRole } from '../access/access.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import { type JobHandler, type QueuedJob, queueJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { relate } from '../reading/diffs.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import type { TableChoice } from '../tasks/choices.ts';
import { stageMerge } from '../writing/merges.ts';
import { changeRefs } from '../writing/refs.ts';
import { type DetailedPull, findPull, loadPull, type PullSides, sidesOf } from './pull-sides.ts';

/** Choices for the conflicts between two commits. `ours` is the base's side, as it will be in the merge. */
export interface ConflictChoices {
  readonly headCommitSha: string;
  readonly baseCommitSha: string;
  readonly choices: readonly TableChoice[];
}

export interface UpdateBranchInput {
  readonly number: number;
  readonly resolution?: ConflictChoices;
}

/** The caller's access to the database that holds a pull request's branch. */
export async function headAccess(
  prisma: Queries,
  access: Access,
  { fromDatabaseId }: DetailedPull,
): Promise<Access | null> {
  if (fromDatabaseId === access.database.id) return access;
  return fromDatabaseId === null ? null : accessById(prisma, access.actor, fromDatabaseId);
}

async function writableHead(prisma: Queries, access: Access, pull: DetailedPull): Promise<Access> {
  const head = await headAccess(prisma, access, pull);
  if (!head)
    throw new PlatformError(
      'PERMISSION_DENIED',
      "This branch is in a fork that you cannot write to. Ask the pull request's author.",
    );
  requireRole(head, 'write', 'commit to this branch');
  return head;
}

export function appliesTo(resolution: Omit<ConflictChoices, 'choices'>, { head, base }: PullSides): boolean {
  return resolution.headCommitSha === head && resolution.baseCommitSha === base;
}

async function checkUpdatable(
  platform: Platform,
  sides: PullSides,
  resolution: ConflictChoices | undefined,
): Promise<void> {
  const { pull, headExists, baseExists } = sides;
  if (pull.state !== 'open' || !headExists || !baseExists) {
    throw new PlatformError('CONFLICT', 'Only an open pull request whose branches both exist can be updated.');
  }
  if (resolution && !appliesTo(resolution, sides)) {
    throw new PlatformError(
      'CONFLICT',
      'A branch has moved since these choices were made. Look at the conflicts again.',
    );
  }
  if ((await relate(platform, sides)).behind === 0) {
    throw new PlatformError('CONFLICT', `${pull.fromBranch} already has every commit of ${pull.toBranch}.`);
  }
}

export async function requestBranchUpdate(
  platform: Platform,
  access: Access,
  input: UpdateBranchInput,
): Promise<QueuedJob> {
  const sides = await loadPull(platform, access, input.number);
  await writableHead(platform.prisma, access, sides.pull);
  await checkUpdatable(platform, sides, input.resolution);
  return queueJob(platform, access, 'update_branch', `Update the branch of pull request ${input.number}`, input);
}

/** Commits to the pull request's branch, so that what was chosen is reviewed like any other change. */
export const runBranchUpdate: JobHandler<UpdateBranchInput> = async (platform, access, { number, resolution }, run) => {
  const { prisma } = platform;
  const pull = await findPull(prisma, access, number);
  const head = await writableHead(prisma, access, pull);

  await changeRefs(platform, head, async (source) => {
    const target = head === access ? source : await DatabaseView.open(platform, access.database);
    const sides = { ...(await sidesOf(platform, target, pull)), head: source.branch(pull.fromBranch) };
    await checkUpdatable(platform, sides, resolution);
    const merge = {
      snapshots: head === access ? source.snapshots : [source.snapshot, target.snapshot],
      ours: sides.base,
      theirs: sides.head,
      ontoTheirs: true,
      choices: resolution?.choices,
      message: `Merge ${pull.toBranch} into ${pull.fromBranch}${resolution ? ', resolving conflicts' : ''}`,
    };
    const { commit, files } = await stageMerge(platform, access, merge, run.signal);
    const within = async (tx: Queries): Promise<void> => {
      await tx.resolution.deleteMany({ where: { pullId: pull.id } });
      await recordOn(
        tx,
        access,
        'pull.branch_updated',
        { commit, resolved_conflicts: resolution !== undefined },
        pull.id,
      );
      await run.finish(tx, { pullNumber: number, commit });
    };
    return {
      changes: [{ ref: branchRef(pull.fromBranch), before: sides.head, after: commit }],
      files,
      within,
      result: undefined,
    };
  });
};
