import { readableBy } from '../access/roles.ts';
import type { Actor } from '../accounts/actor.ts';
import type { Prisma } from '../generated/client.ts';
import { type Page, type PageRequest, pageByNumber } from '../store/page.ts';
import type { Queries } from '../store/prisma.ts';

const DETAILS = {
  database: { include: { owner: true } },
  pull: { select: { number: true, title: true, state: true } },
  issue: { select: { number: true, title: true, state: true } },
} as const;

export type InboxItem = Prisma.NotificationGetPayload<{ include: typeof DETAILS }>;

/** Access is checked as the inbox is read, so losing a database hides its notifications at once. */
const visibleTo = (actor: Actor): Prisma.NotificationWhereInput => ({ userId: actor.id, database: readableBy(actor) });

export function listInbox(
  prisma: Queries,
  actor: Actor,
  page: PageRequest,
  unread?: boolean,
): Promise<Page<InboxItem>> {
  return pageByNumber(page, 'id', (lt, take) =>
    prisma.notification.findMany({
      where: { ...visibleTo(actor), unread, id: { lt } },
      include: DETAILS,
      orderBy: { id: 'desc' },
      take,
    }),
  );
}

export function countUnread(prisma: Queries, actor: Actor): Promise<number> {
  return prisma.notification.count({ where: { ...visibleTo(actor), unread: true } });
}

/** By id, so that news which has come since the user looked stays unread. */
export async function markInbox(
  prisma: Queries,
  actor: Actor,
  { unread, ids, throughId }: { unread: boolean; ids?: readonly number[]; throughId?: number },
): Promise<void> {
  const where = { userId: actor.id, unread: !unread, id: { in: ids && [...ids], lte: throughId } };
  await prisma.notification.updateMany({ where, data: { unread } });
}
