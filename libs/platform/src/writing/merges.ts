import type { Address, WrittenFile } from '@rowhouse/chunks';
import type { Actor } from '../accounts/actor.ts';
import { PlatformError } from '../errors.ts';
import type { Platform } from '../platform.ts';
import { verdictRefusal } from '../pulls/merge-gate.ts';
import { mergeTask } from '../reading/tasks.ts';
import type { MergeToStage } from '../tasks/merge.ts';
import { personOf } from './retry.ts';

/** Writes a merge commit that no ref reaches yet, or refuses with its conflicts. */
export async function stageMerge(
  { pool, config }: Platform,
  actor: Actor,
  merge: Omit<MergeToStage, 'author'>,
  signal: AbortSignal,
): Promise<{ commit: Address; files: WrittenFile[] }> {
  const options = { slow: true, timeoutMs: config.jobs.timeoutMs, signal };
  const outcome = await pool.run(mergeTask('stageMerge'), { ...merge, author: personOf(actor) }, options);
  if ('commit' in outcome) return outcome;
  throw new PlatformError('CONFLICT', verdictRefusal(outcome)?.message ?? 'The branches conflict.');
}
