import { type Access, requireAuthorOr, requireRole } from '../access/access.ts';
import { atLeast } from '../access/roles.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Platform } from '../platform.ts';
import type { PullSides } from '../pulls/pull-sides.ts';
import { lostRace } from '../store/prisma.ts';
import { accessOf, insertPullRun, pullHasChecks, runKeyOf } from './queueing.ts';
import { findRuns, type RunState } from './runs.ts';

async function queueRun({ prisma, signals }: Platform, access: Access, sides: PullSides): Promise<void> {
  await prisma
    .$transaction((tx) => insertPullRun(tx, access, sides))
    .catch((error: unknown) => {
      if (!lostRace(error)) throw error;
    });
  signals.emit('jobQueued');
}

/**
 * The run for the pull request's present commits, which is started, in its author's name, if there is none.
 * Null if there is nothing to check, and undefined if there is but no run can start.
 */
export async function currentRun(platform: Platform, sides: PullSides): Promise<RunState | null | undefined> {
  const { pull } = sides;
  const find = async (): Promise<RunState | undefined> => (await findRuns(platform.prisma, runKeyOf(sides), 1))[0];
  if (pull.state !== 'open')
    return (await findRuns(platform.prisma, { pullId: pull.id, headCommit: sides.head }, 1))[0] ?? null;
  if (!(await pullHasChecks(platform, sides))) return null;
  const run = await find();
  const access = !run && (await accessOf(platform, pull.author, pull.databaseId));
  if (!access) return run;
  await queueRun(platform, access, sides);
  return find();
}

export async function checksAreRequired({ prisma }: Platform, { pull }: PullSides): Promise<boolean> {
  const where = { databaseId: pull.databaseId, branch: pull.toBranch, requireChecks: true };
  return (await prisma.branchProtection.findFirst({ where })) !== null;
}

export interface ChecksRefusal {
  readonly reason: 'checks_pending' | 'checks_failed' | 'checks_changed';
  readonly message: string;
}

export async function checksRefusal(platform: Platform, sides: PullSides): Promise<ChecksRefusal | undefined> {
  const run = (await checksAreRequired(platform, sides)) ? await currentRun(platform, sides) : null;
  if (run === null || run?.status === 'passed') return undefined;
  const rule = `${sides.pull.toBranch} requires its checks to pass on the merge result.`;
  if (!run) return { reason: 'checks_failed', message: `${rule} They have not run. Start them on the pull request.` };
  if (run.status === 'queued' || run.status === 'running')
    return { reason: 'checks_pending', message: `${rule} Merge when they have finished.` };
  if (run.status !== 'changed') return { reason: 'checks_failed', message: `${rule} ${run.message}` };
  return {
    reason: 'checks_changed',
    message: `This pull request changes or removes checks of ${sides.pull.toBranch}. An admin, or a writer other than its author, must accept that.`,
  };
}

/** For a run that was cancelled or timed out, or whose queries depend on the time. */
export async function rerunPullChecks(platform: Platform, access: Access, sides: PullSides): Promise<void> {
  requireAuthorOr(access, sides.pull.authorId, 'write', "run the checks of someone else's pull request");
  if (sides.pull.state !== 'open' || !(await pullHasChecks(platform, sides)))
    throw new PlatformError('CONFLICT', 'This pull request has no checks to run: it is not open, or none apply to it.');
  const [run] = await findRuns(platform.prisma, runKeyOf(sides), 1);
  if (run?.status === 'queued' || run?.status === 'running') return;
  // Without its key the old run no longer counts, but an acceptance of the same changes still does.
  if (run) await platform.prisma.checkRun.updateMany({ where: { id: run.id }, data: { baseCommit: null } });
  await queueRun(platform, access, sides);
}

/** An admin could lift the branch's protection anyway. Anyone else needs a second pair of eyes. */
export function mayAcceptChanges({ actor, role }: Access, { pull }: PullSides): boolean {
  return pull.state === 'open' && (role === 'admin' || (atLeast(role, 'write') && actor?.id !== pull.authorId));
}

/** `runId` is the run that the user saw, so that a change pushed since is not accepted unseen. */
export async function acceptCheckChanges(
  platform: Platform,
  access: Access,
  sides: PullSides,
  runId: number,
): Promise<void> {
  const actor = requireRole(access, 'write', 'accept changes to checks');
  const run = await currentRun(platform, sides);
  if (sides.pull.state !== 'open' || run?.id !== runId)
    throw new PlatformError('CONFLICT', 'The pull request has changed since that run. Look at its latest checks.');
  if (run.changedCount === 0) throw new PlatformError('CONFLICT', 'That run found no change to the checks to accept.');
  if (!mayAcceptChanges(access, sides))
    throw new PlatformError(
      'PERMISSION_DENIED',
      'You cannot accept your own changes to checks. Ask an admin or another writer.',
    );
  await platform.prisma.$transaction(async (tx) => {
    await tx.checkRun.updateMany({ where: { id: run.id }, data: { acceptedBy: actor.name } });
    await recordOn(tx, access, 'checks.accepted', {
      pull: sides.pull.number,
      commit: sides.head,
      checks: run.changedCount,
    });
  });
}
