import { createReadStream } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createGunzip } from 'node:zlib';
import { temporaryPath } from '@rowhouse/chunks';
import type { Config } from '../config/config.ts';
import { openPlatform } from '../open-platform.ts';
import { migrate, withConnection } from '../store/migrate.ts';
import { type BackupFolder, type Catalog, tableFilePath } from './backup-folder.ts';
import { loadRecords } from './records.ts';

/** Fills an empty application database and storage from a verified backup, and migrates what an older release wrote. */
export async function restoreBackup(config: Config, folder: BackupFolder, catalog: Catalog): Promise<void> {
  const settings = config.applicationDatabase;
  await withConnection(settings, async (connection) => {
    if ((await connection.query('SHOW TABLES')).length === 0) return;
    throw new Error(
      `The application database ${settings.name} is not empty. Drop it, or name another, and restore again.`,
    );
  });
  await migrate(settings, catalog.migrations);
  await withConnection(settings, (connection) => {
    const input = createReadStream(join(folder.path, catalog.records)).compose(createGunzip());
    return loadRecords(connection, input.setEncoding('utf8'));
  });

  const { hosted, close } = await openPlatform(config);
  try {
    for (const { id, files } of catalog.databases) {
      for (const file of files) {
        const copy = temporaryPath(hosted.scratchFolder);
        await copyFile(join(folder.path, tableFilePath(file)), copy);
        await hosted.storage.put(id, file, copy);
      }
      await hosted.maintain(id);
    }
  } finally {
    await close();
  }
}
