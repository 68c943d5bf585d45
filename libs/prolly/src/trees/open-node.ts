import { copyBytes, copyOf, withRoom } from '../bytes.ts';
import { MessageBuilder, type Offset } from '../messages/message-builder.ts';
import { encodeCounts } from './counts.ts';
import type { TreeFormat } from './format.ts';
import type { Node } from './node.ts';

const message = new MessageBuilder(16384);

/** The items of the node that one level of a tree builder is filling. */
export class OpenNode {
  length = 0;
  /** The bytes of all keys and values. */
  size = 0;
  #keys: Buffer = Buffer.allocUnsafe(1024);
  #values: Buffer = Buffer.allocUnsafe(4000);
  readonly #keyOffsets: number[] = [0];
  readonly #valueOffsets: number[] = [0];
  #counts: number[] = [];
  /** The last items may be a run of an old node's, which is copied in one piece when the run ends. */
  #runNode: Node | undefined;
  #runStart = 0;
  #runEnd = 0;

  /** `entries` counts those under an internal item; it is 0 in a leaf. */
  add(
    keys: Uint8Array,
    keyStart: number,
    keyEnd: number,
    values: Uint8Array,
    valueStart: number,
    valueEnd: number,
    entries: number,
  ): void {
    this.#copyRun();
    const keyAt = this.#keyOffsets[this.length];
    const valueAt = this.#valueOffsets[this.length];
    this.#keys = withRoom(this.#keys, keyAt, keyAt + keyEnd - keyStart);
    this.#values = withRoom(this.#values, valueAt, valueAt + valueEnd - valueStart);
    copyBytes(keys, keyStart, keyEnd, this.#keys, keyAt);
    copyBytes(values, valueStart, valueEnd, this.#values, valueAt);
    this.#record(keyEnd - keyStart, valueEnd - valueStart, entries);
  }

  addItems(node: Node, from: number, to: number): void {
    if (node !== this.#runNode || from !== this.#runEnd) {
      this.#copyRun();
      this.#runNode = node;
      this.#runStart = from;
    }
    this.#runEnd = to;
    const keyOffsets = this.#keyOffsets;
    const valueOffsets = this.#valueOffsets;
    let { length } = this;
    const keyShift = keyOffsets[length] - node.keyStart(from);
    const valueShift = valueOffsets[length] - node.valueStart(from);
    for (let next = from + 1; next <= to; next++) {
      keyOffsets[++length] = node.keyStart(next) + keyShift;
      valueOffsets[length] = node.valueStart(next) + valueShift;
      if (node.level > 0) this.#counts.push(node.entriesBefore(next) - node.entriesBefore(next - 1));
    }
    this.length = length;
    this.size = keyOffsets[length] + valueOffsets[length];
  }

  /** The number of entries in or under the node. */
  total(): number {
    return this.#counts.length === 0 ? this.length : this.#counts.reduce((sum, count) => sum + count, 0);
  }

  lastKey(): Buffer {
    this.#copyRun();
    return copyOf(this.#keys, this.#keyOffsets[this.length - 1], this.#keyOffsets[this.length]);
  }

  /** Makes the chunk, and leaves the node empty. */
  close(format: TreeFormat, level: number): Buffer {
    this.#copyRun();
    const { layout } = format;
    const offsets: Offset[] = new Array(layout.slots).fill(0);
    for (const slot of layout.create) offsets[slot] = this.#createVector(format, level, slot);
    message.startTable();
    for (const slot of layout.add) {
      if (slot === layout.total) message.add64(slot, this.total());
      else if (slot === layout.level) message.addU8(slot, level);
      else if (layout.markers?.includes(slot)) message.addU8(slot, 1);
      else message.addOffset(slot, offsets[slot]);
    }
    this.length = 0;
    this.size = 0;
    this.#counts = [];
    return message.finish(message.endTable(), layout.id);
  }

  #createVector(format: TreeFormat, level: number, slot: number): Offset {
    const { layout } = format;
    if (slot === layout.keys) return message.bytes(this.#keys, this.#keyOffsets[this.length]);
    if (slot === layout.keyOffsets) return message.u16s(this.#keyOffsets, this.length + 1);
    const valuesSlot = level > 0 || layout.addressValues ? layout.children : layout.values;
    if (slot === valuesSlot) return message.bytes(this.#values, this.#valueOffsets[this.length]);
    if (level > 0) return slot === layout.counts ? message.bytes(encodeCounts(this.#counts)) : 0;
    if (slot === layout.valueOffsets) return message.u16s(this.#valueOffsets, this.length + 1);
    if (slot !== layout.addressOffsets || format.findAddresses === undefined) return 0;

    const inKeys = layout.addressesIn === 'keys';
    const [bytes, starts] = inKeys ? [this.#keys, this.#keyOffsets] : [this.#values, this.#valueOffsets];
    const positions: number[] = [];
    for (let i = 0; i < this.length; i++) format.findAddresses(bytes, starts[i], starts[i + 1], positions);
    return positions.length > 0 || inKeys ? message.u16s(positions) : 0;
  }

  #record(keyLength: number, valueLength: number, entries: number): void {
    const index = this.length++;
    this.#keyOffsets[index + 1] = this.#keyOffsets[index] + keyLength;
    this.#valueOffsets[index + 1] = this.#valueOffsets[index] + valueLength;
    this.size += keyLength + valueLength;
    if (entries > 0) this.#counts.push(entries);
  }

  #copyRun(): void {
    const node = this.#runNode;
    if (node === undefined) return;
    this.#runNode = undefined;
    const first = this.length - (this.#runEnd - this.#runStart);
    const keyAt = this.#keyOffsets[first];
    const valueAt = this.#valueOffsets[first];
    this.#keys = withRoom(this.#keys, keyAt, this.#keyOffsets[this.length]);
    this.#values = withRoom(this.#values, valueAt, this.#valueOffsets[this.length]);
    copyBytes(node.bytes, node.keyStart(this.#runStart), node.keyStart(this.#runEnd), this.#keys, keyAt);
    copyBytes(node.bytes, node.valueStart(this.#runStart), node.valueStart(this.#runEnd), this.#values, valueAt);
  }
}
