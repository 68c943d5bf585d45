import type { OwnedDatabase } from '../access/access.ts';
import type { Config } from '../config/config.ts';
import type { Account, Event } from '../generated/client.ts';
import { type NewMail, queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import { type Activity, activitiesOf } from './activity.ts';
import { audienceOf, isDirect, type Reason, type Recipient } from './audience.ts';
import { topicKey } from './topic.ts';
import { unsubscribeToken } from './unsubscribe.ts';

const LONGEST_BODY = 10_000;

const BECAUSE: Readonly<Record<Reason, string>> = {
  mentioned: 'you were mentioned',
  review_requested: 'your review was requested',
  assigned: 'you were assigned',
  author: 'you opened it',
  subscribed: 'you follow this conversation',
  watching: 'you watch this database',
};

interface News extends Activity {
  readonly database: OwnedDatabase;
  readonly actor: Account;
  readonly createdAt: Date;
}

/** An address that nobody has vouched for may be a stranger's, so it is told nothing. */
function wantsMail({ user: { emailVerified, mailLevel }, reason }: Recipient): boolean {
  return emailVerified && (mailLevel === 'all' || (mailLevel === 'direct' && reason !== 'watching'));
}

function mailFor(config: Config, news: News, { user, reason }: Recipient): NewMail<Activity['template']> {
  const { topic, database, body = '' } = news;
  const { baseUrl } = config;
  const token = unsubscribeToken(config, user.id, topic);
  return {
    template: news.template,
    address: user.email ?? '',
    user,
    databaseId: database.id,
    references: `<${topic.kind}-${topic.id}@${new URL(baseUrl).hostname}>`,
    unsubscribeUrl: `${baseUrl}/api/v2/unsubscribe?token=${token}`,
    variables: {
      Actor: news.actor.name,
      Action: news.action,
      Owner: database.owner.name,
      Database: database.name,
      Number: String(topic.number),
      Title: topic.title,
      Body: body.length > LONGEST_BODY ? `${body.slice(0, LONGEST_BODY).toWellFormed()}…` : body,
      URL: `${baseUrl}/repositories/${database.owner.name}/${database.name}/${topic.kind}s/${topic.number}`,
      Reason: BECAUSE[reason],
      UnsubscribeURL: `${baseUrl}/unsubscribe?token=${token}`,
    },
  };
}

async function write(tx: Queries, config: Config, news: News, audience: readonly Recipient[]): Promise<void> {
  const { topic, actor, action, createdAt } = news;
  const key = topicKey(topic);
  // A merge locks the database's row and then the pull request's. Foreign keys would take them the other way, and deadlock.
  await tx.$queryRaw`SELECT id FROM \`Database\` WHERE id = ${topic.databaseId} LOCK IN SHARE MODE`;
  // Taking part, or being called on, subscribes. A choice already made stays.
  const joining = [actor, ...audience.filter(({ reason }) => isDirect(reason)).map(({ user }) => user)];
  const subscriptions = joining
    .filter(({ id }) => id !== topic.authorId)
    .map(({ id: userId }) => ({ ...key, userId, subscribed: true }));
  if (subscriptions.length > 0) await tx.subscription.createMany({ data: subscriptions, skipDuplicates: true });
  if (audience.length === 0) return;

  // A call that is still unread must not be hidden by the chatter after it.
  const where = { ...key, userId: { in: audience.map(({ user }) => user.id) } };
  const unread = await tx.notification.findMany({ where: { ...where, unread: true } });
  const calls = new Map(unread.filter((row) => isDirect(row.reason as Reason)).map((row) => [row.userId, row.reason]));
  const common = { ...key, databaseId: topic.databaseId, actorName: actor.name, action, createdAt };
  const data = audience.map(({ user: { id: userId }, reason }) => ({
    ...common,
    userId,
    reason: isDirect(reason) ? reason : (calls.get(userId) ?? reason),
  }));
  await tx.notification.deleteMany({ where });
  await tx.notification.createMany({ data, skipDuplicates: true });
  await queueMail(
    tx,
    config,
    audience.filter(wantsMail).map((recipient) => mailFor(config, news, recipient)),
  );
}

/** Reads who is to be told of an event, and gives the writes that tell them. */
export async function planNotifications(platform: Platform, event: Event): Promise<((tx: Queries) => Promise<void>)[]> {
  const { prisma, config } = platform;
  const writes = [];
  for (const activity of await activitiesOf(prisma, event)) {
    const actor = event.actorId && (await prisma.account.findUnique({ where: { id: event.actorId } }));
    const where = { id: activity.topic.databaseId };
    const database = await prisma.database.findUnique({ where, include: { owner: true } });
    if (!actor || !database) continue;
    const audience = await audienceOf(platform, database, activity, actor.id);
    if (audience.length === 0 && actor.id === activity.topic.authorId) continue;
    writes.push((tx: Queries) =>
      write(tx, config, { ...activity, database, actor, createdAt: event.createdAt }, audience),
    );
  }
  return writes;
}
