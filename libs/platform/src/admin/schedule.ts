import { setTimeout } from 'node:timers/promises';
import { isSuperAdmin } from '../accounts/actor.ts';
import { type BackupSchedule, nextRun } from '../config/backup-config.ts';
import { queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import { tasksIn } from '../workers/task.ts';
import { withBackupLock } from './backup-lock.ts';

const backUpIfDue = tasksIn<typeof import('./scheduled-backup.ts')>(
  import.meta.url,
  './scheduled-backup',
)('backUpIfDue');

const LONGEST_BACKUP_MS = 24 * 3_600_000;
/** The clock is read again this often, since timers stand still while a machine sleeps. */
const NAP_MS = 60_000;

async function mailFailure({ prisma, config, signals }: Platform, to: string, due: Date, fault: string): Promise<void> {
  // Each runner tries in turn, and one mail is enough.
  if (await prisma.mail.findFirst({ where: { template: 'backupFailed', createdAt: { gte: due } } })) return;
  const candidates = await prisma.account.findMany({
    where: { suspended: false, OR: [{ isAdmin: true }, { email: { in: [...config.superAdmins] } }] },
  });
  const variables = { Destination: to, Error: fault, URL: config.baseUrl };
  const mails = candidates.flatMap((user) =>
    user.email && user.emailVerified && (user.isAdmin || isSuperAdmin(user, config))
      ? [{ template: 'backupFailed' as const, address: user.email, user, variables }]
      : [],
  );
  await queueMail(prisma, config, mails);
  signals.emit('outboxFilled');
}

/** Every job runner calls this at the same moments. The first to hold the lock takes the backup. */
export function runDueBackup(
  platform: Platform,
  schedule: BackupSchedule,
  due: Date,
  signal?: AbortSignal,
): Promise<void> {
  const { config, pool, log } = platform;
  async function attempt(): Promise<void> {
    try {
      const options = { slow: true, timeoutMs: LONGEST_BACKUP_MS, signal };
      const report = await pool.run(backUpIfDue, { config, schedule, due }, options);
      if (report) log.info({ backup: report, to: schedule.to }, 'Took a scheduled backup');
    } catch (err) {
      if (signal?.aborted) return;
      log.error({ err, to: schedule.to }, 'A scheduled backup failed');
      await mailFailure(platform, schedule.to, due, (err as Error).message);
    }
  }
  return withBackupLock(config, attempt, signal);
}

/** Takes backups until `signal` aborts. Moments that pass during a backup are skipped. */
export async function keepBackingUp(platform: Platform, schedule: BackupSchedule, signal: AbortSignal): Promise<void> {
  const next = (): Date => nextRun(schedule.cron, new Date());
  for (let due = schedule.onBoot ? new Date() : next(); !signal.aborted; due = next()) {
    try {
      while (Date.now() < due.getTime())
        await setTimeout(Math.min(NAP_MS, due.getTime() - Date.now()), undefined, { signal });
      await runDueBackup(platform, schedule, due, signal);
    } catch (err) {
      if (!signal.aborted) platform.log.error({ err }, 'A scheduled backup failed, and no mail could be queued');
    }
  }
}
