import { setTimeout as sleep } from 'node:timers/promises';
import { deliveryOutbox, eventOutbox, mailOutbox, type Outbox, type Platform } from '@rowhouse/platform';

const POLL_MS = 1000;
/** How long deliveries under way have to end by themselves on a stop. */
const DRAIN_MS = 3000;

/** Empties one outbox until `stopping` is aborted, and then resolves once its deliveries have ended. */
async function serve<Item>({ log, signals }: Platform, outbox: Outbox<Item>, stopping: AbortSignal): Promise<void> {
  const busy = new Map<Item, Promise<void>>();
  const cutOff = new AbortController();
  let nap = new AbortController();
  let failing = false;
  const wake = (): void => nap.abort();
  const succeeded = (): void => {
    failing = false;
    wake();
  };
  const failed = (err: unknown): undefined => {
    // Once for each outage, not once for each poll.
    if (!failing) log.warn({ err, outbox: outbox.name }, 'could not empty an outbox; trying again');
    failing = true;
  };
  signals.on('outboxFilled', wake);
  stopping.addEventListener('abort', wake);

  while (!stopping.aborted) {
    nap = new AbortController();
    const item = busy.size < outbox.concurrency ? await outbox.claim([...busy.keys()]).catch(failed) : undefined;
    if (item) {
      const delivery = outbox.deliver(item, cutOff.signal).finally(() => busy.delete(item));
      busy.set(item, delivery.then(succeeded, failed));
    }
    if (!item || failing) await sleep(POLL_MS, undefined, { signal: nap.signal }).catch(() => undefined);
  }

  signals.off('outboxFilled', wake);
  const deadline = setTimeout(() => cutOff.abort(), DRAIN_MS);
  await Promise.all(busy.values());
  clearTimeout(deadline);
}

/** Announces events, and sends mail and webhooks. The function returned stops that. */
export function startCouriers(platform: Platform): () => Promise<unknown> {
  const stopping = new AbortController();
  const { smtp } = platform.config.mail;
  const ended = Promise.all([
    serve(platform, eventOutbox(platform), stopping.signal),
    serve(platform, deliveryOutbox(platform), stopping.signal),
    smtp && serve(platform, mailOutbox(platform, smtp), stopping.signal),
  ]);
  return () => {
    stopping.abort();
    return ended;
  };
}
