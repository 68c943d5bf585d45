import { fsck } from '@rowhouse/history';
import { openSnapshot } from '../hosted/open-snapshot.ts';
import type { Snapshot } from '../hosted/snapshot.ts';

/** A worker's task: what is wrong with a hosted database's data. */
export function checkStore(snapshot: Snapshot): string[] {
  using store = openSnapshot(snapshot);
  return fsck(store, snapshot.root).problems.map(({ message }) => message);
}
