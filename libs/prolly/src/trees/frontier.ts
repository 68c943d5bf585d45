import type { ChunkReader } from '@rowhouse/chunks';
import { type Bound, type KeyOrder, searchNode } from './format.ts';
import type { Node } from './node.ts';
import type { Tree } from './tree.ts';

/**
 * The unread part of a tree, seen as a sequence of the largest subtrees that it can be cut into. Its next item is
 * an entry, or a subtree that is read only by `descend`. Diff and merge skip an item that two trees share.
 */
export class Frontier {
  node: Node;
  index = 0;
  done: boolean;
  readonly #store: ChunkReader;
  readonly #order: KeyOrder;
  readonly #path: Node[] = [];
  readonly #taken: number[] = [];

  constructor(tree: Tree, low?: Bound) {
    this.#store = tree.store;
    this.#order = tree.format.order;
    this.node = tree.root;
    this.done = tree.root.length === 0;
    while (low !== undefined) {
      this.index = searchNode(this.node, low.key, low.order, !low.inclusive, this.#store);
      this.done = this.index === this.node.length;
      if (this.done || this.node.level === 0) break;
      this.descend();
    }
  }

  /** 0 when the next item is an entry, and -1 when nothing is left. */
  get level(): number {
    return this.done ? -1 : this.node.level;
  }

  /** Whether the next item is the tree's last. */
  get atLastItem(): boolean {
    return this.index === this.node.length - 1 && this.#path.every((node, i) => this.#taken[i] === node.length - 1);
  }

  key(): Uint8Array {
    return this.node.key(this.index);
  }

  value(): Uint8Array {
    return this.node.value(this.index);
  }

  /** How many of the next items, within their nodes, the two have in common. */
  sharedItems(other: Frontier, limit = this.node.length): number {
    return this.done || this.level !== other.level
      ? 0
      : this.node.equalItems(this.index, other.node, other.index, limit);
  }

  /** Compares the last keys of two frontiers' next items. A frontier that is done comes last. */
  compare(other: Frontier): number {
    if (this.done || other.done) return Number(this.done) - Number(other.done);
    const { node, index } = other;
    const start = this.node.keyStart(this.index);
    const end = this.node.keyStart(this.index + 1);
    return this.#order(
      this.node.bytes,
      start,
      end,
      node.bytes,
      node.keyStart(index),
      node.keyStart(index + 1),
      this.#store,
    );
  }

  descend(): void {
    this.#path.push(this.node);
    this.#taken.push(this.index);
    this.node = this.node.child(this.index, this.#store);
    this.index = 0;
  }

  /** The items must be in one node. */
  skip(count = 1): void {
    this.index += count - 1;
    while (++this.index === this.node.length) {
      const parent = this.#path.pop();
      if (parent === undefined) {
        this.done = true;
        return;
      }
      this.node = parent;
      this.index = this.#taken.pop() as number;
    }
  }
}
