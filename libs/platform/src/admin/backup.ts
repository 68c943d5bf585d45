import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { isAbsentError } from '@rowhouse/chunks';
import type { StoredFile } from '../hosted/index.ts';
import type { Platform } from '../platform.ts';
import { withConnection } from '../store/migrate.ts';
import { BackupFolder, type Catalog, tableFilePath } from './backup-folder.ts';
import { dumpRecords } from './records.ts';

export interface BackupReport {
  readonly name: string;
  readonly databases: number;
  /** Of table files that the folder did not hold yet. */
  readonly copiedBytes: number;
}

const ATTEMPTS = 5;

function settingsOf(dir: string): Catalog['settings'] {
  const secrets = existsSync(join(dir, '.secrets')) ? readdirSync(join(dir, '.secrets')) : [];
  const paths = ['installer_config.yaml', ...secrets.map((name) => `.secrets/${name}`)].filter((path) =>
    existsSync(join(dir, path)),
  );
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(dir, path), 'utf8')]));
}

/** One transaction reads every record, and with them each database's list of files, so they all belong to one moment. */
function copyRecords(
  { config }: Platform,
  folder: BackupFolder,
  path: string,
): Promise<Pick<Catalog, 'migrations' | 'databases'> & { digest: string }> {
  return withConnection(config.applicationDatabase, async (connection) => {
    await connection.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ');
    await connection.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
    const applied: { name: string }[] = await connection.query('SELECT name FROM `Migration` ORDER BY name');
    const stores: { id: number; files: string }[] = await connection.query(
      'SELECT databaseId AS id, CAST(files AS CHAR) AS files FROM `Store`',
    );
    return {
      migrations: applied.map(({ name }) => name),
      databases: stores.map(({ id, files }) => ({ id, files: JSON.parse(files) as StoredFile[] })),
      digest: await folder.write(path, Readable.from(dumpRecords(connection)).compose(createGzip())),
    };
  });
}

function digestsOfLast(folder: BackupFolder): Catalog['digests'] {
  try {
    return folder.catalog(folder.names().at(-1) ?? '').digests;
  } catch {
    // With no sound catalog to trust, every file is copied.
    return {};
  }
}

/** Adds a backup of the whole instance to the folder. Writes may go on meanwhile. */
export async function takeBackup(platform: Platform, path: string): Promise<BackupReport> {
  const folder = new BackupFolder(path);
  const earlier = digestsOfLast(folder);
  const sound = new Map<string, string>();
  let copiedBytes = 0;

  async function copyFile(databaseId: number, file: StoredFile): Promise<[string, string]> {
    const target = tableFilePath(file);
    // An earlier copy is read again, so that one that has rotted is replaced while the original still exists.
    let digest =
      sound.get(target) ??
      (earlier[target] && (await folder.digestOf(target)) === earlier[target] ? earlier[target] : undefined);
    if (!digest) {
      digest = await folder.write(
        target,
        platform.hosted.storage.read(databaseId, file, { start: 0, end: file.size - 1 }),
      );
      copiedBytes += file.size;
    }
    sound.set(target, digest);
    return [target, digest];
  }

  for (let attempt = 1; ; attempt++) {
    const createdAt = new Date().toISOString();
    const name = createdAt.replaceAll(':', '-');
    const records = `records/${name}.jsonl.gz`;
    try {
      const { digest, migrations, databases } = await copyRecords(platform, folder, records);
      const digests = [[records, digest]];
      for (const { id, files } of databases) {
        for (const file of files) digests.push(await copyFile(id, file));
      }
      const settings = settingsOf(platform.config.dir);
      folder.writeCatalog(name, {
        createdAt,
        migrations,
        records,
        databases,
        settings,
        digests: Object.fromEntries(digests),
      });
      return { name, databases: databases.length, copiedBytes };
    } catch (error) {
      rmSync(join(path, records), { force: true });
      // A database was deleted or collected meanwhile. A later moment has no need of its old files.
      if (!isAbsentError(error) || attempt === ATTEMPTS) throw error;
    }
  }
}
