import type { Address, ChunkWriter } from '@rowhouse/chunks';
import { isAncestor } from './closure.ts';
import { type Commit, readCommit } from './commit.ts';

/**
 * The commits reachable from `heads` but not from `excluded`, children before parents: by height, then newest first.
 * A shallow clone's log ends where its history does.
 */
export function* log(
  store: ChunkWriter,
  heads: readonly Commit[],
  excluded: readonly Commit[] = [],
): Generator<Commit> {
  // Sorted with the next commit last. A parent is lower than its child, so only pending commits can be met again.
  const pending: Commit[] = [];
  const queued = new Set<Address>();
  const enqueue = (commit: Commit): void => {
    if (queued.has(commit.address) || excluded.some((other) => isAncestor(store, commit, other))) return;
    queued.add(commit.address);
    const below = pending.findLastIndex(
      (other) => (other.height - commit.height || other.authorTime - commit.authorTime) < 0,
    );
    pending.splice(below + 1, 0, commit);
  };
  heads.forEach(enqueue);
  for (let commit = pending.pop(); commit; commit = pending.pop()) {
    queued.delete(commit.address);
    yield commit;
    for (const parent of commit.parents) {
      if (!queued.has(parent) && !store.isGhost(parent)) enqueue(readCommit(store, parent));
    }
  }
}
