import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Lies in the data folder while a restore swaps its contents, which takes more than one step. */
export const RESTORE_MARKER = '.restore-unfinished';

/** Half a data folder would start as an empty instance. */
export function refuseIfHalfRestored(dataDir: string): void {
  if (!existsSync(join(dataDir, RESTORE_MARKER))) return;
  throw new Error(
    `A restore into ${dataDir} was cut short. Run rowhouse admin restore again. What was there before is in its before-restore-* folder.`,
  );
}
