import {
  attemptsOf,
  createWebhook,
  type Delivery,
  deleteWebhook,
  findWebhook,
  type Platform,
  pageByNumber,
  pingWebhook,
  redeliver,
  updateWebhook,
  type Webhook,
  type WebhookEvent,
} from '@rowhouse/platform';
import { webhookRoutes } from '../contract/webhooks.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { listed, pageAsked } from '../http/paging.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

function presentDelivery(delivery: Delivery): Data<'listDeliveries'> {
  return {
    ...delivery,
    id: delivery.uuid,
    attempts: attemptsOf(delivery).map((attempt) => ({ ...attempt, startedAt: new Date(attempt.startedAt) })),
    nextAttemptAt: delivery.status === 'pending' ? delivery.dueAt : null,
  };
}

@Serves(webhookRoutes)
export class WebhooksController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listWebhooks({ access }: Call<'listWebhooks'>): Reply<'listWebhooks'> {
    const where = { databaseId: access.database.id };
    const webhooks = await this.platform.prisma.webhook.findMany({ where, orderBy: { id: 'asc' } });
    return { data: await Promise.all(webhooks.map((webhook) => this.present(webhook))) };
  }

  async createWebhook({ access, body }: Call<'createWebhook'>): Reply<'createWebhook'> {
    const webhook = await createWebhook(this.platform, access, body);
    return { data: { ...(await this.present(webhook)), secret: webhook.secret } };
  }

  async getWebhook({ access, params }: Call<'getWebhook'>): Reply<'getWebhook'> {
    return { data: await this.present(await findWebhook(this.platform.prisma, access, params.id)) };
  }

  async updateWebhook({ access, params, body }: Call<'updateWebhook'>): Reply<'updateWebhook'> {
    return { data: await this.present(await updateWebhook(this.platform, access, params.id, body)) };
  }

  deleteWebhook({ access, params }: Call<'deleteWebhook'>): Reply<'deleteWebhook'> {
    return deleteWebhook(this.platform, access, params.id);
  }

  async pingWebhook({ access, params }: Call<'pingWebhook'>): Reply<'pingWebhook'> {
    return { data: presentDelivery(await pingWebhook(this.platform, access, params.id)) };
  }

  async listDeliveries({ access, params, query }: Call<'listDeliveries'>): Reply<'listDeliveries'> {
    const { prisma } = this.platform;
    const { id: webhookId } = await findWebhook(prisma, access, params.id);
    const page = await pageByNumber(pageAsked(query), 'id', (lt, take) =>
      prisma.delivery.findMany({ where: { webhookId, id: { lt } }, orderBy: { id: 'desc' }, take }),
    );
    return listed(page, presentDelivery);
  }

  async redeliver({ access, params }: Call<'redeliver'>): Reply<'redeliver'> {
    return { data: presentDelivery(await redeliver(this.platform, access, params.id, params.delivery)) };
  }

  private async present(webhook: Webhook): Promise<Data<'getWebhook'>> {
    const where = { webhookId: webhook.id, log: { not: '[]' } };
    const last = await this.platform.prisma.delivery.findFirst({ where, orderBy: { id: 'desc' } });
    const lastError = (last && attemptsOf(last).at(-1)?.error) ?? null;
    return { ...webhook, events: webhook.events.split(',') as WebhookEvent[], lastError };
  }
}
