import { type Address, addressBytes, packAddresses, StorageError, ZERO_ADDRESS } from '@rowhouse/chunks';
import { copyBytes, writeI32, writeI64, writeU16 } from '../bytes.ts';
import { ENVELOPE_KIND } from './message-reader.ts';

/** The distance from the message's end to something already made. 0 means absent. */
export type Offset = number;

const MAX_MESSAGE_BYTES = 2 ** 24 - 1;

/**
 * Builds a FlatBuffer back to front. A chunk's address depends on its layout, so the order of calls matters:
 * first make the strings, vectors and sub-tables, then `startTable`, add the fields, and `endTable`.
 */
export class MessageBuilder {
  #buffer: Buffer;
  #head: number;
  #largestAlignment = 1;
  #tableStart = 0;
  #fields: Offset[] = [];
  #vtables: Offset[] = [];

  constructor(capacity = 1024) {
    this.#buffer = Buffer.allocUnsafe(capacity);
    this.#head = capacity;
  }

  bytes(bytes: Uint8Array, length = bytes.length): Offset {
    const at = this.#vectorPayload(length, 4);
    copyBytes(bytes, 0, length, this.#buffer, at);
    return this.#endVector(length);
  }

  /** `undefined` is written as twenty zeros. */
  address(address: Address | undefined): Offset {
    return this.bytes(addressBytes(address ?? ZERO_ADDRESS));
  }

  addresses(addresses: readonly Address[]): Offset {
    return this.bytes(packAddresses(addresses));
  }

  string(text: string): Offset {
    const length = Buffer.byteLength(text);
    const at = this.#vectorPayload(length + 1, 4);
    this.#buffer.write(text, at);
    this.#buffer[at + length] = 0;
    return this.#endVector(length);
  }

  u16s(values: ArrayLike<number>, length = values.length): Offset {
    const at = this.#vectorPayload(2 * length, 4);
    const buffer = this.#buffer;
    for (let i = 0; i < length; i++) writeU16(buffer, at + 2 * i, values[i]);
    return this.#endVector(length);
  }

  u64s(values: readonly (number | bigint)[]): Offset {
    const at = this.#vectorPayload(8 * values.length, 8);
    for (let i = 0; i < values.length; i++) writeI64(this.#buffer, at + 8 * i, values[i]);
    return this.#endVector(values.length);
  }

  /** A vector of tables or strings. `make` is called for the last item first. */
  vector<Item>(items: readonly Item[], make: (item: Item, index: number) => Offset): Offset {
    const offsets: Offset[] = new Array(items.length);
    for (let i = items.length - 1; i >= 0; i--) offsets[i] = make(items[i], i);
    const at = this.#vectorPayload(4 * items.length, 4);
    for (let i = 0; i < items.length; i++) writeI32(this.#buffer, at + 4 * i, this.#size - 4 * i - offsets[i]);
    return this.#endVector(items.length);
  }

  strings(texts: readonly string[]): Offset {
    return this.vector(texts, (text) => this.string(text));
  }

  startTable(): this {
    this.#tableStart = this.#size;
    this.#fields = [];
    return this;
  }

  /** Like every `add`, it writes nothing for a default: here, 0. */
  addOffset(slot: number, offset: Offset): this {
    if (offset === 0) return this;
    const at = this.#addField(slot, 4);
    writeI32(this.#buffer, at, this.#size - offset);
    return this;
  }

  addU8(slot: number, value: number): this {
    if (value === 0) return this;
    const at = this.#addField(slot, 1);
    this.#buffer[at] = value;
    return this;
  }

  addBool(slot: number, value: boolean | undefined): this {
    return this.addU8(slot, value ? 1 : 0);
  }

  /** Signed or unsigned. */
  add16(slot: number, value: number, absent = 0): this {
    if (value === absent) return this;
    const at = this.#addField(slot, 2);
    writeU16(this.#buffer, at, value);
    return this;
  }

  addF32(slot: number, value: number): this {
    if (value === 0) return this;
    const at = this.#addField(slot, 4);
    this.#buffer.writeFloatLE(value, at);
    return this;
  }

  /** Signed or unsigned. */
  add64(slot: number, value: number | bigint): this {
    if (value === 0 || value === 0n) return this;
    const at = this.#addField(slot, 8);
    writeI64(this.#buffer, at, value);
    return this;
  }

  endTable(): Offset {
    this.#align(4, 0);
    this.#reserve(4);
    const table = this.#size;
    const entries = this.#fields;
    for (let slot = 0; slot < entries.length; slot++) entries[slot] = entries[slot] ? table - entries[slot] : 0;
    let vtable = this.#vtables.findLast((earlier) => this.#vtableEquals(earlier, entries));
    if (vtable === undefined) {
      const at = this.#reserve(4 + 2 * entries.length);
      writeU16(this.#buffer, at, 4 + 2 * entries.length);
      writeU16(this.#buffer, at + 2, table - this.#tableStart);
      for (let i = 0; i < entries.length; i++) writeU16(this.#buffer, at + 4 + 2 * i, entries[i]);
      vtable = this.#size;
      this.#vtables.push(vtable);
    }
    writeI32(this.#buffer, this.#buffer.length - table, vtable - table);
    return table;
  }

  /** The finished chunk, envelope included. The builder is then ready for another message. */
  finish(root: Offset, id: string): Buffer {
    this.#align(this.#largestAlignment, 8);
    const at = this.#reserve(12);
    const length = this.#size - 4;
    this.#buffer[at] = ENVELOPE_KIND;
    this.#buffer.writeUIntBE(length & MAX_MESSAGE_BYTES, at + 1, 3);
    writeI32(this.#buffer, at + 4, length - root);
    for (let i = 0; i < 4; i++) this.#buffer[at + 8 + i] = id.charCodeAt(i);
    // Not from the shared pool: a cached chunk would keep its whole slab alive.
    const chunk = Buffer.allocUnsafeSlow(this.#size);
    this.#buffer.copy(chunk, 0, at);
    this.#head = this.#buffer.length;
    this.#largestAlignment = 1;
    this.#vtables = [];
    if (length > MAX_MESSAGE_BYTES) {
      throw new StorageError('too-large', `A ${id} message cannot exceed 16 MB. Shorten its text.`);
    }
    return chunk;
  }

  get #size(): number {
    return this.#buffer.length - this.#head;
  }

  /** Like Go's builder, it ignores the table's size: tables that differ only in padding share a vtable. */
  #vtableEquals(vtable: Offset, entries: readonly number[]): boolean {
    const at = this.#buffer.length - vtable;
    if (this.#buffer.readUInt16LE(at) !== 4 + 2 * entries.length) return false;
    return entries.every((entry, i) => this.#buffer.readUInt16LE(at + 4 + 2 * i) === entry);
  }

  #addField(slot: number, size: number): number {
    this.#align(size, 0);
    const at = this.#reserve(size);
    while (this.#fields.length < slot) this.#fields.push(0);
    this.#fields[slot] = this.#size;
    return at;
  }

  #vectorPayload(size: number, alignment: number): number {
    this.#align(alignment, size);
    return this.#reserve(size);
  }

  #endVector(length: number): Offset {
    const at = this.#reserve(4);
    writeI32(this.#buffer, at, length);
    return this.#size;
  }

  #align(alignment: number, coming: number): void {
    if (alignment > this.#largestAlignment) this.#largestAlignment = alignment;
    const padding = -(this.#size + coming) & (alignment - 1);
    const at = this.#reserve(padding);
    for (let i = 0; i < padding; i++) this.#buffer[at + i] = 0;
  }

  /** May replace the buffer, so call it before reading `#buffer`. */
  #reserve(size: number): number {
    if (size > this.#head) {
      const used = this.#size;
      const grown = Buffer.allocUnsafe(2 * (used + size));
      this.#buffer.copy(grown, grown.length - used, this.#head);
      this.#buffer = grown;
      this.#head = grown.length - used;
    }
    this.#head -= size;
    return this.#head;
  }
}
