import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { temporaryPath } from '@rowhouse/chunks';
import type { Config } from '../config/config.ts';
import { DiskStorage } from '../hosted/disk-storage.ts';
import type { FileStorage } from '../hosted/file-storage.ts';
import { openPlatform } from '../open-platform.ts';
import { migrate, withConnection } from '../store/migrate.ts';
import { type BackupFolder, type Catalog, tableFilePath } from './backup-folder.ts';
import { loadRecords } from './records.ts';

async function requireFiles(storage: FileStorage, { databases }: Catalog): Promise<void> {
  for (const { id, files } of databases) {
    for (const file of files) {
      if ((await storage.sizeOf(id, file)) === file.size) continue;
      throw new Error(
        `This backup holds only records, and the instance no longer has table file ${file.name}. Restore a full backup.`,
      );
    }
  }
}

/**
 * Fills an empty application database and storage from a verified backup, and migrates what an older release wrote.
 * A backup of records alone takes its table files from the instance's bucket, or else from `formerDataDir`.
 */
export async function restoreBackup(
  config: Config,
  folder: BackupFolder,
  catalog: Catalog,
  formerDataDir: string,
): Promise<void> {
  const former = catalog.recordsOnly && !config.s3 ? new DiskStorage(join(formerDataDir, 'hosted')) : undefined;
  if (former) await requireFiles(former, catalog);
  const staysInBucket = catalog.recordsOnly && config.s3;
  if (staysInBucket) {
    const { tableFiles, close } = await (await import('../s3/open-s3.ts')).openS3(staysInBucket, config.dataDir);
    await requireFiles(tableFiles, catalog).finally(close);
  }
  const settings = config.applicationDatabase;
  await withConnection(settings, async (connection) => {
    if ((await connection.query('SHOW TABLES')).length === 0) return;
    throw new Error(
      `The application database ${settings.name} is not empty. Drop it, or name another, and restore again.`,
    );
  });
  await migrate(settings, catalog.migrations);
  await withConnection(settings, (connection) => {
    const input = folder.medium.read(catalog.records).compose(createGunzip());
    return loadRecords(connection, input.setEncoding('utf8'));
  });
  // Done here, since opening the platform would first back up what has just come from a backup.
  await migrate(settings);

  const { hosted, close } = await openPlatform(config);
  try {
    /** The first database that was given each file, from which its forks share it. */
    const holders = new Map<string, number>();
    for (const { id, files } of catalog.databases) {
      for (const file of staysInBucket ? [] : files) {
        const holder = holders.get(file.name);
        if (holder !== undefined) {
          await hosted.storage.share(holder, id, [file]);
          continue;
        }
        const copy = temporaryPath(hosted.scratchFolder);
        const content =
          former?.read(id, file, { start: 0, end: file.size - 1 }) ?? folder.medium.read(tableFilePath(file));
        await pipeline(content, createWriteStream(copy));
        await hosted.storage.put(id, file, copy);
        holders.set(file.name, id);
      }
      await hosted.storage.reclaim?.(id, files);
    }
    // Only now, since a sweep would let go of files that a later database has yet to reclaim.
    for (const { id } of catalog.databases) await hosted.maintain(id);
  } finally {
    await close();
  }
}
