import { ENTRIES_PER_STEP, type Steps } from '../steps.ts';
import { Frontier } from './frontier.ts';
import { Tree } from './tree.ts';
import { TreeBuilder } from './tree-builder.ts';

/** A key that both sides changed. A version is `undefined` where the entry is absent. */
export interface Collision {
  readonly key: Uint8Array;
  readonly base: Uint8Array | undefined;
  readonly ours: Uint8Array | undefined;
  readonly theirs: Uint8Array | undefined;
}

export interface TreeMergeOptions {
  /** The value to keep, or `undefined` for no entry. Called in key order. */
  readonly resolve: (collision: Collision) => Uint8Array | undefined;
  /** Asks `resolve` even when both sides made the same change. */
  readonly resolveEqualChanges?: boolean;
}

/**
 * Walks three trees in step. Wherever two of them share an item, the result up to that item's last key is one
 * tree's, and its subtrees are taken whole. So the cost follows the overlap of the two changes, not their sizes.
 */
export function* mergeTrees(baseTree: Tree, ourTree: Tree, theirTree: Tree, options: TreeMergeOptions): Steps<Tree> {
  if (theirTree.equals(baseTree)) return ourTree;
  if (ourTree.equals(baseTree)) return theirTree.withFormat(ourTree.format);
  const builder = new TreeBuilder(ourTree.store, ourTree.format);
  const sides = [baseTree, ourTree, theirTree].map((tree) => new Frontier(tree));
  const [base, ours, theirs] = sides;

  for (let round = 1; !base.done || !ours.done || !theirs.done; round++) {
    if (round % ENTRIES_PER_STEP === 0) yield;
    const untouched = base.level === 0 && ours.level === 0 ? base.sharedItems(ours, base.sharedItems(theirs)) : 0;
    if (untouched > 0) {
      builder.addItems(ours.node, ours.index, ours.index + untouched);
      for (const side of sides) side.skip(untouched);
    } else if (agree(base, theirs)) {
      while (!consume(ours, base, builder)) yield;
      skipBoth(base, theirs);
    } else if (agree(base, ours)) {
      while (!consume(theirs, base, builder)) yield;
      skipBoth(base, ours);
    } else if (!options.resolveEqualChanges && agree(ours, theirs)) {
      while (!consume(base, theirs)) yield;
      while (!consume(ours, theirs, builder)) yield;
      if (!theirs.done) theirs.skip();
    } else {
      const level = Math.max(base.level, ours.level, theirs.level);
      if (level === 0) mergeFirstEntry(sides, builder, options);
      else for (const side of sides) if (side.level === level) side.descend();
    }
  }
  return new Tree(ourTree.store, ourTree.format, builder.finish());
}

function agree(a: Frontier, b: Frontier): boolean {
  return a.done ? b.done : a.sharedItems(b, 1) === 1;
}

function skipBoth(a: Frontier, b: Frontier): void {
  if (a.done) return;
  a.skip();
  b.skip();
}

/**
 * Moves `source` past the last key of `limit`'s next item, and gives what it passes to the builder, if any.
 * False means that a step's worth is done, and there is more.
 */
function consume(source: Frontier, limit: Frontier, builder?: TreeBuilder): boolean {
  for (let items = 0; !source.done; items++) {
    if (items === ENTRIES_PER_STEP) return false;
    const sign = source.compare(limit);
    const { level } = source;
    if (sign > 0 && level === 0) return true;
    const whole = builder === undefined || level === 0 || (builder.accepts(level) && !source.atLastItem);
    if (sign > 0 || !whole) {
      source.descend();
      continue;
    }
    builder?.addItem(source.node, source.index);
    source.skip();
    if (sign === 0) return true;
  }
  return true;
}

/** Settles the smallest key, when every side is at an entry and no two of those entries settle it together. */
function mergeFirstEntry(sides: readonly Frontier[], builder: TreeBuilder, options: TreeMergeOptions): void {
  const first = sides.reduce((least, side) => (side.compare(least) < 0 ? side : least));
  const holders = sides.map((side) => (side === first || side.compare(first) === 0 ? side : undefined));
  const [base, ours, theirs] = holders;
  if (base === undefined && (ours === undefined || theirs === undefined)) {
    builder.addItem(first.node, first.index);
  } else if (ours !== undefined || theirs !== undefined || options.resolveEqualChanges) {
    // A side that respelled a key under its collation changed the row, so its spelling stays.
    const keyUnchanged = base !== undefined && ours !== undefined && Buffer.compare(base.key(), ours.key()) === 0;
    const key = ((keyUnchanged ? theirs : ours) ?? ours ?? theirs ?? first).key();
    const value = options.resolve({ key, base: base?.value(), ours: ours?.value(), theirs: theirs?.value() });
    if (value !== undefined) builder.add(key, value);
  }
  for (const side of holders) side?.skip();
}
