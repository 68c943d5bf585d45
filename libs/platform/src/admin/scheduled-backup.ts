import { join } from 'node:path';
import type { BackupSchedule } from '../config/backup-config.ts';
import type { Config } from '../config/config.ts';
import { DiskStorage } from '../hosted/disk-storage.ts';
import { addBackup, type BackupReport } from './backup.ts';
import { BackupFolder, backupName } from './backup-folder.ts';

interface Turn {
  readonly config: Config;
  readonly schedule: BackupSchedule;
  readonly due: Date;
}

/** A worker's task, under the backup lock. It does nothing if another runner has taken a backup since `due`. */
export async function backUpIfDue({ config, schedule, due }: Turn): Promise<BackupReport | undefined> {
  using folder = await BackupFolder.open(schedule.to, config.backups.s3);
  if ((await folder.names()).some((name) => name >= backupName(due))) return undefined;
  const inBucket = config.s3 && (await (await import('../s3/open-s3.ts')).openS3(config.s3, config.dataDir));
  try {
    const storage = inBucket?.tableFiles ?? new DiskStorage(join(config.dataDir, 'hosted'));
    return await addBackup(config, storage, folder, schedule.keep);
  } finally {
    inBucket?.close();
  }
}
