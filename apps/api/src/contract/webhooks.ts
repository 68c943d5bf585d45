import { WEBHOOK_EVENTS } from '@rowhouse/platform';
import { z } from 'zod';
import { created, list, name, one, paging, text, time } from './common.ts';
import { SendStatus } from './notifications.ts';
import { route } from './route.ts';

const WebhookEvent = z.enum(WEBHOOK_EVENTS).meta({ id: 'WebhookEvent' });

const Webhook = z
  .object({
    id: z.int(),
    url: z.string(),
    events: z.array(WebhookEvent),
    active: z.boolean(),
    last_error: z.string().nullable().describe('Of the newest delivery that has been tried'),
    created_at: time,
  })
  .meta({ id: 'Webhook' });

const Attempt = z.object({
  started_at: time,
  duration_ms: z.int(),
  status_code: z.int().nullable(),
  response: z.string().describe('Its first 2 KB'),
  error: z.string().nullable(),
});

const Delivery = z
  .object({
    id: z.string().describe('Sent as `x-rowhouse-delivery`'),
    event: z.string(),
    payload: z.string().describe('The very text that is signed'),
    status: SendStatus,

    attempts: z.array(Attempt),
    created_at: time,
    next_attempt_at: time.nullable(),
  })
  .meta({ id: 'Delivery' });

const url = name(2000);
const secret = text(255).min(1).optional();
const events = z.array(WebhookEvent).min(1, 'choose at least one').max(10);

export const webhookRoutes = {
  listWebhooks: route('GET', '~/webhooks', 'admin', "A database's webhooks", { returns: one(z.array(Webhook)) }),
  createWebhook: route('POST', '~/webhooks', 'admin', 'Add a webhook', {
    body: z.object({
      url,
      secret: secret.describe('One is made when absent'),
      events: events.default([...WEBHOOK_EVENTS]),
      active: z.boolean().default(true),
    }),
    ...created(Webhook.extend({ secret: z.string().describe('Shown only once') }).meta({ id: 'NewWebhook' })),
  }),
  getWebhook: route('GET', '~/webhooks/{id}', 'admin', 'One webhook', { returns: one(Webhook) }),
  updateWebhook: route('PATCH', '~/webhooks/{id}', 'admin', 'Change a webhook', {
    body: z.object({ url, secret, events, active: z.boolean() }).partial(),
    returns: one(Webhook),
  }),
  deleteWebhook: route('DELETE', '~/webhooks/{id}', 'admin', 'Delete a webhook and its deliveries'),
  pingWebhook: route('POST', '~/webhooks/{id}/pings', 'admin', 'Send a `ping` event', created(Delivery)),
  listDeliveries: route('GET', '~/webhooks/{id}/deliveries', 'admin', 'The last 30 days of deliveries, newest first', {
    query: paging(20, 100),
    returns: list(Delivery),
  }),
  redeliver: route(
    'POST',
    '~/webhooks/{id}/deliveries/{delivery}/attempts',
    'admin',
    'Send a payload again',
    created(Delivery),
  ),
};
