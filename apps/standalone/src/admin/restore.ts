import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { makeFolder, moveEntry, replaceFile, syncFolder } from '@rowhouse/chunks';
import { BackupFolder, backupName, type Catalog, restoreBackup, settingsOf } from '@rowhouse/platform/admin';
import { loadBackupConfig, loadConfig, SECRET_FILES } from '@rowhouse/platform/config';
import { startApplicationDatabase, usesExternalDatabase, withEmbeddedDatabase } from '../application-database.ts';
import { installedEnvironment } from '../environment.ts';
import { claimInstance } from '../instance-state.ts';
import type { ComposeInstance } from './in-containers.ts';
import { RESTORE_MARKER } from './restore-marker.ts';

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
  makeFolder(dirname(path), 0o700);
  replaceFile(path, text, 0o600);
}

/** Entry by entry, since the data folder may be a mounted volume, which cannot be renamed. */
function moveEntries(from: string, to: string): void {
  for (const name of readdirSync(from).filter(
    (name) => ![STAGING, RESTORE_MARKER].includes(name) && !name.startsWith(REPLACED),
  )) {
    makeFolder(to, 0o700);
    moveEntry(join(from, name), join(to, name));
  }
}

/** Those that are replaced are kept in the folder `replaced`, if one is given. */
function putSettings(dir: string, settings: readonly [string, string][], replaced: string | undefined): void {
  for (const [path, text] of settings) {
    const present = existsSync(join(dir, path)) ? readFileSync(join(dir, path), 'utf8') : undefined;
    if (present === text) continue;
    if (present !== undefined && replaced) writePrivately(join(replaced, path), present);
    writePrivately(join(dir, path), text);
  }
}

export interface RestoreRequest {
  readonly from: string;
  /** The newest when absent. */
  readonly name?: string;
  /** For a container, in which the secrets are mounted and cannot be replaced. */
  readonly keepSecrets?: boolean;
}

/** A container restores the data, and then the secrets are put where the containers are given them from. */
export async function restoreInContainers(
  instance: ComposeInstance,
  dir: string,
  { from, name, keepSecrets }: RestoreRequest,
): Promise<void> {
  using folder = await BackupFolder.open(from, loadBackupConfig(dir, installedEnvironment(dir)).s3);
  const chosen = await folder.choose(name);
  const catalog = await folder.catalog(chosen);
  instance.prepareForRestore();
  if (instance.adminOn(from, ['restore', '--keep-secrets', '--backup', chosen, '--from']) !== 0)
    throw new Error('The backup was not restored. For empty volumes, run the installer with another --project.');
  const replaced = join(dir, 'run', REPLACED + backupName(new Date()));
  if (!keepSecrets) putSettings(dir, settingsFor(dir, catalog), replaced);
}

/**
 * Brings a backup back into the stopped instance in `dir`, which may be an empty folder. The backup is checked and
 * unpacked aside first, and what it replaces is kept.
 */
export async function restoreInstance(
  dir: string,
  env: NodeJS.ProcessEnv,
  { from, name, keepSecrets }: RestoreRequest,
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

    const replaced = join(dataDir, REPLACED + backupName(new Date()));
    replaceFile(join(dataDir, RESTORE_MARKER), '');
    moveEntries(dataDir, join(replaced, 'data'));
    moveEntries(config.dataDir, dataDir);
    syncFolder(dataDir);
    if (!keepSecrets) putSettings(dir, settings, existsSync(replaced) ? replaced : undefined);
    rmSync(join(dataDir, RESTORE_MARKER));
    syncFolder(dataDir);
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
