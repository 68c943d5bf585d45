import { type Access, requireRole } from '../access/access.ts';
import { seal } from '../accounts/sealing.ts';
import { newSecret } from '../accounts/secrets.ts';
import { found, PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Delivery, Prisma, Webhook } from '../generated/client.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import { newDelivery, payloadOf, type WebhookEvent } from './payloads.ts';

const MOST_WEBHOOKS = 20;
const MOST_WAITING = 100;

export interface WebhookSettings {
  readonly url: string;
  readonly secret?: string;
  readonly events: readonly WebhookEvent[];
  readonly active: boolean;
}

/** The audit log gets the host alone, since a URL's path is often its secret. */
const hostOf = ({ config }: Platform, url: string): string =>
  new OutboundGuard(config.outboundAllow).checkUrl(url).host;

const joined = (events: readonly WebhookEvent[]): string => [...new Set(events)].join(',');

export async function findWebhook(prisma: Queries, access: Access, id: number): Promise<Webhook> {
  requireRole(access, 'admin', 'manage webhooks');
  const webhook = await prisma.webhook.findFirst({ where: { id, databaseId: access.database.id } });
  return found(webhook, `There is no webhook ${id} here.`);
}

export async function findDelivery(prisma: Queries, { id: webhookId }: Webhook, uuid: string): Promise<Delivery> {
  const delivery = await prisma.delivery.findFirst({ where: { webhookId, uuid } });
  return found(delivery, `Webhook ${webhookId} has no delivery ${uuid}. They are kept for 30 days.`);
}

/** Without a secret, one is made. It is given back this once. */
export async function createWebhook(
  platform: Platform,
  access: Access,
  { url, events, active, secret = newSecret() }: WebhookSettings,
): Promise<Webhook> {
  const creatorId = requireRole(access, 'admin', 'manage webhooks').id;
  const databaseId = access.database.id;
  const host = hostOf(platform, url);
  return platform.prisma.$transaction(async (tx) => {
    if ((await tx.webhook.count({ where: { databaseId } })) >= MOST_WEBHOOKS) {
      throw new PlatformError('UNPROCESSABLE', `A database may have ${MOST_WEBHOOKS} webhooks. Delete one first.`);
    }
    const data = { databaseId, creatorId, url, active, events: joined(events), secret: seal(platform.config, secret) };
    const webhook = await tx.webhook.create({ data });
    await recordOn(tx, access, 'webhook.created', { id: webhook.id, host });
    return { ...webhook, secret };
  });
}

/** Whoever points a webhook somewhere new becomes its creator, so that it tells them only what they may know. */
export async function updateWebhook(
  platform: Platform,
  access: Access,
  id: number,
  { url, events, active, secret }: Partial<WebhookSettings>,
): Promise<Webhook> {
  const before = await findWebhook(platform.prisma, access, id);
  const moved = url !== undefined && url !== before.url;
  const host = moved ? hostOf(platform, url) : undefined;
  const data = {
    url,
    active,
    events: events && joined(events),
    secret: secret && seal(platform.config, secret),
    creatorId: moved ? access.actor?.id : undefined,
  };
  return platform.prisma.$transaction(async (tx) => {
    await recordOn(tx, access, 'webhook.changed', { id, host, active });
    return tx.webhook.update({ where: { id }, data });
  });
}

export async function deleteWebhook({ prisma }: Platform, access: Access, id: number): Promise<void> {
  await findWebhook(prisma, access, id);
  await prisma.$transaction(async (tx) => {
    await tx.webhook.deleteMany({ where: { id } });
    await recordOn(tx, access, 'webhook.deleted', { id });
  });
}

async function queueByHand(
  { prisma, signals }: Platform,
  webhook: Webhook,
  data: Prisma.DeliveryCreateManyInput,
): Promise<Delivery> {
  if (!webhook.active) throw new PlatformError('CONFLICT', 'This webhook is switched off. Make it active first.');
  if (
    (await prisma.delivery.count({ where: { webhookId: webhook.id, status: 'pending', attempts: 0 } })) >= MOST_WAITING
  ) {
    throw new PlatformError('RATE_LIMITED', `${MOST_WAITING} deliveries are waiting already. Let them go first.`);
  }
  const delivery = await prisma.delivery.create({ data });
  signals.emit('outboxFilled');
  return delivery;
}

export async function pingWebhook(platform: Platform, access: Access, id: number): Promise<Delivery> {
  const webhook = await findWebhook(platform.prisma, access, id);
  const payload = payloadOf('ping', access.database, { sender: access.actor?.name });
  return queueByHand(platform, webhook, newDelivery(id, 'ping', payload));
}

/** A delivery that waits to be retried goes now. One that has ended is sent again under a new id, lest it be taken for a repeat. */
export async function redeliver(platform: Platform, access: Access, id: number, uuid: string): Promise<Delivery> {
  const { prisma, signals } = platform;
  const webhook = await findWebhook(prisma, access, id);
  const delivery = await findDelivery(prisma, webhook, uuid);
  if (delivery.status !== 'pending')
    return queueByHand(platform, webhook, newDelivery(id, delivery.event, delivery.payload));
  const hurried = await prisma.delivery.update({ where: { id: delivery.id }, data: { dueAt: new Date() } });
  signals.emit('outboxFilled');
  return hurried;
}
