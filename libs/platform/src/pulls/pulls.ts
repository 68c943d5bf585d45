import type { Address } from '@rowhouse/chunks';
import { type Access, fullName, requireAuthorOr, requireRole } from '../access/access.ts';
import { requireSignedIn } from '../accounts/actor.ts';
import { networkOf } from '../databases/databases.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Pull } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { relate, type Sides } from '../reading/diffs.ts';
import { historyTask } from '../reading/tasks.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import { changeRefs } from '../writing/refs.ts';
import { findPull, pins, sidesOf } from './pull-sides.ts';

export interface NewPull {
  readonly title: string;
  readonly description?: string;
  readonly draft?: boolean;
  readonly fromBranch: string;
  readonly toBranch: string;
}

type Branches = Pick<Pull, 'databaseId' | 'fromDatabaseId' | 'fromBranch' | 'toBranch'>;

export function openPullBetween(
  prisma: Queries,
  { databaseId, fromDatabaseId, fromBranch, toBranch }: Branches,
): Promise<Pull | null> {
  return prisma.pull.findFirst({ where: { databaseId, fromDatabaseId, fromBranch, toBranch, state: 'open' } });
}

async function refuseTwin(tx: Queries, branches: Branches): Promise<void> {
  const twin = await openPullBetween(tx, branches);
  if (!twin) return;
  const message = `Pull request ${twin.number} is already open from ${twin.fromBranch} to ${twin.toBranch}. Push to its branch instead.`;
  throw new PlatformError('CONFLICT', message);
}

export function checkSameNetwork({ database: target }: Access, { database: source }: Access): void {
  if (networkOf(source) === networkOf(target)) return;
  throw new PlatformError(
    'UNPROCESSABLE',
    `${fullName(source)} and ${fullName(target)} are not forks of one database.`,
  );
}

/** For the transaction of a ref move, whose lock keeps two numbers, or two twins, from being made at once. */
export async function insertPull(
  tx: Queries,
  access: Access,
  pull: NewPull & { fromDatabaseId: number },
  { head, base }: Pick<Sides, 'head' | 'base'>,
): Promise<number> {
  const databaseId = access.database.id;
  const now = new Date();
  await refuseTwin(tx, { ...pull, databaseId });
  const counter = await tx.database.update({
    where: { id: databaseId },
    data: { lastPullNumber: { increment: 1 }, openPullCount: { increment: 1 }, updatedAt: now },
  });
  const { id, number } = await tx.pull.create({
    data: {
      ...pull,
      description: pull.description ?? '',
      databaseId,
      number: counter.lastPullNumber,
      state: 'open',
      authorId: requireSignedIn(access.actor).id,
      headCommit: head,
      baseCommit: base,
      createdAt: now,
      updatedAt: now,
    },
  });
  await recordOn(tx, access, 'pull.opened', { pull: number }, id);
  return number;
}

/** Pins the commits, copying what the target lacks from the fork. */
async function keep(platform: Platform, target: DatabaseView, { snapshots }: Sides, ...commits: Address[]) {
  const changes = pins(target, ...commits);
  const copy = changes.length > 0 && snapshots.length > 1;
  const options = { slow: true, timeoutMs: platform.config.jobs.timeoutMs };
  return {
    changes,
    files: copy ? await platform.pool.run(historyTask('stageCommits'), { snapshots, commits }, options) : [],
  };
}

/** `from` is the fork that holds the branch, when it is not the database itself. Gives the new number. */
export async function createPull(
  platform: Platform,
  access: Access,
  pull: NewPull,
  from: Access = access,
): Promise<number> {
  requireRole(access, 'read', 'open a pull request');
  checkSameNetwork(access, from);
  const crossing = from.database.id !== access.database.id;
  if (crossing && from.database.visibility === 'private' && access.database.visibility === 'public') {
    requireRole(from, 'write', 'show one of its branches in public');
  }
  if (!crossing && pull.fromBranch === pull.toBranch) {
    throw new PlatformError(
      'UNPROCESSABLE',
      `A pull request needs two branches, and both of these are ${pull.toBranch}.`,
    );
  }
  let number = 0;
  await changeRefs(platform, access, async (target) => {
    const source = crossing ? await DatabaseView.open(platform, from.database) : target;
    const snapshots = crossing ? [target.snapshot, source.snapshot] : target.snapshots;
    const sides = { snapshots, head: source.branch(pull.fromBranch), base: target.branch(pull.toBranch) };
    if ((await relate(platform, sides)).mergeBase === null) {
      const message = `${pull.fromBranch} and ${pull.toBranch} have no history in common. Start your branch from a clone of this database.`;
      throw new PlatformError('UNPROCESSABLE', message);
    }
    const within = async (tx: Queries): Promise<void> => {
      number = await insertPull(tx, access, { ...pull, fromDatabaseId: from.database.id }, sides);
    };
    return { ...(await keep(platform, target, sides, sides.head, sides.base)), within, result: undefined };
  });
  return number;
}

