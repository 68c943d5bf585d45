import type { Platform } from '@rowhouse/platform';
import type { Isolation } from './attempt.ts';
import { scheduleBackups } from './backups.ts';
import { startCouriers } from './courier.ts';
import { HANDLERS } from './handlers.ts';
import { Runner } from './runner.ts';
import { scheduleUpkeep } from './upkeep.ts';

export interface Jobs {
  /** Lets running jobs end, and hands back those that take too long. Call it before closing the platform. */
  stop(): Promise<void>;
}

export function startJobs(platform: Platform, isolation?: Isolation): Jobs {
  const runner = new Runner(platform, HANDLERS, { pollMs: 1000, leaseMs: 12_000, drainMs: 5000, isolation });
  const stopUpkeep = scheduleUpkeep(platform);
  const stopBackups = scheduleBackups(platform);
  const stopCouriers = startCouriers(platform);
  return {
    async stop() {
      stopUpkeep();
      isolation?.close();
      await Promise.all([runner.stop(), stopCouriers(), stopBackups()]);
    },
  };
}
