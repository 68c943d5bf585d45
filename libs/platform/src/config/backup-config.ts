import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { z } from 'zod';
import { peersEnvironment, type S3Config } from './peers-config.ts';

export interface BackupSchedule {
  /** An absolute path, or an `s3://` URL. */
  readonly to: string;
  readonly cron: string;
  readonly keep: number;
  readonly onBoot: boolean;
}

export interface BackupConfig {
  readonly schedule?: BackupSchedule;
  /** How to reach whichever bucket a backup's URL names. */
  readonly s3: Pick<S3Config, 'region' | 'endpoint' | 'credentials'>;
}

/** The first moment after `after` that the expression names, in UTC. */
export function nextRun(cron: string, after: Date): Date {
  // Loaded here, so that an instance with no schedule does not pay for it.
  const { CronExpressionParser }: typeof import('cron-parser') = createRequire(import.meta.url)('cron-parser');
  return CronExpressionParser.parse(cron, { currentDate: after, tz: 'UTC' }).next().toDate();
}

export function isCron(text: string): boolean {
  try {
    // The library fills in missing fields, which would turn a slip into a backup every minute.
    return /^(@\w+|\S+(\s+\S+){4,5})$/.test(text) && nextRun(text, new Date()) instanceof Date;
  } catch {
    return false;
  }
}

/** DoltLab's `aws://[table:bucket]/name` names a bucket too. */
export function bucketOf(location: string): Pick<S3Config, 'bucket' | 'prefix'> | undefined {
  const match = /^(?:s3:\/\/([\w.-]+)|aws:\/\/\[[\w.-]+:([\w.-]+)\])(?:\/([\w./-]*))?$/.exec(location);
  if (!match) return undefined;
  const prefix = (match[3] ?? '').replace(/^\/+|\/+$/g, '');
  return { bucket: match[1] ?? match[2], prefix: prefix && `${prefix}/` };
}

export const isBackupLocation = (text: string): boolean => !/^\w+:\/\//.test(text) || bucketOf(text) !== undefined;

export const backupEnvironment = z.object({
  ROWHOUSE_BACKUP_TO: z.string().refine(isBackupLocation, 'give a folder, or s3://BUCKET/PREFIX').optional(),
  ROWHOUSE_BACKUP_SCHEDULE: z.string().refine(isCron, 'give a cron expression, such as 0 0 * * *').optional(),
  ROWHOUSE_BACKUP_KEEP: z.coerce.number().int().positive().default(14),
  ROWHOUSE_BACKUP_ON_BOOT: z.stringbool().default(true),
  ROWHOUSE_BACKUP_S3_REGION: z.string().optional(),
  ROWHOUSE_BACKUP_S3_ENDPOINT: peersEnvironment.shape.ROWHOUSE_S3_ENDPOINT,
});

export function backupConfig(
  dir: string,
  values: z.output<typeof backupEnvironment> & z.output<typeof peersEnvironment>,
  secret: (variable: 'ROWHOUSE_S3_ACCESS_KEY_ID' | 'ROWHOUSE_S3_SECRET_ACCESS_KEY') => string | undefined,
): BackupConfig {
  const { ROWHOUSE_BACKUP_TO: to, ROWHOUSE_BACKUP_SCHEDULE: cron } = values;
  if (cron && !to) throw new Error('Backups have a schedule but nowhere to go. Set backups.to (ROWHOUSE_BACKUP_TO).');
  const accessKeyId = secret('ROWHOUSE_S3_ACCESS_KEY_ID');
  const secretAccessKey = secret('ROWHOUSE_S3_SECRET_ACCESS_KEY');
  return {
    schedule: to
      ? {
          to: bucketOf(to) ? to : resolve(dir, to),
          cron: cron ?? '0 0 * * *',
          keep: values.ROWHOUSE_BACKUP_KEEP,
          onBoot: values.ROWHOUSE_BACKUP_ON_BOOT,
        }
      : undefined,
    s3: {
      region: values.ROWHOUSE_BACKUP_S3_REGION ?? values.ROWHOUSE_S3_REGION,
      endpoint: values.ROWHOUSE_BACKUP_S3_ENDPOINT ?? values.ROWHOUSE_S3_ENDPOINT,
      credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined,
    },
  };
}