export interface PullChanges {
  readonly title?: string;
  readonly description?: string;
  readonly draft?: boolean;
  readonly state?: 'open' | 'closed';
}

export async function updatePull(
  platform: Platform,
  access: Access,
  number: number,
  { state, ...edits }: PullChanges,
): Promise<void> {
  const pull = await findPull(platform.prisma, access, number);
  requireAuthorOr(access, pull.authorId, 'write', "change someone else's pull request");
  const edit = async (tx: Queries): Promise<void> => {
    await tx.pull.updateMany({ where: { id: pull.id }, data: { ...edits, updatedAt: new Date() } });
    if (edits.title !== undefined && edits.title !== pull.title) {
      await recordOn(tx, access, 'pull.renamed', { from: pull.title, to: edits.title }, pull.id);
    }
    if (edits.draft !== undefined && edits.draft !== pull.draft) {
      await recordOn(tx, access, edits.draft ? 'pull.drafted' : 'pull.ready', {}, pull.id);
    }
  };
  if (state === undefined || state === pull.state) return platform.prisma.$transaction(edit);
  if (pull.state === 'merged') {
    throw new PlatformError(
      'CONFLICT',
      `Pull request ${number} is merged, so it cannot be closed or reopened. Revert it instead.`,
    );
  }
  return changeRefs(platform, access, async (target) => {
    const sides = await sidesOf(platform, target, { ...pull, state: 'open' });
    if (state === 'open' && !(sides.headExists && sides.baseExists)) {
      const gone = sides.headExists ? pull.toBranch : pull.fromBranch;
      throw new PlatformError('CONFLICT', `The branch ${gone} is gone. Push it again to reopen this pull request.`);
    }
    const within = async (tx: Queries): Promise<void> => {
      if (state === 'open') await refuseTwin(tx, pull);
      const data = {
        state,
        headCommit: sides.head,
        baseCommit: sides.base,
        closedAt: state === 'closed' ? new Date() : null,
      };
      await changeState(tx, pull, data);
      await recordOn(tx, access, state === 'open' ? 'pull.reopened' : 'pull.closed', { pull: number }, pull.id);
      await edit(tx);
    };
    return { ...(await keep(platform, target, sides, sides.head, sides.base)), within, result: undefined };
  });
}

/** The one way in which a pull request's state changes. False if someone else has changed it since it was read. */
export async function tryChangeState(
  tx: Queries,
  pull: Pull,
  data: Partial<Pull> & Pick<Pull, 'state'>,
): Promise<boolean> {
  const counted = { [`${pull.state}PullCount`]: { decrement: 1 }, [`${data.state}PullCount`]: { increment: 1 } };
  // The database's row is locked before the pull request's, as by every other writer of both.
  await tx.$queryRaw`SELECT id FROM \`Database\` WHERE id = ${pull.databaseId} FOR UPDATE`;
  const where = { id: pull.id, state: pull.state };
  const { count } = await tx.pull.updateMany({ where, data: { ...data, updatedAt: new Date() } });
  if (count > 0) await tx.database.updateMany({ where: { id: pull.databaseId }, data: counted });
  return count > 0;
}

export async function changeState(tx: Queries, pull: Pull, data: Partial<Pull> & Pick<Pull, 'state'>): Promise<void> {
  if (await tryChangeState(tx, pull, data)) return;
  throw new PlatformError('CONFLICT', `Pull request ${pull.number} is no longer ${pull.state}. Reload it.`);
}
