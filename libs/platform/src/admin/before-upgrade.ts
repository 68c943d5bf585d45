import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Config } from '../config/config.ts';
import { backUpRecords } from './backup.ts';

/** Migrations change no table file, so the records are all that a return to the earlier release needs. */
export async function backUpBeforeUpgrade(config: Config, log: Logger, pending: readonly string[]): Promise<void> {
  const folder = join(config.dataDir, 'before-upgrade');
  const backup = await backUpRecords(config, folder).catch((cause: Error) => {
    const advice = 'Nothing was migrated. Correct that, and start again.';
    throw new Error(`Cannot back up the records to ${folder} before upgrading (${cause.message}). ${advice}`, {
      cause,
    });
  });
  // A warning, so that it shows when an admin command does the upgrade too.
  log.warn({ folder, backup, pending }, 'Backed up the records before migrating them');
}
