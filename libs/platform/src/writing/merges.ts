import type { Address, WrittenFile } from '@rowhouse/chunks';
import type { Access } from '../access/access.ts';
import { requireSignedIn } from '../accounts/actor.ts';
import { wholeRowTablesOf } from '../databases/merge-settings.ts';
import { PlatformError } from '../errors.ts';
import type { Platform } from '../platform.ts';
import { verdictRefusal } from '../pulls/merge-gate.ts';
import { mergeTask } from '../reading/tasks.ts';
import type { MergeToStage } from '../tasks/merge.ts';
import { personOf } from './retry.ts';

/** Writes a merge commit that no ref reaches yet, under the settings of the database merged into, or refuses with its conflicts. */
export async function stageMerge(
  { pool, config }: Platform,
  { actor, database }: Access,
  merge: Omit<MergeToStage, 'author' | 'wholeRowTables'>,
  signal: AbortSignal,
): Promise<{ commit: Address; files: WrittenFile[] }> {
  const options = { slow: true, timeoutMs: config.jobs.timeoutMs, signal };
  const input = { ...merge, author: personOf(requireSignedIn(actor)), wholeRowTables: wholeRowTablesOf(database) };
  const outcome = await pool.run(mergeTask('stageMerge'), input, options);
  if ('commit' in outcome) return outcome;
  throw new PlatformError('CONFLICT', verdictRefusal(outcome)?.message ?? 'The branches conflict.');
}
