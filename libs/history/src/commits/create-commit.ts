import type { Address, ChunkWriter } from '@rowhouse/chunks';
import { closureKey } from '@rowhouse/prolly';
import { closureAdditions, closureOf } from './closure.ts';
import { type Commit, encodeCommit, type Person } from './commit.ts';

export interface NewCommit {
  readonly root: Address;
  readonly parents: readonly Commit[];
  readonly message: string;
  readonly author: Person;
  /** Unix milliseconds. */
  readonly time: number;
  /** The author, unless given. */
  readonly committer?: Person;
  /** `time`, unless given. */
  readonly authorTime?: number;
}

const NO_VALUE = new Uint8Array(0);

export function heightAbove(parents: readonly Commit[]): number {
  return 1 + parents.reduce((highest, parent) => Math.max(highest, parent.height), 0);
}

/** Writes the commit. No ref moves. */
export function createCommit(store: ChunkWriter, commit: NewCommit): Commit {
  const { parents } = commit;
  const edits = closureAdditions(store, parents).map(({ height, address }) => ({
    key: closureKey(height, address),
    value: NO_VALUE,
  }));
  const fields = {
    root: commit.root,
    height: heightAbove(parents),
    parents: parents.map((parent) => parent.address),
    closure: parents.length > 0 ? closureOf(store, parents[0]).apply(edits).save() : undefined,
    author: commit.author,
    authorTime: commit.authorTime ?? commit.time,
    committer: commit.committer ?? commit.author,
    commitTime: commit.time,
    message: commit.message,
    signature: '',
  };
  return { address: store.put(encodeCommit(fields)), ...fields };
}
