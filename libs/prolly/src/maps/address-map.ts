import { type Address, addressBytes, type ChunkWriter, readAddress } from '@rowhouse/chunks';
import { asBuffer, compareRanges } from '../bytes.ts';
import type { Edit, TreeFormat } from '../trees/format.ts';
import { ADDRESS_MAP_NODE } from '../trees/node-layout.ts';
import { Tree } from '../trees/tree.ts';

export const ADDRESS_MAP_FORMAT: TreeFormat = { layout: ADDRESS_MAP_NODE, order: compareRanges };

/** An immutable map from names to addresses, in the names' byte order: refs, a root's tables, a table's indexes. */
export class AddressMap {
  readonly tree: Tree;

  private constructor(tree: Tree) {
    this.tree = tree;
  }

  static empty(store: ChunkWriter): AddressMap {
    return new AddressMap(Tree.empty(store, ADDRESS_MAP_FORMAT));
  }

  static fromRoot(store: ChunkWriter, bytes: Uint8Array): AddressMap {
    return new AddressMap(Tree.fromRoot(store, ADDRESS_MAP_FORMAT, bytes));
  }

  get size(): number {
    return this.tree.count;
  }

  get rootBytes(): Uint8Array {
    return this.tree.rootBytes;
  }

  get(name: string): Address | undefined {
    const value = this.tree.get(Buffer.from(name));
    return value === undefined ? undefined : readAddress(value);
  }

  has(name: string): boolean {
    return this.tree.has(Buffer.from(name));
  }

  *entries(prefix = ''): Generator<[string, Address], void, void> {
    const cursor = this.tree.scan({ low: this.tree.boundAt(Buffer.from(prefix), true) });
    while (cursor.next()) {
      const name = asBuffer(cursor.keyBytes).toString('utf8', cursor.keyStart, cursor.keyEnd);
      if (!name.startsWith(prefix)) return;
      yield [name, readAddress(cursor.valueBytes, cursor.valueStart)];
    }
  }

  /** Sets each name, or deletes it given `undefined`. The changes may come in any order. */
  with(changes: Iterable<readonly [string, Address | undefined]>): AddressMap {
    const edits: Edit[] = [];
    for (const [name, address] of changes)
      edits.push({ key: Buffer.from(name), value: address && addressBytes(address) });
    const tree = this.tree.apply(edits.sort((a, b) => Buffer.compare(a.key, b.key)));
    return tree === this.tree ? this : new AddressMap(tree);
  }
}
