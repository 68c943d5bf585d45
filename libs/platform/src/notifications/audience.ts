import { roleOn } from '../access/roles.ts';
import { actorOf } from '../accounts/actor.ts';
import type { Account, Database, Prisma } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import type { Activity } from './activity.ts';
import { mentionsIn } from './mentions.ts';
import { topicKey } from './topic.ts';
import { watchLevels } from './watching.ts';

export const REASONS = ['mentioned', 'review_requested', 'assigned', 'author', 'subscribed', 'watching'] as const;
export type Reason = (typeof REASONS)[number];

/** The user was called on by name. That gets through a muted conversation, though not an ignored database. */
export const isDirect = (reason: Reason): boolean => ['mentioned', 'review_requested', 'assigned'].includes(reason);

export interface Recipient {
  readonly user: Account;
  readonly reason: Reason;
}

/** Only a member of an organization can call on one of its teams. */
function calledOn({ addressed, body = '' }: Activity, actorId: number): Prisma.AccountWhereInput[] {
  if (addressed) return [{ name: addressed.name }];
  return mentionsIn(body).map(({ name, team }) => {
    const organization = { name, members: { some: { userId: actorId } } };
    return team ? { teamSeats: { some: { team: { name: team, organization } } } } : { name };
  });
}

/** Who is told, and why. Never the actor, and never anyone who cannot read the database now. */
export async function audienceOf(
  { prisma, config }: Platform,
  database: Database,
  activity: Activity,
  actorId: number,
): Promise<Recipient[]> {
  const { topic, addressed } = activity;
  const levels = await watchLevels(prisma, database);
  const reasons = new Map<number, Reason>();
  if (!addressed) {
    for (const [userId, level] of levels) if (level === 'all') reasons.set(userId, 'watching');
    reasons.set(topic.authorId, 'author');
    for (const { userId, subscribed } of await prisma.subscription.findMany({ where: topicKey(topic) })) {
      if (!subscribed) reasons.delete(userId);
      else if (userId !== topic.authorId) reasons.set(userId, 'subscribed');
    }
  }
  const OR = calledOn(activity, actorId);
  const called = OR.length > 0 ? await prisma.account.findMany({ where: { OR }, select: { id: true } }) : [];
  for (const { id } of called) reasons.set(id, addressed?.reason ?? 'mentioned');

  const ids = [...reasons.keys()].filter((id) => id !== actorId && levels.get(id) !== 'ignore');
  if (ids.length === 0) return [];
  const recipients: Recipient[] = [];
  for (const user of await prisma.account.findMany({ where: { id: { in: ids }, kind: 'user', suspended: false } })) {
    const reads = database.visibility === 'public' || (await roleOn(prisma, actorOf(user, config), database));
    if (reads) recipients.push({ user, reason: reasons.get(user.id) as Reason });
  }
  return recipients;
}
