import type { ChunkReader } from '@rowhouse/chunks';
import { NO_BYTES } from '../bytes.ts';
import { type Bound, compareItem, searchNode } from './format.ts';
import type { Node } from './node.ts';

/** Starts before its first entry: `while (cursor.next())`. The entry is shown in place, so a step allocates nothing. */
export abstract class EntryCursor {
  keyBytes: Uint8Array = NO_BYTES;
  keyStart = 0;
  keyEnd = 0;
  valueBytes: Uint8Array = NO_BYTES;
  valueStart = 0;
  valueEnd = 0;

  abstract next(): boolean;

  /** A view that stays valid after the cursor moves. */
  key(): Uint8Array {
    return this.keyBytes.subarray(this.keyStart, this.keyEnd);
  }

  value(): Uint8Array {
    return this.valueBytes.subarray(this.valueStart, this.valueEnd);
  }
}

export class TreeCursor extends EntryCursor {
  readonly #store: ChunkReader;
  readonly #step: 1 | -1;
  readonly #end: Bound | undefined;
  /** The internal nodes from the root down, and the child taken in each. Emptied once the range's end is in sight. */
  #path: Node[] = [];
  readonly #taken: number[] = [];
  #leaf: Node;
  #index: number;
  #stop = 0;

  /**
   * `gapIn` finds the starting point in each node on the way down: the number of items wholly before it.
   * The cursor moves away from that point until it passes `end`.
   */
  constructor(store: ChunkReader, root: Node, gapIn: (node: Node) => number, reverse: boolean, end?: Bound) {
    super();
    this.#store = store;
    this.#step = reverse ? -1 : 1;
    this.#end = end;
    let node = root;
    while (node.level > 0) {
      const index = Math.min(gapIn(node), node.length - 1);
      this.#path.push(node);
      this.#taken.push(index);
      node = node.child(index, store);
    }
    this.#leaf = node;
    this.#index = reverse ? gapIn(node) - 1 : gapIn(node);
    this.#enterLeaf();
  }

  next(): boolean {
    while (this.#index === this.#stop) if (!this.#nextLeaf()) return false;
    const leaf = this.#leaf;
    const index = this.#index;
    this.keyStart = leaf.keyStart(index);
    this.keyEnd = leaf.keyStart(index + 1);
    this.valueStart = leaf.valueStart(index);
    this.valueEnd = leaf.valueStart(index + 1);
    this.#index = index + this.#step;
    return true;
  }

  #nextLeaf(): boolean {
    const path = this.#path;
    const taken = this.#taken;
    const forward = this.#step === 1;
    let depth = path.length - 1;
    while (depth >= 0 && taken[depth] === (forward ? path[depth].length - 1 : 0)) depth--;
    if (depth < 0) return false;
    taken[depth] += this.#step;
    let node = path[depth].child(taken[depth], this.#store);
    while (++depth < path.length) {
      path[depth] = node;
      taken[depth] = forward ? 0 : node.length - 1;
      node = node.child(taken[depth], this.#store);
    }
    this.#leaf = node;
    this.#index = forward ? 0 : node.length - 1;
    this.#enterLeaf();
    return true;
  }

  /** The end of the range is looked for once a leaf, not once an entry. */
  #enterLeaf(): void {
    const leaf = this.#leaf;
    const end = this.#end;
    const forward = this.#step === 1;
    this.keyBytes = leaf.bytes;
    this.valueBytes = leaf.bytes;
    this.#stop = forward ? leaf.length : -1;
    if (end === undefined || leaf.length === 0) return;
    const sign = this.#step * compareItem(leaf, forward ? leaf.length - 1 : 0, end.key, end.order, this.#store);
    if (sign < 0 || (sign === 0 && end.inclusive)) return;
    const gap = searchNode(leaf, end.key, end.order, end.inclusive === forward, this.#store);
    this.#stop = forward ? Math.max(gap, this.#index) : Math.min(gap - 1, this.#index);
    this.#path = [];
  }
}
