import type { Address } from '@rowhouse/chunks';
import { accessById } from '../access/access.ts';
import { actorOf } from '../accounts/actor.ts';
import { networkOf } from '../databases/databases.ts';
import { recordOn } from '../events/events.ts';
import type { Event, Prisma } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { historyTask } from '../reading/tasks.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import { changeRefs } from '../writing/refs.ts';
import { type DetailedPull, PULL_DETAILS, pins, sidesOf } from './pull-sides.ts';
import { tryChangeState } from './pulls.ts';

const VALUES_AT_ONCE = 500;

function* batchesOf<T>(values: readonly T[]): Generator<T[]> {
  for (let at = 0; at < values.length; at += VALUES_AT_ONCE) yield values.slice(at, at + VALUES_AT_ONCE);
}

/**
 * The open pull requests into a branch whose head may be one of `commits`: by their branch, by the head that they keep
 * once it is deleted, or by being a fork's. Each search has an index, so the others are never read.
 */
async function mayBeAmong(
  prisma: Queries,
  { database, refs }: DatabaseView,
  commits: ReadonlySet<Address>,
  toBranch: string,
): Promise<DetailedPull[]> {
  const root = networkOf(database);
  const network = await prisma.database.findMany({
    where: { OR: [{ id: root }, { networkRootId: root }] },
    select: { id: true },
  });
  const forks = network.map(({ id }) => id).filter((id) => id !== database.id);
  const branches = refs.branches.namesOf(commits);
  const searches: Prisma.PullWhereInput[] = [
    ...batchesOf(branches).map((names) => ({ fromDatabaseId: database.id, fromBranch: { in: names } })),
    ...batchesOf([...commits]).map((heads) => ({ headCommit: { in: heads } })),
    ...batchesOf(forks).map((ids) => ({ fromDatabaseId: { in: ids } })),
  ];
  const found = new Map<number, DetailedPull>();
  for (const search of searches) {
    for (const pull of await prisma.pull.findMany({ where: { ...search, toBranch }, include: PULL_DETAILS }))
      if (pull.databaseId === database.id && pull.state === 'open') found.set(pull.id, pull);
  }
  return [...found.values()];
}

/**
 * Marks as merged each pull request whose head a branch has just gained, as by `dolt merge` and a push. Such a one has
 * no merge commit of its own. Doing this twice for one event changes nothing.
 */
export async function noticeMerges(
  platform: Platform,
  { kind, databaseId, actorId, details, createdAt }: Event,
): Promise<void> {
  if (kind !== 'branch.updated' || databaseId === null || actorId === null) return;
  const { prisma, config, pool } = platform;
  const { name, before, after } = JSON.parse(details) as { name: string; before: Address; after: Address };
  const account = await prisma.account.findFirst({ where: { id: actorId, suspended: false } });
  const access = account && (await accessById(prisma, actorOf(account, config), databaseId));
  if (!account || !access || access.database.openPullCount === 0) return;

  const view = await DatabaseView.open(platform, access.database);
  const gained = new Set(await pool.run(historyTask('gainedCommits'), { snapshots: view.snapshots, before, after }));
  for (const pull of await mayBeAmong(prisma, view, gained, name)) {
    // Events are read late, and a pull request opened since was not merged by this one.
    if (pull.createdAt >= createdAt) continue;
    const { head } = await sidesOf(platform, view, pull);
    if (!gained.has(head)) continue;
    const within = async (tx: Queries): Promise<void> => {
      const merged = { headCommit: head, baseCommit: before, mergedBy: account.name, closedAt: new Date() };
      if (await tryChangeState(tx, pull, { state: 'merged', ...merged }))
        await recordOn(tx, access, 'pull.merged', { pull: pull.number, commit: after }, pull.id);
    };
    await changeRefs(platform, access, async (latest) => ({
      changes: pins(latest, head, before),
      within,
      result: undefined,
    }));
  }
}
