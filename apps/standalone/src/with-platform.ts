import type { Platform } from '@rowhouse/platform';
import { refuseIfHalfRestored } from './admin/restore-marker.ts';
import { startApplicationDatabase, usesExternalDatabase, withEmbeddedDatabase } from './application-database.ts';
import { claimInstance, runningInstance } from './instance-state.ts';

/** Does an administrator's work on the instance in `dir`, whether it is running or stopped. */
export async function withPlatform<Result>(
  dir: string,
  env: NodeJS.ProcessEnv,
  work: (platform: Platform) => Promise<Result>,
): Promise<Result> {
  const { loadConfig, openPlatform } = await import('@rowhouse/platform');
  const config = loadConfig(dir, { ROWHOUSE_LOG_LEVEL: 'warn', ...env });
  refuseIfHalfRestored(config.dataDir);
  async function workOn(databasePort: number | undefined): Promise<Result> {
    const platform = await openPlatform(databasePort ? withEmbeddedDatabase(config, databasePort) : config);
    return work(platform).finally(platform.close);
  }

  const running = runningInstance(dir);
  if (running?.url || usesExternalDatabase(env)) return workOn(running?.databasePort);
  const claim = claimInstance(dir);
  try {
    const database = await startApplicationDatabase(config, { onFault: console.error, onDeath: console.error });
    return await workOn(database.port).finally(database.close);
  } finally {
    claim.release();
  }
}
