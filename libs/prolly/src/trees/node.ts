import { ADDRESS_BYTES, type Address, type ChunkReader, readAddress, requireChunk } from '@rowhouse/chunks';
import { commonLength, readU16 } from '../bytes.ts';
import { corruptMessage, type MessageTable, readMessage } from '../messages/message-reader.ts';
import { decodeRunningCounts } from './counts.ts';
import type { NodeLayout } from './node-layout.ts';

/**
 * A tree node, read in place: its items are ranges of the chunk. An item is a key and a value in a leaf, and
 * a child's last key and address above that. Item `i` ends where item `i + 1` starts.
 */
export class Node {
  readonly layout: NodeLayout;
  readonly bytes: Buffer;
  /** 0 in a leaf. */
  readonly level: number;
  /** The number of items. */
  readonly length: number;
  /** The number of entries in all leaves below. */
  readonly total: number;
  readonly #keys: number;
  readonly #keyOffsets: number;
  readonly #keyWidth: number;
  readonly #values: number;
  readonly #valueOffsets: number;
  readonly #valueWidth: number;
  readonly #counts: number;
  readonly #countsEnd: number;
  #runningCounts: number[] | undefined;
  #view: DataView | undefined;
  /**
   * Internal children stay decoded for as long as their root lives. They are about a hundredth of a tree, and spare
   * each seek all but one visit to the store. For a leaf only the address is kept: the store's cache bounds those.
   */
  #children: (Node | Address | undefined)[] | undefined;

  constructor(chunk: Uint8Array, layout: NodeLayout) {
    const table = readMessage(chunk, layout.id, layout.slots);
    this.layout = layout;
    this.bytes = table.chunk;
    this.level = table.u8(layout.level);
    this.#keys = vector(table, layout.keys, 1);
    this.#keyOffsets = vector(table, layout.keyOffsets, 2);
    this.#keyWidth = layout.keyBytes ?? 0;
    const keyBytes = table.lengthAt(this.#keys);
    this.length =
      this.#keyWidth > 0 ? Math.floor(keyBytes / this.#keyWidth) : Math.max(0, table.lengthAt(this.#keyOffsets) - 1);
    const addresses = this.level > 0 || layout.addressValues === true;
    this.#values = vector(table, addresses ? layout.children : layout.values, 1);
    this.#valueOffsets = addresses ? 0 : vector(table, layout.valueOffsets, 2);
    this.#valueWidth = addresses ? ADDRESS_BYTES : 0;
    this.#counts = vector(table, layout.counts, 1);
    this.#countsEnd = this.#counts + table.lengthAt(this.#counts);
    this.total = this.level === 0 ? this.length : table.number(layout.total);

    const hasValueOffsets = !addresses && layout.valueOffsets !== undefined && this.length > 0;
    if (
      (hasValueOffsets && table.lengthAt(this.#valueOffsets) !== this.length + 1) ||
      (this.level > 0 && this.length === 0) ||
      this.keyStart(this.length) - this.#keys !== keyBytes ||
      this.valueStart(this.length) - this.#values !== table.lengthAt(this.#values)
    ) {
      throw corruptMessage("a tree node's keys and values do not match");
    }
  }

  keyStart(index: number): number {
    const offsets = this.#keyOffsets;
    return this.#keys + (offsets === 0 ? index * this.#keyWidth : readU16(this.bytes, offsets + 2 * index));
  }

  valueStart(index: number): number {
    const offsets = this.#valueOffsets;
    return this.#values + (offsets === 0 ? index * this.#valueWidth : readU16(this.bytes, offsets + 2 * index));
  }

  /** The bytes of keys and values that come before an item. */
  sizeBefore(index: number): number {
    return this.keyStart(index) - this.#keys + this.valueStart(index) - this.#values;
  }

  key(index: number): Buffer {
    return this.bytes.subarray(this.keyStart(index), this.keyStart(index + 1));
  }

  value(index: number): Buffer {
    return this.bytes.subarray(this.valueStart(index), this.valueStart(index + 1));
  }

  /** How many items in a row, up to `limit`, have the same bytes in two nodes of one level, and so the same entries. */
  equalItems(index: number, other: Node, otherIndex: number, limit: number): number {
    this.#view ??= new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    other.#view ??= new DataView(other.bytes.buffer, other.bytes.byteOffset, other.bytes.length);
    const most = Math.min(limit, this.length - index, other.length - otherIndex);
    let key = this.keyStart(index);
    let value = this.valueStart(index);
    const keyShift = other.keyStart(otherIndex) - key;
    const valueShift = other.valueStart(otherIndex) - value;
    for (let count = 0; count < most; count++) {
      const keyEnd = this.keyStart(index + count + 1);
      const valueEnd = this.valueStart(index + count + 1);
      if (
        other.valueStart(otherIndex + count + 1) !== valueEnd + valueShift ||
        other.keyStart(otherIndex + count + 1) !== keyEnd + keyShift ||
        commonLength(this.#view, value, other.#view, value + valueShift, valueEnd - value) < valueEnd - value ||
        commonLength(this.#view, key, other.#view, key + keyShift, keyEnd - key) < keyEnd - key
      ) {
        return count;
      }
      key = keyEnd;
      value = valueEnd;
    }
    return most;
  }

  /** The number of entries in or under the items before this one. */
  entriesBefore(index: number): number {
    if (this.level === 0) return index;
    this.#runningCounts ??= decodeRunningCounts(this.bytes, this.#counts, this.#countsEnd, this.length);
    return this.#runningCounts[index];
  }

  child(index: number, store: ChunkReader): Node {
    this.#children ??= new Array(this.length);
    const known = this.#children[index];
    if (typeof known === 'object') return known;
    const address = known ?? readAddress(this.bytes, this.valueStart(index));
    const child = new Node(requireChunk(store, address), this.layout);
    if (child.level !== this.level - 1 || child.length === 0) {
      throw corruptMessage(`tree node ${address} does not fit under its parent`);
    }
    this.#children[index] = child.level > 0 ? child : address;
    return child;
  }
}

function vector(table: MessageTable, slot: number | undefined, elementBytes: number): number {
  return slot === undefined ? 0 : table.vectorStart(slot, elementBytes);
}
