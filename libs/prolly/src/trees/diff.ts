import { compareItem, type KeyRange } from './format.ts';
import { Frontier } from './frontier.ts';
import type { Tree } from './tree.ts';

/** An added entry has no `before`, and a removed one no `after`. */
export interface EntryChange {
  readonly key: Uint8Array;
  /** Other bytes than `key` only when a collation calls two spellings equal. */
  readonly beforeKey: Uint8Array;
  readonly before: Uint8Array | undefined;
  readonly after: Uint8Array | undefined;
}

export interface DiffOptions {
  /** To resume after a key, pass `{ low: tree.boundAt(key, false) }`. */
  readonly range?: KeyRange | undefined;
  /** Reports equal entries too, for when the same bytes mean different things on the two sides. */
  readonly includeUnchanged?: boolean | undefined;
}

/** The changes in key order. Subtrees that both sides share are never read, so the cost follows the change. */
export function* diffTrees(from: Tree, to: Tree, options: DiffOptions = {}): Generator<EntryChange, void, void> {
  const { low, high } = options.range ?? {};
  const old = new Frontier(from, low);
  const now = new Frontier(to, low);
  const passesRange = (side: Frontier): boolean =>
    high !== undefined &&
    compareItem(side.node, side.index, high.key, high.order, to.store) >= (high.inclusive ? 1 : 0);

  while (!old.done || !now.done) {
    const shared = options.includeUnchanged ? 0 : old.sharedItems(now);
    if (shared > 0) {
      if (passesRange(now)) return;
      old.skip(shared);
      now.skip(shared);
    } else if (old.level > 0 || now.level > 0) {
      const level = Math.max(old.level, now.level);
      if (old.level === level) old.descend();
      if (now.level === level) now.descend();
    } else {
      const sign = now.compare(old);
      if (passesRange(sign <= 0 ? now : old)) return;
      const key = sign <= 0 ? now.key() : old.key();
      yield {
        key,
        beforeKey: sign === 0 ? old.key() : key,
        before: sign >= 0 ? old.value() : undefined,
        after: sign <= 0 ? now.value() : undefined,
      };
      if (sign >= 0) old.skip();
      if (sign <= 0) now.skip();
    }
  }
}
