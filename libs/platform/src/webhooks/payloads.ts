import { randomUUID } from 'node:crypto';
import { branchRef } from '@rowhouse/history';
import type { OwnedDatabase } from '../access/access.ts';
import { roleOn } from '../access/roles.ts';
import type { Event, Prisma, Webhook } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';

export const WEBHOOK_EVENTS = ['push', 'pull_request', 'branch'] as const;
export type WebhookEvent = (typeof WEBHOOK_EVENTS)[number];

type Fields = readonly [event: WebhookEvent, fields: object];

const NO_COMMIT = '0'.repeat(32);

/** Receivers know three actions, so reopening is `Opened` too. */
const PULL_ACTIONS: Readonly<Record<string, { action: string; state: string }>> = {
  'pull.opened': { action: 'Opened', state: 'Open' },
  'pull.reopened': { action: 'Opened', state: 'Open' },
  'pull.closed': { action: 'Closed', state: 'Closed' },
  'pull.merged': { action: 'Merged', state: 'Merged' },
};

const repositoryOf = ({ name, owner }: OwnedDatabase) => ({ name, owner: owner.name });

export function newDelivery(webhookId: number, event: string, payload: string): Prisma.DeliveryCreateManyInput {
  return { uuid: randomUUID(), webhookId, event, payload, log: '[]' };
}

export function payloadOf(event: WebhookEvent | 'ping', database: OwnedDatabase, fields: object): string {
  return JSON.stringify({ event_name: event, repository: repositoryOf(database), ...fields });
}

function ofBranch(event: Event): Fields[] {
  const { name, before, after }: { name: string; before: string | null; after: string | null } = JSON.parse(
    event.details,
  );
  if (!after) return [['branch', { branch: name, action: 'Deleted branch' }]];
  const push: Fields = ['push', { ref: branchRef(name), head: after, prev: before ?? NO_COMMIT }];
  return before ? [push] : [['branch', { branch: name, action: 'Created branch' }], push];
}

async function ofPull(prisma: Queries, event: Event, { databaseId, creatorId }: Webhook): Promise<Fields[]> {
  const include = { author: true, fromDatabase: { include: { owner: true } } };
  const pull = event.pullId && (await prisma.pull.findUnique({ where: { id: event.pullId }, include }));
  if (!pull) return [];
  const { fromBranch, toBranch, fromDatabase: from } = pull;
  const shown =
    from && (from.id === databaseId || (await roleOn(prisma, { id: creatorId, isSuperAdmin: false }, from)));
  const fields = { pullID: String(pull.number), ...PULL_ACTIONS[event.kind], fromBranch, toBranch };
  return [['pull_request', { ...fields, fromRepository: shown ? repositoryOf(from) : null, author: pull.author.name }]];
}

/** Reads which webhooks an event concerns, and gives the write that queues their deliveries. */
export async function planDeliveries(
  { prisma }: Platform,
  event: Event,
): Promise<((tx: Queries) => Promise<unknown>)[]> {
  const aboutPull = Object.hasOwn(PULL_ACTIONS, event.kind);
  if (event.databaseId === null || !(aboutPull || /^branch\.(created|deleted|updated|rewritten)$/.test(event.kind)))
    return [];
  const webhooks = await prisma.webhook.findMany({
    where: { databaseId: event.databaseId, active: true, createdAt: { lte: event.createdAt } },
    include: { database: { include: { owner: true } } },
  });
  if (webhooks.length === 0) return [];
  const actor = event.actorId ? await prisma.account.findUnique({ where: { id: event.actorId } }) : null;
  const data: Prisma.DeliveryCreateManyInput[] = [];
  for (const webhook of webhooks) {
    for (const [name, fields] of aboutPull ? await ofPull(prisma, event, webhook) : ofBranch(event)) {
      if (!webhook.events.split(',').includes(name)) continue;
      const payload = payloadOf(name, webhook.database, { ...fields, sender: actor?.name ?? null });
      data.push(newDelivery(webhook.id, name, payload));
    }
  }
  return data.length > 0 ? [(tx) => tx.delivery.createMany({ data })] : [];
}
