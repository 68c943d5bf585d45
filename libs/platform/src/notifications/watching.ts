import { type Access, requireRole } from '../access/access.ts';
import { found } from '../errors.ts';
import type { Database, WatchLevel } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';
import { type Topic, topicKey, topicOf } from './topic.ts';

/** The level of each user who has one other than the usual `participating`, or who chose that. */
export async function watchLevels(
  prisma: Queries,
  { id: databaseId, ownerId }: Database,
): Promise<Map<number, WatchLevel>> {
  const admins = await prisma.collaborator.findMany({ where: { databaseId, role: 'admin' } });
  const owners = await prisma.membership.findMany({ where: { organizationId: ownerId, role: 'owner' } });
  const levels = new Map<number, WatchLevel>([[ownerId, 'all']]);
  for (const { userId } of [...admins, ...owners]) levels.set(userId, 'all');
  for (const { userId, level } of await prisma.watch.findMany({ where: { databaseId } })) levels.set(userId, level);
  return levels;
}

export async function watchLevelOf(prisma: Queries, access: Access): Promise<WatchLevel> {
  const { id } = requireRole(access, 'read', 'watch');
  return (await watchLevels(prisma, access.database)).get(id) ?? 'participating';
}

export async function setWatchLevel(prisma: Queries, access: Access, level: WatchLevel): Promise<void> {
  const key = { databaseId: access.database.id, userId: requireRole(access, 'read', 'watch').id };
  await prisma.watch.createMany({ data: { ...key, level }, skipDuplicates: true });
  await prisma.watch.updateMany({ where: key, data: { level } });
}

export async function findTopic(prisma: Queries, access: Access, kind: Topic['kind'], number: number): Promise<Topic> {
  const where = { databaseId: access.database.id, number };
  const row = await (kind === 'pull' ? prisma.pull.findFirst({ where }) : prisma.issue.findFirst({ where }));
  return topicOf(kind, found(row, `There is no ${kind === 'pull' ? 'pull request' : kind} ${number} here.`));
}

export interface Following {
  /** Whether its next comment would reach the user. */
  readonly subscribed: boolean;
  readonly watchLevel: WatchLevel;
  readonly unreadNotification: number | null;
}

export async function followingOf(prisma: Queries, access: Access, topic: Topic): Promise<Following> {
  const where = { ...topicKey(topic), userId: requireRole(access, 'read', 'subscribe').id };
  const watchLevel = await watchLevelOf(prisma, access);
  const chosen = (await prisma.subscription.findFirst({ where }))?.subscribed;
  const unread = await prisma.notification.findFirst({ where: { ...where, unread: true } });
  const subscribed = watchLevel !== 'ignore' && (chosen ?? (watchLevel === 'all' || topic.authorId === where.userId));
  return { subscribed, watchLevel, unreadNotification: unread?.id ?? null };
}

export async function setSubscribed(
  prisma: Queries,
  userId: number,
  topic: Pick<Topic, 'kind' | 'id'>,
  subscribed: boolean,
): Promise<void> {
  const key = { ...topicKey(topic), userId };
  await prisma.subscription.createMany({ data: { ...key, subscribed }, skipDuplicates: true });
  await prisma.subscription.updateMany({ where: key, data: { subscribed } });
}
