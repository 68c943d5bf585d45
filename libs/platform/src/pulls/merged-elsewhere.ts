import type { Address } from '@rowhouse/chunks';
import { accessById } from '../access/access.ts';
import { actorOf } from '../accounts/actor.ts';
import { recordOn } from '../events/events.ts';
import type { Event } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { historyTask } from '../reading/tasks.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import { changeRefs } from '../writing/refs.ts';
import { PULL_DETAILS, pins, sidesOf } from './pull-sides.ts';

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
  // Events are read late, and a pull request opened since was not merged by this one.
  const where = { databaseId, state: 'open', toBranch: name, createdAt: { lt: createdAt } } as const;
  const open = await prisma.pull.findMany({ where, include: PULL_DETAILS });
  const account = open.length > 0 ? await prisma.account.findFirst({ where: { id: actorId, suspended: false } }) : null;
  const access = account && (await accessById(prisma, actorOf(account, config), databaseId));
  if (!account || !access) return;

  const view = await DatabaseView.open(platform, access.database);
  const all = await Promise.all(open.map((pull) => sidesOf(platform, view, pull)));
  const candidates = all.map(({ head }) => head);
  const gained = await pool.run(historyTask('gainedCommits'), { snapshots: view.snapshots, before, after, candidates });
  for (const { pull, head } of all.filter((sides) => gained.includes(sides.head))) {
    const within = async (tx: Queries): Promise<void> => {
      const now = new Date();
      const data = {
        state: 'merged',
        headCommit: head,
        baseCommit: before,
        mergedBy: account.name,
        closedAt: now,
        updatedAt: now,
      } as const;
      const { count } = await tx.pull.updateMany({ where: { id: pull.id, state: 'open' }, data });
      if (count > 0) await recordOn(tx, access, 'pull.merged', { pull: pull.number, commit: after }, pull.id);
    };
    await changeRefs(platform, access, async (latest) => ({
      changes: pins(latest, head, before),
      within,
      result: undefined,
    }));
  }
}
