import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { isAbsentError } from '@rowhouse/chunks';
import type { Config } from '../config/config.ts';
import type { FileStorage } from '../hosted/file-storage.ts';
import type { StoredFile } from '../hosted/index.ts';
import type { Platform } from '../platform.ts';
import { withConnection } from '../store/migrate.ts';
import { BackupFolder, backupName, type Catalog, tableFilePath } from './backup-folder.ts';
import { withBackupLock } from './backup-lock.ts';
import { dumpRecords } from './records.ts';

export interface BackupReport {
  readonly name: string;
  readonly databases: number;
  /** Of table files that the folder did not hold yet. */
  readonly copiedBytes: number;
  /** How many old backups were deleted. */
  readonly pruned: number;
}

const ATTEMPTS = 5;

export function settingsOf(dir: string): Catalog['settings'] {
  const secrets = existsSync(join(dir, '.secrets')) ? readdirSync(join(dir, '.secrets')) : [];
  const paths = ['installer_config.yaml', ...secrets.map((name) => `.secrets/${name}`)].filter((path) =>
    existsSync(join(dir, path)),
  );
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(dir, path), 'utf8')]));
}

/** One transaction reads every record, and with them each database's list of files, so they all belong to one moment. */
function copyRecords(
  config: Config,
  folder: BackupFolder,
): Promise<Omit<Catalog, 'format' | 'settings'> & { name: string }> {
  const now = new Date();
  const name = backupName(now);
  const records = `records/${name}.jsonl.gz`;
  return withConnection(config.applicationDatabase, async (connection) => {
    await connection.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ');
    await connection.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
    const applied: { name: string }[] = await connection.query('SELECT name FROM `Migration` ORDER BY name');
    const stores: { id: number; files: string }[] = await connection.query(
      'SELECT databaseId AS id, CAST(files AS CHAR) AS files FROM `Store`',
    );
    const digest = await folder.write(records, () => Readable.from(dumpRecords(connection)).compose(createGzip()));
    return {
      name,
      createdAt: now.toISOString(),
      records,
      migrations: applied.map(({ name }) => name),
      databases: stores.map(({ id, files }) => ({ id, files: JSON.parse(files) as StoredFile[] })),
      digests: { [records]: digest },
    };
  });
}

/** Adds a backup of the records alone, and gives its name. */
export async function backUpRecords(config: Config, path: string): Promise<string> {
  using folder = await BackupFolder.open(path, config.backups.s3);
  const { name, ...catalog } = await copyRecords(config, folder);
  await folder.writeCatalog(name, { ...catalog, settings: {}, recordsOnly: true });
  return name;
}

async function digestsOfLast(folder: BackupFolder): Promise<Catalog['digests']> {
  try {
    return (await folder.catalog((await folder.names()).at(-1) ?? '')).digests;
  } catch {
    // With no sound catalog to trust, every file is copied.
    return {};
  }
}

/** From a disk or, under the errors that wrap it, from a bucket. */
const isGone = (error: unknown): boolean =>
  error instanceof Error && (isAbsentError(error) || error.name === 'NoSuchKey' || isGone(error.cause));

/** Adds a backup of the whole instance to a folder or an `s3://` URL. Writes may go on meanwhile. */
export async function takeBackup({ config, hosted }: Platform, location: string, keep?: number): Promise<BackupReport> {
  using folder = await BackupFolder.open(location, config.backups.s3);
  return await withBackupLock(config, () => addBackup(config, hosted.storage, folder, keep));
}

/** The caller holds the backup lock. Old backups are pruned only once the new one is whole. */
export async function addBackup(
  config: Config,
  storage: FileStorage,
  folder: BackupFolder,
  keep?: number,
): Promise<BackupReport> {
  const earlier = await digestsOfLast(folder);
  const sound = new Map<string, string>();
  let copiedBytes = 0;

  async function copyFile(databaseId: number, file: StoredFile): Promise<[string, string]> {
    const target = tableFilePath(file);
    let digest =
      sound.get(target) ??
      (earlier[target] && (await folder.holds(target, file.size, earlier[target])) ? earlier[target] : undefined);
    if (!digest) {
      digest = await folder.write(target, () => storage.read(databaseId, file, { start: 0, end: file.size - 1 }));
      copiedBytes += file.size;
    }
    sound.set(target, digest);
    return [target, digest];
  }

  for (let attempt = 1; ; attempt++) {
    const { name, ...catalog } = await copyRecords(config, folder);
    const digests = Object.entries(catalog.digests);
    try {
      for (const { id, files } of catalog.databases) {
        for (const file of files) digests.push(await copyFile(id, file));
      }
    } catch (error) {
      await folder.medium.delete([catalog.records]);
      // A database was deleted or collected meanwhile. A later moment has no need of its old files.
      if (isGone(error) && attempt < ATTEMPTS) continue;
      throw error;
    }
    await folder.writeCatalog(name, {
      ...catalog,
      settings: settingsOf(config.dir),
      digests: Object.fromEntries(digests),
    });
    return { name, databases: catalog.databases.length, copiedBytes, pruned: keep ? await folder.prune(keep) : 0 };
  }
}
