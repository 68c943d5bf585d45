import { type Address, reachableChunks, requireChunk, type WrittenFile, writeTableFiles } from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';
import { openSnapshot } from './open-snapshot.ts';
import type { Snapshot, StoredFile } from './snapshot.ts';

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

/** The same from nothing, except that a file in which every chunk is reachable stays as it is. */
export function copyAroundIntact({ from, formerTargets }: Copy): { intact: StoredFile[]; written: WrittenFile[] } {
  using store = openSnapshot(from);
  const roots = [from.root, ...formerTargets.filter((address) => store.has(address))];
  const live = Array.from(reachableChunks(store, roots, walkReferences), ([address]) => address);
  const files = store.ownFiles.filter(
    (file) => live.reduce((count, address) => count + Number(file.has(address)), 0) === file.chunkCount,
  );
  const rest = live
    .values()
    .filter((address) => !files.some((file) => file.has(address)))
    .map((address) => [address, requireChunk(store, address)] as const);
  return {
    intact: from.files.filter((_, at) => files.includes(store.ownFiles[at])),
    written: writeTableFiles(from.scratchFolder, rest),
  };
}
