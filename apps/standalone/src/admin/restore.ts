import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { replaceFile, syncFolder } from '@rowhouse/chunks';
import { BackupFolder, type Catalog, restoreBackup, settingsOf } from '@rowhouse/platform/admin';
import { loadBackupConfig, loadConfig, SECRET_FILES } from '@rowhouse/platform/config';
import { startApplicationDatabase, usesExternalDatabase, withEmbeddedDatabase } from '../application-database.ts';
import { claimInstance } from '../instance-state.ts';

export interface RestoreReport {
  readonly createdAt: string;
  readonly databases: number;
  /** Where the data and secrets that were replaced now are, if there were any. */
  readonly replaced: string | undefined;
}

const STAGING = '.restoring';
const REPLACED = 'before-restore-';

/** These belong to this host and its database server, not to the data. */
const KEPT_IF_PRESENT = ['installer_config.yaml', `.secrets/${SECRET_FILES.DOLT_DOLTHUBAPI_PASSWORD}`];

function settingsFor(dir: string, { settings, recordsOnly }: Catalog): [path: string, text: string][] {
  return Object.entries(recordsOnly ? settingsOf(dir) : settings)
    .filter(([path]) => KEPT_IF_PRESENT.includes(path) || path === `.secrets/${basename(path)}`)
    .map(([path, text]) => {
      const kept = KEPT_IF_PRESENT.includes(path) && existsSync(join(dir, path));
      return [path, kept ? readFileSync(join(dir, path), 'utf8') : text];
    });
}

function writePrivately(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  replaceFile(path, text, 0o600);
}

/** Entry by entry, since the data folder may be a mounted volume, which cannot be renamed. */
function moveEntries(from: string, to: string): void {
  for (const name of readdirSync(from).filter((name) => name !== STAGING && !name.startsWith(REPLACED))) {
    mkdirSync(to, { recursive: true, mode: 0o700 });
    renameSync(join(from, name), join(to, name));
  }
}

/**
 * Brings a backup back into the stopped instance in `dir`, which may be an empty folder. The backup is checked and
 * unpacked aside first, and what it replaces is kept.
 */
export async function restoreInstance(
  dir: string,
  env: NodeJS.ProcessEnv,
  from: string,
  name?: string,
): Promise<RestoreReport> {
  using folder = await BackupFolder.open(from, loadBackupConfig(dir, env).s3);
  const catalog = await folder.verified(name);
  const claim = claimInstance(dir);
  const dataDir = resolve(dir, env.ROWHOUSE_DATA_DIR || 'data');
  const staging = join(dataDir, STAGING);
  try {
    rmSync(staging, { recursive: true, force: true });
    const settings = settingsFor(dir, catalog);
    for (const [path, text] of settings) writePrivately(join(staging, path), text);
    const config = loadConfig(staging, { ROWHOUSE_LOG_LEVEL: 'warn', ...env, ROWHOUSE_DATA_DIR: 'data' });
    const events = { onFault: console.error, onDeath: console.error };
    const database = usesExternalDatabase(env) ? undefined : await startApplicationDatabase(config, events);
    await restoreBackup(
      database ? withEmbeddedDatabase(config, database.port) : config,
      folder,
      catalog,
      dataDir,
    ).finally(database?.close);

    const replaced = join(dataDir, REPLACED + new Date().toISOString().replaceAll(':', '-'));
    moveEntries(dataDir, join(replaced, 'data'));
    moveEntries(config.dataDir, dataDir);
    syncFolder(dataDir);
    for (const [path, text] of settings) {
      const present = existsSync(join(dir, path)) ? readFileSync(join(dir, path), 'utf8') : undefined;
      if (present === text) continue;
      if (present !== undefined && existsSync(replaced)) writePrivately(join(replaced, path), present);
      writePrivately(join(dir, path), text);
    }
    return {
      createdAt: catalog.createdAt,
      databases: catalog.databases.length,
      replaced: existsSync(replaced) ? replaced : undefined,
    };
  } finally {
    rmSync(staging, { recursive: true, force: true });
    claim.release();
  }
}
