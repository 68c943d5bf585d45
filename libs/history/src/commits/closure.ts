import type { ChunkWriter } from '@rowhouse/chunks';
import { CLOSURE_FORMAT, closureKey, diffTrees, readClosureKey, Tree } from '@rowhouse/prolly';
import { type Commit, readCommit } from './commit.ts';

/** Enough to place a commit among its ancestors and descendants. */
export type CommitPlace = Pick<Commit, 'height' | 'address'>;

export function comparePlaces(a: CommitPlace, b: CommitPlace): number {
  return a.height - b.height || (a.address < b.address ? -1 : a.address > b.address ? 1 : 0);
}

/** Every ancestor, ordered by height and then by address. */
export function closureOf(store: ChunkWriter, commit: Pick<Commit, 'closure'> | undefined): Tree {
  return commit?.closure ? Tree.load(store, CLOSURE_FORMAT, commit.closure) : Tree.empty(store, CLOSURE_FORMAT);
}

/** In order, what the closure of a child of these parents holds beyond the first parent's closure. */
export function closureAdditions(store: ChunkWriter, parents: readonly Commit[]): CommitPlace[] {
  const inherited = closureOf(store, parents[0]);
  const added = new Map<string, CommitPlace>();
  for (const parent of parents) {
    if (!inherited.has(closureKey(parent.height, parent.address))) added.set(parent.address, parent);
  }
  for (const parent of parents.slice(1)) {
    for (const change of diffTrees(inherited, closureOf(store, parent))) {
      if (change.before !== undefined) continue;
      const place = readClosureKey(change.key);
      added.set(place.address, place);
    }
  }
  return [...added.values()].sort(comparePlaces);
}

/** A commit counts as its own ancestor. */
export function isAncestor(store: ChunkWriter, ancestor: CommitPlace, descendant: Commit): boolean {
  if (ancestor.height >= descendant.height) return ancestor.address === descendant.address;
  return closureOf(store, descendant).has(closureKey(ancestor.height, ancestor.address));
}

/** The ancestors that are no higher than `top`, from the highest down. */
function* ancestorsDownFrom(store: ChunkWriter, commit: Commit, top: CommitPlace): Generator<CommitPlace, undefined> {
  const closure = closureOf(store, commit);
  const high = closure.boundAt(closureKey(top.height, top.address), true);
  for (const cursor = closure.scan({ high }, true); cursor.next(); ) yield readClosureKey(cursor.key());
}

/** The highest common ancestor, and among equals the one that Dolt picks. Unrelated histories have none. */
export function mergeBase(store: ChunkWriter, a: Commit, b: Commit): Commit | undefined {
  if (isAncestor(store, a, b)) return a;
  if (isAncestor(store, b, a)) return b;
  const [left, right] = [ancestorsDownFrom(store, a, b), ancestorsDownFrom(store, b, a)];
  let [ours, theirs] = [left.next().value, right.next().value];
  while (ours && theirs) {
    const order = comparePlaces(ours, theirs);
    if (order === 0) return readCommit(store, ours.address);
    if (order > 0) ours = left.next().value;
    else theirs = right.next().value;
  }
  return undefined;
}

/** How many commits only `commit` has, and how many only `base` has. No commit is read. */
export function countDivergence(store: ChunkWriter, commit: Commit, base: Commit): { ahead: number; behind: number } {
  let ahead = isAncestor(store, commit, base) ? 0 : 1;
  let behind = isAncestor(store, base, commit) ? 0 : 1;
  for (const change of diffTrees(closureOf(store, base), closureOf(store, commit))) {
    const { address } = readClosureKey(change.key);
    if (address === commit.address || address === base.address) continue;
    if (change.before === undefined) ahead++;
    else behind++;
  }
  return { ahead, behind };
}
