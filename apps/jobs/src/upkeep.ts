import { discardExpiredUploads, type Platform, queueDueMirrors, SLOT_MS, TALLY_LIFETIME_MS } from '@rowhouse/platform';
import { repeatUntil } from './repeat.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
/** Longer than replaced files and abandoned uploads are kept, so that each database is visited after they expire. */
const RECENT_MS = 72 * HOUR_MS;
const JOB_LIFETIME_MS = 90 * 24 * HOUR_MS;
const SEND_LOG_LIFETIME_MS = 30 * 24 * HOUR_MS;
const READ_NOTIFICATION_LIFETIME_MS = 180 * 24 * HOUR_MS;

/** Removes what has expired. It is safe at any time, and from several processes at once. */
export async function tidy(platform: Platform, signal?: AbortSignal, now: number = Date.now()): Promise<void> {
  const { prisma, hosted, log } = platform;
  await prisma.signIn.deleteMany({ where: { expiresAt: { lt: new Date(now) } } });
  await prisma.ticket.deleteMany({ where: { expiresAt: { lt: new Date(now - HOUR_MS) } } });
  await prisma.invitation.deleteMany({ where: { expiresAt: { lt: new Date(now) } } });
  await prisma.appToken.deleteMany({ where: { expiresAt: { lt: new Date(now) } } });
  await prisma.appGrant.deleteMany({ where: { expiresAt: { lt: new Date(now) } } });
  await prisma.tally.deleteMany({ where: { slot: { lt: Math.floor((now - TALLY_LIFETIME_MS) / SLOT_MS) } } });
  await prisma.mail.deleteMany({ where: { createdAt: { lt: new Date(now - SEND_LOG_LIFETIME_MS) } } });
  await prisma.delivery.deleteMany({ where: { createdAt: { lt: new Date(now - SEND_LOG_LIFETIME_MS) } } });
  await prisma.notification.deleteMany({
    where: { unread: false, createdAt: { lt: new Date(now - READ_NOTIFICATION_LIFETIME_MS) } },
  });
  await prisma.job.deleteMany({
    where: { status: { in: ['succeeded', 'failed'] }, updatedAt: { lt: new Date(now - JOB_LIFETIME_MS) } },
  });
  await prisma.checkRun.deleteMany({ where: { pullId: null, createdAt: { lt: new Date(now - JOB_LIFETIME_MS) } } });
  await discardExpiredUploads(platform, now);
  const where = { OR: [{ store: { updatedAt: { gt: new Date(now - RECENT_MS) } } }, { uploads: { some: {} } }] };
  for (const { id } of await prisma.database.findMany({ where, select: { id: true } })) {
    if (signal?.aborted) return;
    await hosted
      .maintain(id)
      .catch((err: unknown) => log.warn({ err, databaseId: id }, 'could not maintain a database'));
  }
}

/** Tidies soon after the start and then hourly, and queues mirrors as they fall due. The function returned stops that. */
export function scheduleUpkeep(platform: Platform): () => void {
  const stopped = new AbortController();
  const { signal } = stopped;
  const repeat = (chore: string, firstMs: number, everyMs: number, work: () => Promise<void>): void =>
    repeatUntil(signal, firstMs, everyMs, () =>
      work().catch((err) => platform.log.warn({ err, chore }, 'upkeep failed')),
    );
  repeat('tidying', 5 * MINUTE_MS, HOUR_MS, () => tidy(platform, signal));
  repeat('mirrors', 0, MINUTE_MS, () => queueDueMirrors(platform));
  return () => stopped.abort();
}
