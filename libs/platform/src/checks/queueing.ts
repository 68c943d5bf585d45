import type { Address } from '@rowhouse/chunks';
import { type Access, accessById, requireRole } from '../access/access.ts';
import { actorOf } from '../accounts/actor.ts';
import { PlatformError } from '../errors.ts';
import type { Account, Event } from '../generated/client.ts';
import { insertJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { PULL_DETAILS, type PullSides, sidesOf } from '../pulls/pull-sides.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import type { AtCommit } from '../tasks/open.ts';
import { tasksIn } from '../workers/task.ts';
import type { Occasion } from './definitions.ts';

export const checkTask = tasksIn<typeof import('../tasks/checks.ts')>(import.meta.url, '../tasks/checks');

/** A push of a thousand branches must not put a thousand jobs ahead of everyone's merges. */
const MOST_WAITING = 50;

type NewRun = Occasion & { readonly headCommit: Address; readonly baseCommit?: Address; readonly pullId?: number };
type Write = (tx: Queries) => Promise<unknown>;

function hasChecks({ results, pool }: Platform, at: AtCommit, { event, branch }: Occasion): Promise<boolean> {
  // Checks that cannot be read count as checks: their run says why, and they hold up no event's announcement.
  const unreadable = (error: unknown): boolean => {
    if (error instanceof PlatformError && error.code === 'UNPROCESSABLE') return true;
    throw error;
  };
  return results
    .get(`checks ${at.commit} ${event} ${branch}`, () => pool.run(checkTask('hasChecks'), { ...at, event, branch }))
    .catch(unreadable);
}

async function insertRun(tx: Queries, access: Access, description: string, run: NewRun): Promise<number> {
  const data = { ...run, databaseId: access.database.id, jobUuid: '' };
  const { id } = await tx.checkRun.create({ data, select: { id: true } });
  const { uuid } = await insertJob(tx, access, 'dolt_ci', description, { run: id });
  await tx.checkRun.updateMany({ where: { id }, data: { jobUuid: uuid } });
  return id;
}

/** A pull request's checks hold for one head and one base. */
export const runKeyOf = ({ pull, head, base }: PullSides) => ({ pullId: pull.id, headCommit: head, baseCommit: base });

export async function pullHasChecks(platform: Platform, { snapshots, pull, head, base }: PullSides): Promise<boolean> {
  const occasion = { event: 'pull_request', branch: pull.toBranch } as const;
  return (
    (await hasChecks(platform, { snapshots, commit: base }, occasion)) ||
    hasChecks(platform, { snapshots, commit: head }, occasion)
  );
}

/** Does nothing if these commits have a run, or the pull request has been merged or closed since it was read. */
export async function insertPullRun(tx: Queries, access: Access, sides: PullSides): Promise<void> {
  const [key, { number, title, toBranch: branch }] = [runKeyOf(sides), sides.pull];
  if (await tx.checkRun.findFirst({ where: key, select: { id: true } })) return;
  if (!(await tx.pull.findFirst({ where: { id: key.pullId, state: 'open' }, select: { id: true } }))) return;
  await insertRun(tx, access, `Check pull request ${number}: ${title}`, { ...key, event: 'pull_request', branch });
}

/** Null if the user can no longer read the database, so that no job can run in their name. */
export function accessOf(
  { prisma, config }: Platform,
  user: Account,
  databaseId: number,
): Promise<Access | null> | null {
  return user.suspended ? null : accessById(prisma, actorOf(user, config), databaseId);
}

export async function requestBranchChecks(platform: Platform, access: Access, branch: string): Promise<number> {
  requireRole(access, 'write', 'run checks');
  const view = await DatabaseView.open(platform, access.database);
  const run = { event: 'workflow_dispatch', branch, headCommit: view.branch(branch) } as const;
  if (!(await hasChecks(platform, { snapshots: view.snapshots, commit: run.headCommit }, run))) {
    throw new PlatformError(
      'UNPROCESSABLE',
      `${branch} has no checks. Add rows to dolt_tests, or push a dolt ci workflow.`,
    );
  }
  const id = await platform.prisma.$transaction((tx) => insertRun(tx, access, `Check ${branch}`, run));
  platform.signals.emit('jobQueued');
  return id;
}

async function planPushRun(
  platform: Platform,
  actorId: number,
  databaseId: number,
  branch: string,
  commit: Address,
): Promise<Write[]> {
  const { prisma } = platform;
  const user = await prisma.account.findFirst({ where: { id: actorId } });
  const access = user && (await accessOf(platform, user, databaseId));
  if (!access) return [];
  const view = await DatabaseView.open(platform, access.database);
  const run = { event: 'push', branch, headCommit: commit } as const;
  if (
    view.refs.branches.get(branch) !== commit ||
    !(await hasChecks(platform, { snapshots: view.snapshots, commit }, run))
  )
    return [];
  const waiting = await prisma.job.count({ where: { status: 'queued', type: 'dolt_ci', databaseId } });
  if (waiting >= MOST_WAITING && branch !== view.defaultBranch) return [];
  return [(tx) => insertRun(tx, access, `Check ${branch}`, run)];
}

async function planPullRuns(
  platform: Platform,
  where: { id: number } | { fromDatabaseId: number; fromBranch: string },
): Promise<Write[]> {
  const writes: Write[] = [];
  for (const pull of await platform.prisma.pull.findMany({
    where: { ...where, state: 'open' },
    include: PULL_DETAILS,
  })) {
    const access = await accessOf(platform, pull.author, pull.databaseId);
    const sides = access && (await sidesOf(platform, await DatabaseView.open(platform, access.database), pull));
    if (access && sides && (await pullHasChecks(platform, sides)))
      writes.push((tx) => insertPullRun(tx, access, sides));
  }
  return writes;
}

/** The runs that an event calls for. A base that moves starts none: each of its pull requests is checked when next read. */
export async function planChecks(
  platform: Platform,
  { kind, actorId, databaseId, pullId, details }: Event,
): Promise<Write[]> {
  if (pullId && (kind === 'pull.opened' || kind === 'pull.reopened')) return planPullRuns(platform, { id: pullId });
  if (!actorId || !databaseId || !/^branch\.(created|updated|rewritten)$/.test(kind)) return [];
  const { name, after }: { name: string; after: Address } = JSON.parse(details);
  return [
    ...(await planPushRun(platform, actorId, databaseId, name, after)),
    ...(await planPullRuns(platform, { fromDatabaseId: databaseId, fromBranch: name })),
  ];
}
