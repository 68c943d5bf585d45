import { type Address, isAddress } from '@rowhouse/chunks';
import type { Platform } from '../platform.ts';
import { sinceParting } from '../reading/diffs.ts';
import { historyTask } from '../reading/tasks.ts';
import type { Between } from '../tasks/diff-layout.ts';
import type { PullSides } from './pull-sides.ts';

/** Of a fork, a pull request shows only what leads to its head: the rest may be private. */
async function commitOf({ pool }: Platform, { snapshots, head, target }: PullSides, ref: string): Promise<Address> {
  if (ref === head) return head;
  const inFork =
    snapshots.length > 1 &&
    isAddress(ref) &&
    (await pool.run(historyTask('leadsTo'), { snapshots, commit: ref, head }));
  return inFork ? ref : target.resolve(ref);
}

/** A pull request's whole change, unless `from` or `to` names another end for it. */
export async function pullRange(
  platform: Platform,
  sides: PullSides,
  { from, to }: { from?: string; to?: string },
): Promise<Between> {
  const head = to === undefined ? sides.head : await commitOf(platform, sides, to);
  if (from === undefined) return sinceParting(platform, { ...sides, head });
  return { snapshots: sides.snapshots, from: await commitOf(platform, sides, from), to: head };
}
