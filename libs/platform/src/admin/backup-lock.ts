import { setTimeout } from 'node:timers/promises';
import type { Config } from '../config/config.ts';
import { withConnection } from '../store/migrate.ts';

/**
 * Runs an instance's backups in turn, whichever process takes them: pruning must not delete the files of a backup that
 * has no catalog yet. The lock goes with its connection, so a crash leaves none behind.
 */
export function withBackupLock<Result>(
  { applicationDatabase }: Config,
  work: () => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  return withConnection(applicationDatabase, async (connection) => {
    const name = `backup_${applicationDatabase.name}`.slice(0, 64);
    while (!Number((await connection.query('SELECT GET_LOCK(?, 0) AS locked', [name]))[0].locked))
      await setTimeout(500, undefined, { signal });
    return work();
  });
}
