import { type Address, ZERO_ADDRESS } from '@rowhouse/chunks';
import { BRANCH_PREFIX, type RefChange, TAG_PREFIX } from '@rowhouse/history';
import { LRUCache } from 'lru-cache';
import type { Snapshot } from '../hosted/snapshot.ts';
import type { WorkerPool } from '../workers/pool.ts';
import { type RefEdit, RefList } from './ref-list.ts';
import { historyTask } from './tasks.ts';

/** The refs of one root. */
export interface Refs {
  readonly root: Address;
  readonly branches: RefList;
  /** To the tags' own addresses, not their commits'. */
  readonly tags: RefList;
  /** By their full names. */
  readonly others: RefList;
}

const NONE: Refs = { root: ZERO_ADDRESS, branches: RefList.EMPTY, tags: RefList.EMPTY, others: RefList.EMPTY };
const MOST_REFS = 250_000;

function changed(refs: Refs, changes: readonly RefChange[], root: Address): Refs {
  const [branches, tags, others]: RefEdit[][] = [[], [], []];
  for (const { ref, after } of changes) {
    if (ref.startsWith(BRANCH_PREFIX)) branches.push([ref.slice(BRANCH_PREFIX.length), after]);
    else if (ref.startsWith(TAG_PREFIX)) tags.push([ref.slice(TAG_PREFIX.length), after]);
    else others.push([ref, after]);
  }
  return { root, branches: refs.branches.with(branches), tags: refs.tags.with(tags), others: refs.others.with(others) };
}

/** Keeps each database's refs as last read. When its root moves, a worker sends only what differs. */
export class RefCache {
  readonly #pool: WorkerPool;
  readonly #latest = new LRUCache<number, Refs>({
    maxSize: MOST_REFS,
    sizeCalculation: ({ branches, tags, others }) => Math.min(MOST_REFS, 10 + branches.size + tags.size + others.size),
  });
  readonly #reading = new Map<Address, Promise<Refs>>();

  constructor(pool: WorkerPool) {
    this.#pool = pool;
  }

  async at(snapshot: Snapshot): Promise<Refs> {
    const { databaseId, root } = snapshot;
    const known = this.#latest.get(databaseId) ?? NONE;
    if (known.root === root) return known;
    const reading = this.#reading.get(root) ?? this.#read(snapshot, known).finally(() => this.#reading.delete(root));
    this.#reading.set(root, reading);
    const refs = await reading;
    this.#latest.set(databaseId, refs);
    return refs;
  }

  async #read(snapshot: Snapshot, known: Refs): Promise<Refs> {
    const { since, changes } = await this.#pool.run(historyTask('refsSince'), {
      snapshots: [snapshot],
      since: known.root,
    });
    return changed(since === known.root ? known : NONE, changes, snapshot.root);
  }
}
