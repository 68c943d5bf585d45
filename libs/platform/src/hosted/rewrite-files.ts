import { type Address, type WrittenFile, writeTableFiles } from '@rowhouse/chunks';
import { openSnapshot } from './open-snapshot.ts';
import type { Snapshot } from './snapshot.ts';

/** Every chunk of the snapshot's files, once. Each is hashed on the way, so damage on disk is never copied onward. */
export function mergeFiles(snapshot: Snapshot): WrittenFile[] {
  using store = openSnapshot(snapshot);
  const chunks = store.ownFiles.values().flatMap((file) => file.chunks());
  return writeTableFiles(snapshot.scratchFolder, chunks);
}

interface Copy {
  readonly from: Snapshot;
  /** What has been copied already. */
  readonly into: Snapshot;
  /** Kept too, unless an earlier collection has dropped them. */
  readonly formerTargets: readonly Address[];
}

export function copyReachable({ from, into, formerTargets }: Copy): WrittenFile[] {
  using store = openSnapshot(into, from);
  return store.stage([from.root, ...formerTargets.filter((address) => store.has(address))]);
}
