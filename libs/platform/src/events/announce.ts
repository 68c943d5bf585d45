import { planChecks } from '../checks/queueing.ts';
import type { Event } from '../generated/client.ts';
import { planPasswordNotice } from '../identity/password-notice.ts';
import { planNotifications } from '../notifications/notify.ts';
import type { Platform } from '../platform.ts';
import { noticeMerges } from '../pulls/merged-elsewhere.ts';
import { isUnreachable, type Queries } from '../store/prisma.ts';
import { planDeliveries } from '../webhooks/payloads.ts';
import type { Outbox } from './outbox.ts';

const BATCH = 100;
const GIVE_UP_MS = 3_600_000;

/**
 * Reads first, since a transaction holds up every other writer. It then clears `pending` together with its writes, so
 * that each event is announced once, however many processes try. Gives false if there was nothing to write.
 */
async function announce(platform: Platform, event: Event): Promise<boolean> {
  await noticeMerges(platform, event);
  const writes: ((tx: Queries) => Promise<unknown>)[] = [];
  for (const plan of [planNotifications, planDeliveries, planPasswordNotice, planChecks])
    writes.push(...(await plan(platform, event)));
  if (writes.length === 0) return false;
  await platform.prisma.$transaction(async (tx) => {
    const { count } = await tx.event.updateMany({ where: { id: event.id, pending: true }, data: { pending: false } });
    if (count > 0) for (const write of writes) await write(tx);
  });
  platform.signals.emit('outboxFilled');
  return true;
}

/** An event that fails holds up no other, and is tried again for an hour. */
async function announceAll(platform: Platform, events: readonly Event[], signal: AbortSignal): Promise<void> {
  const done: number[] = [];
  let failure: unknown;
  for (const event of events) {
    if (signal.aborted) break;
    try {
      if (!(await announce(platform, event))) done.push(event.id);
    } catch (err) {
      if (isUnreachable(err)) throw err;
      if (Date.now() - event.createdAt.getTime() < GIVE_UP_MS) failure = err;
      else {
        platform.log.error({ err, eventId: event.id }, 'gave up announcing an event');
        done.push(event.id);
      }
    }
  }
  if (done.length > 0)
    await platform.prisma.event.updateMany({ where: { id: { in: done } }, data: { pending: false } });
  if (failure) throw failure;
}

/** Turns events into notifications, mail and webhook deliveries, oldest first. */
export function eventOutbox(platform: Platform): Outbox<Event[]> {
  return {
    name: 'events',
    concurrency: 1,
    async claim() {
      const events = await platform.prisma.event.findMany({
        where: { pending: true },
        orderBy: { id: 'asc' },
        take: BATCH,
      });
      return events.length > 0 ? events : undefined;
    },
    deliver: (events, signal) => announceAll(platform, events, signal),
  };
}
