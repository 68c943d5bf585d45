import { type Address, addressOf, type ChunkWriter, requireChunk } from '@rowhouse/chunks';
import { equalBytes } from '../bytes.ts';
import { runSteps, type Steps } from '../steps.ts';
import { applyEdits } from './apply-edits.ts';
import { type EntryCursor, TreeCursor } from './cursor.ts';
import { type Bound, compareItem, type Edit, type KeyRange, searchNode, type TreeFormat } from './format.ts';
import { Node } from './node.ts';
import { TreeBuilder } from './tree-builder.ts';

/** An immutable ordered map whose shape, and so whose address, depends only on its entries. */
export class Tree {
  readonly store: ChunkWriter;
  readonly format: TreeFormat;
  readonly root: Node;
  #address: Address | undefined;
  #saved = false;

  constructor(store: ChunkWriter, format: TreeFormat, root: Node) {
    this.store = store;
    this.format = format;
    this.root = root;
  }

  static empty(store: ChunkWriter, format: TreeFormat): Tree {
    return new Tree(store, format, new TreeBuilder(store, format).finish());
  }

  static load(store: ChunkWriter, format: TreeFormat, address: Address): Tree {
    const tree = Tree.fromRoot(store, format, requireChunk(store, address));
    tree.#address = address;
    tree.#saved = true;
    return tree;
  }

  /** From a root that another message embeds. */
  static fromRoot(store: ChunkWriter, format: TreeFormat, bytes: Uint8Array): Tree {
    return new Tree(store, format, new Node(bytes, format.layout));
  }

  get count(): number {
    return this.root.total;
  }

  get rootBytes(): Uint8Array {
    return this.root.bytes;
  }

  /** The store holds the root under this address only after `save`. */
  get address(): Address {
    this.#address ??= addressOf(this.root.bytes);
    return this.#address;
  }

  save(): Address {
    if (!this.#saved) this.#address = this.store.put(this.root.bytes);
    this.#saved = true;
    return this.address;
  }

  equals(other: Tree): boolean {
    return this.root === other.root || equalBytes(this.root.bytes, other.root.bytes);
  }

  /** The same nodes under another description, for a schema change that leaves the tuples as they are. */
  withFormat(format: TreeFormat): Tree {
    return format === this.format ? this : new Tree(this.store, format, this.root);
  }

  get(key: Uint8Array): Uint8Array | undefined {
    const { order } = this.format;
    for (let node = this.root; ; ) {
      const index = searchNode(node, key, order, false, this.store);
      if (index === node.length) return undefined;
      if (node.level === 0)
        return compareItem(node, index, key, order, this.store) === 0 ? node.value(index) : undefined;
      node = node.child(index, this.store);
    }
  }

  has(key: Uint8Array): boolean {
    return this.get(key) !== undefined;
  }

  /** A bound at a whole key. */
  boundAt(key: Uint8Array, inclusive: boolean): Bound {
    return { key, order: this.format.order, inclusive };
  }

  scan(range: KeyRange = {}, reverse = false): EntryCursor {
    const start = reverse ? range.high : range.low;
    const gapIn = (node: Node): number => {
      if (start === undefined) return reverse ? node.length : 0;
      return searchNode(node, start.key, start.order, start.inclusive === reverse, this.store);
    };
    return new TreeCursor(this.store, this.root, gapIn, reverse, reverse ? range.low : range.high);
  }

  /** Skips the first `ordinal` entries without reading them. */
  scanFrom(ordinal: number): EntryCursor {
    let remaining = ordinal;
    const gapIn = (node: Node): number => {
      if (node.level === 0) return Math.min(remaining, node.length);
      let index = 0;
      while (index < node.length - 1 && node.entriesBefore(index + 1) <= remaining) index++;
      remaining -= node.entriesBefore(index);
      return index;
    };
    return new TreeCursor(this.store, this.root, gapIn, false);
  }

  /** The number of entries before a range that starts at this bound. */
  ordinalOf(low: Bound): number {
    let ordinal = 0;
    for (let node = this.root; ; ) {
      const index = searchNode(node, low.key, low.order, !low.inclusive, this.store);
      ordinal += node.entriesBefore(index);
      if (node.level === 0 || index === node.length) return ordinal;
      node = node.child(index, this.store);
    }
  }

  /** Exact, for the price of two seeks. */
  countRange({ low, high }: KeyRange): number {
    const end = high === undefined ? this.count : this.ordinalOf({ ...high, inclusive: !high.inclusive });
    return Math.max(0, end - (low === undefined ? 0 : this.ordinalOf(low)));
  }

  /** The edits must be in key order, and are read one at a time. Of several edits to one key, the last counts. */
  apply(edits: Iterable<Edit>): Tree {
    return runSteps(this.applyInSteps(edits));
  }

  *applyInSteps(edits: Iterable<Edit>): Steps<Tree> {
    const root = yield* applyEdits(this.store, this.format, this.root, edits);
    return equalBytes(root.bytes, this.root.bytes) ? this : new Tree(this.store, this.format, root);
  }
}

export function buildTree(store: ChunkWriter, format: TreeFormat, sortedEntries: Iterable<Edit>): Tree {
  return Tree.empty(store, format).apply(sortedEntries);
}
