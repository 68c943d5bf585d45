import { discardExpiredUploads, type Platform } from '@rowhouse/platform';

const HOUR_MS = 3_600_000;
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

/** Tidies soon after the start, then hourly. The function returned stops that. */
export function scheduleUpkeep(platform: Platform): () => void {
  const stopped = new AbortController();
  const run = async (): Promise<void> => {
    await tidy(platform, stopped.signal).catch((err: unknown) => platform.log.warn({ err }, 'upkeep failed'));
    if (!stopped.signal.aborted) timer = setTimeout(run, HOUR_MS).unref();
  };
  let timer = setTimeout(run, HOUR_MS / 12).unref();
  return () => {
    stopped.abort();
    clearTimeout(timer);
  };
}
