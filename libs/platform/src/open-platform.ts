import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { Authenticator } from './accounts/authenticator.ts';
import { ensureDefaultUser } from './accounts/users.ts';
import type { Config } from './config/config.ts';
import { HostedDatabases } from './hosted/index.ts';
import { DiskUploads } from './imports/disk-uploads.ts';
import { openLog } from './log.ts';
import type { Platform, Signals } from './platform.ts';
import { RefCache } from './reading/ref-cache.ts';
import { ResultCache } from './reading/result-cache.ts';
import { COMMON_TASK_MODULES } from './reading/tasks.ts';
import { Providers } from './sign-on/providers.ts';
import { Tally } from './status/tally.ts';
import { migrate } from './store/migrate.ts';
import { openPrisma } from './store/prisma.ts';
import { WorkerPool } from './workers/pool.ts';

/** Migrates the application database, makes the first user if there is none, and starts one worker. */
export async function openPlatform(config: Config, log: Logger = openLog(config)): Promise<Platform> {
  const inBucket = config.s3 && (await (await import('./s3/open-s3.ts')).openS3(config.s3, config.dataDir));
  await migrate(config.applicationDatabase, undefined, async (pending) =>
    (await import('./admin/before-upgrade.ts')).backUpBeforeUpgrade(config, log, pending),
  );
  const prisma = openPrisma(config.applicationDatabase);
  const pool = new WorkerPool({ ...config.workers, preload: COMMON_TASK_MODULES });
  const hosted = new HostedDatabases({ config, prisma, pool, log, storage: inBucket?.tableFiles });
  const tally = new Tally(prisma, log);
  const close = async (): Promise<void> => {
    await tally.save();
    await pool.close();
    await hosted.close();
    await prisma.$disconnect();
    inBucket?.close();
  };
  try {
    pool.warm();
    await ensureDefaultUser(prisma, config);
  } catch (error) {
    await close();
    throw error;
  }
  const providers = new Providers(prisma, config, log);
  const auth = new Authenticator(prisma, config, providers);
  const signals = new EventEmitter<Signals>().setMaxListeners(0);
  const uploads = inBucket?.uploads ?? new DiskUploads(join(config.dataDir, 'uploads'));
  return {
    config,
    log,
    prisma,
    pool,
    hosted,
    uploads,
    auth,
    providers,
    tally,
    refs: new RefCache(pool),
    results: new ResultCache(),
    signals,
    close,
  };
}
