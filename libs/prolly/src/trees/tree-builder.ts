import { addressBytes, type ChunkWriter, StorageError } from '@rowhouse/chunks';
import { checkEntrySize, closesNode, MAX_ITEMS_BYTES } from './boundary.ts';
import type { EntryCursor } from './cursor.ts';
import type { TreeFormat } from './format.ts';
import { Node } from './node.ts';
import { OpenNode } from './open-node.ts';

/** Builds a tree from left to right, out of new entries and the items of existing trees. It holds one node a level. */
export class TreeBuilder {
  readonly #store: ChunkWriter;
  readonly #format: TreeFormat;
  readonly #levels: OpenNode[] = [new OpenNode()];

  constructor(store: ChunkWriter, format: TreeFormat) {
    this.#store = store;
    this.#format = format;
  }

  /** Keys must ascend. The bytes are copied. */
  add(key: Uint8Array, value: Uint8Array): void {
    checkEntrySize(key.length + value.length);
    this.#add(0, key, value, 0);
  }

  /** As `add`, for the entry that a cursor shows. */
  addEntry({ keyBytes, keyStart, keyEnd, valueBytes, valueStart, valueEnd }: EntryCursor): void {
    const size = keyEnd - keyStart + valueEnd - valueStart;
    checkEntrySize(size);
    const open = this.#roomAt(0, size);
    const before = open.size;
    open.add(keyBytes, keyStart, keyEnd, valueBytes, valueStart, valueEnd, 0);
    this.#closeIfDue(0, before, keyBytes, keyStart, keyEnd);
  }

  /** Adds a leaf that the caller stored itself, and that counts as one entry. */
  addChild(lastKey: Uint8Array, address: Uint8Array): void {
    this.#add(1, lastKey, address, 1);
  }

  /** Whether an item of a node at this level can be added whole: every level below must be between nodes. */
  accepts(level: number): boolean {
    for (let below = Math.min(level, this.#levels.length) - 1; below >= 0; below--) {
      if (this.#levels[below].length > 0) return false;
    }
    return true;
  }

  /**
   * Adds an entry or a whole subtree of another tree. A subtree on that tree's right edge was closed by the tree's
   * end and not by the boundary rule, so nothing may follow it.
   */
  addItem(node: Node, index: number): void {
    this.addItems(node, index, index + 1);
  }

  addItems(node: Node, from: number, to: number): void {
    const { level } = node;
    for (let index = from; index < to; ) {
      const oldSize = node.sizeBefore(index);
      const open = this.#roomAt(level, node.sizeBefore(index + 1) - oldSize);
      const before = open.size;
      // At the same size the rule gives the answer that it gave in the old node, so the keys need not be hashed.
      const unchanged = before === oldSize ? Math.min(to, node.length - 1) : index;
      if (unchanged > index) {
        open.addItems(node, index, unchanged);
        index = unchanged;
      } else {
        open.addItems(node, index, ++index);
        this.#closeIfDue(level, before, node.bytes, node.keyStart(index - 1), node.keyStart(index));
      }
    }
  }

  /** The root, which the store may not hold: a table embeds its root. */
  finish(): Node {
    let level = 0;
    for (; this.#levels.some((open, above) => above > level && open.length > 0); level++) {
      if (this.#levels[level].length > 0) this.#close(level);
    }
    let root = new Node(this.#levels[level].close(this.#format, level), this.#format.layout);
    while (root.level > 0 && root.length === 1) root = root.child(0, this.#store);
    return root;
  }

  #add(level: number, key: Uint8Array, value: Uint8Array, entries: number): void {
    const open = this.#roomAt(level, key.length + value.length);
    const before = open.size;
    open.add(key, 0, key.length, value, 0, value.length, entries);
    this.#closeIfDue(level, before, key, 0, key.length);
  }

  #roomAt(level: number, size: number): OpenNode {
    while (this.#levels.length <= level) this.#levels.push(new OpenNode());
    const open = this.#levels[level];
    if (open.size + size > MAX_ITEMS_BYTES) {
      // Nodes of one child each would stack up without end.
      if (level > 0 && open.length < 2) {
        throw new StorageError('too-large', 'A key is too long to be indexed. Index a prefix of the column instead.');
      }
      this.#close(level);
    }
    return open;
  }

  #closeIfDue(level: number, before: number, bytes: Uint8Array, keyStart: number, keyEnd: number): void {
    const open = this.#levels[level];
    if (level > 0 && open.length === 1) return;
    if (closesNode(level, before, open.size, bytes, keyStart, keyEnd)) this.#close(level);
  }

  #close(level: number): void {
    const open = this.#levels[level];
    const lastKey = open.lastKey();
    const entries = open.total();
    const address = this.#store.put(open.close(this.#format, level));
    this.#add(level + 1, lastKey, addressBytes(address), entries);
  }
}
