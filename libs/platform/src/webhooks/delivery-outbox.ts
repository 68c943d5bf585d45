import { createHmac } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { unseal } from '../accounts/sealing.ts';
import { PlatformError } from '../errors.ts';
import { afterFailure, dueNow, lease, type Outbox } from '../events/outbox.ts';
import type { Delivery, Webhook } from '../generated/client.ts';
import { OutboundGuard } from '../outbound/outbound-guard.ts';
import type { Platform } from '../platform.ts';

const TIMEOUT_MS = 10_000;
const KEPT_RESPONSE_BYTES = 2048;

export interface DeliveryAttempt {
  readonly startedAt: string;
  readonly durationMs: number;
  /** Null if no answer came. */
  readonly statusCode: number | null;
  readonly response: string;
  /** Null if it was delivered. */
  readonly error: string | null;
}

type Outcome = Pick<DeliveryAttempt, 'statusCode' | 'response' | 'error'> & { readonly permanent?: boolean };
type Addressed = Delivery & { readonly webhook: Webhook };

export const attemptsOf = ({ log }: Delivery): DeliveryAttempt[] => JSON.parse(log);

const NETWORK_FAULTS: Readonly<Record<string, string>> = {
  ENOTFOUND: 'The host name is not known. Check the URL.',
  ECONNREFUSED: 'The connection was refused. Check the port, and that the receiver is running.',
  ECONNRESET: 'The receiver closed the connection without an answer.',
  EPROTO: 'The TLS handshake failed. Check whether the URL should start with http://.',
  ABORT_ERR: `No answer came within ${TIMEOUT_MS / 1000} seconds. Answer first, and do the work afterwards.`,
};

/** The status decides, so a body that breaks off, or never ends, is no failure. */
async function startOf(response: IncomingMessage): Promise<string> {
  let bytes = Buffer.alloc(0);
  try {
    for await (const chunk of response) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length >= KEPT_RESPONSE_BYTES) break;
    }
  } catch {
    response.destroy();
  }
  return bytes.toString('utf8', 0, KEPT_RESPONSE_BYTES);
}

async function post({ config }: Platform, delivery: Addressed, signal: AbortSignal): Promise<Outcome> {
  const { webhook, payload } = delivery;
  try {
    if (!webhook.active) throw new PlatformError('CONFLICT', 'The webhook was switched off.');
    const secret = unseal(config, webhook.secret, "Set the webhook's secret again.");
    const response = await new OutboundGuard(config.outboundAllow).request(webhook.url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'user-agent': 'Rowhouse-Webhook',
        'x-rowhouse-event': delivery.event,
        'x-rowhouse-delivery': delivery.uuid,
        'x-rowhouse-signature-256': `sha256=${createHmac('sha256', secret).update(payload).digest('hex')}`,
      },
      body: payload,
      signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
    });
    const statusCode = response.statusCode ?? 0;
    const error = statusCode >= 200 && statusCode < 300 ? null : `The receiver answered ${statusCode}.`;
    return { statusCode, response: await startOf(response), error, permanent: statusCode === 410 };
  } catch (failure) {
    const { code = '', message } = failure as NodeJS.ErrnoException;
    const permanent = failure instanceof PlatformError;
    // Node's own message may hold the address that a name resolved to.
    const reason = permanent ? message : (NETWORK_FAULTS[code] ?? `The request failed with ${code || 'an error'}.`);
    return { statusCode: null, response: '', error: signal.aborted ? 'Rowhouse stopped.' : reason, permanent };
  }
}

async function deliver(platform: Platform, delivery: Addressed, signal: AbortSignal): Promise<void> {
  const started = new Date();
  const { permanent = false, ...outcome } = await post(platform, delivery, signal);
  const attempt = { ...outcome, startedAt: started.toISOString(), durationMs: Date.now() - started.getTime() };
  const next = outcome.error ? afterFailure(delivery.attempts, permanent) : ({ status: 'sent' } as const);
  const log = JSON.stringify([...attemptsOf(delivery), attempt]);
  await platform.prisma.delivery.updateMany({ where: { id: delivery.id }, data: { ...next, log } });
}

/** One delivery at a time for each webhook, so that they arrive in order, and a slow receiver delays only itself. */
export function deliveryOutbox(platform: Platform): Outbox<Addressed> {
  const { delivery } = platform.prisma;
  return {
    name: 'webhooks',
    concurrency: 32,
    async claim(busy) {
      const where = { ...dueNow(), webhookId: { notIn: busy.map(({ webhookId }) => webhookId) } };
      const next = await delivery.findFirst({ where, include: { webhook: true }, orderBy: { id: 'asc' } });
      return lease(delivery, next, 6 * TIMEOUT_MS);
    },
    deliver: (item, signal) => deliver(platform, item, signal),
  };
}
