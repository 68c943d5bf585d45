import { ADDRESS_BYTES, type Address, readAddress, StorageError, unpackAddresses } from '@rowhouse/chunks';
import { asBuffer, readI32, readU16, readU32 } from '../bytes.ts';

export const ENVELOPE_KIND = 0x1b;
const ENVELOPE_BYTES = 4;
const HEADER_BYTES = 12;

export function corruptMessage(reason: string): StorageError {
  return new StorageError('corrupt', `A chunk is malformed: ${reason}. Restore the database from a backup or a clone.`);
}

/** A chunk's four-letter identifier, such as `DCMT`. */
export function messageId(chunk: Uint8Array): string {
  if (chunk.length < HEADER_BYTES || chunk[0] !== ENVELOPE_KIND) throw corruptMessage('it is not a Dolt message');
  if (((chunk[1] << 16) | (chunk[2] << 8) | chunk[3]) !== chunk.length - ENVELOPE_BYTES) {
    throw corruptMessage('its stated length is not its real one');
  }
  return String.fromCharCode(chunk[8], chunk[9], chunk[10], chunk[11]);
}

/** The root table of a chunk or embedded message, which must have this identifier and at most `slots` slots. */
export function readMessage(chunk: Uint8Array, id: string, slots: number): MessageTable {
  const found = messageId(chunk);
  if (found !== id) throw corruptMessage(`it should be a ${id} message, but is ${JSON.stringify(found)}`);
  return new MessageTable(asBuffer(chunk), ENVELOPE_BYTES + readU32(chunk, ENVELOPE_BYTES), slots);
}

/** One FlatBuffers table. Chunks arrive from the network, so every position is checked against the chunk's bounds. */
export class MessageTable {
  readonly chunk: Buffer;
  readonly #position: number;
  readonly #vtable: number;
  readonly #slots: number;

  constructor(chunk: Buffer, position: number, knownSlots: number) {
    this.chunk = chunk;
    this.#position = this.#checked(position, 4);
    this.#vtable = this.#checked(position - readI32(chunk, position), 4);
    const vtableBytes = readU16(chunk, this.#vtable);
    if (vtableBytes < 4 || vtableBytes % 2 !== 0) throw corruptMessage('a table has no valid field list');
    this.#checked(this.#vtable, vtableBytes);
    this.#slots = (vtableBytes - 4) / 2;
    // An unknown field may hold an address, and data behind it would be lost by garbage collection.
    if (this.#slots > knownSlots) {
      throw new StorageError(
        'unsupported',
        `A ${messageId(chunk)} message has fields from a newer Dolt than this Rowhouse knows. Upgrade Rowhouse.`,
      );
    }
  }

  has(slot: number): boolean {
    return this.#field(slot, 0) !== 0;
  }

  u8(slot: number): number {
    const at = this.#field(slot, 1);
    return at === 0 ? 0 : this.chunk[at];
  }

  bool(slot: number): boolean {
    return this.u8(slot) !== 0;
  }

  u16(slot: number, absent = 0): number {
    const at = this.#field(slot, 2);
    return at === 0 ? absent : readU16(this.chunk, at);
  }

  i16(slot: number): number {
    return (this.u16(slot) << 16) >> 16;
  }

  f32(slot: number): number {
    const at = this.#field(slot, 4);
    return at === 0 ? 0 : this.chunk.readFloatLE(at);
  }

  u64(slot: number): bigint {
    const at = this.#field(slot, 8);
    return at === 0 ? 0n : this.chunk.readBigUInt64LE(at);
  }

  /** A 64-bit field that a double holds exactly: a count, a height or a time. */
  number(slot: number): number {
    const at = this.#field(slot, 8);
    return at === 0 ? 0 : readI32(this.chunk, at + 4) * 2 ** 32 + readU32(this.chunk, at);
  }

  /** Where a vector's first element is in the chunk, or 0 if it is absent. */
  vectorStart(slot: number, elementBytes: number): number {
    const at = this.#field(slot, 4);
    return at === 0 ? 0 : this.#vectorAt(at, elementBytes);
  }

  /** The number of elements of the vector that `vectorStart` found. */
  lengthAt(start: number): number {
    return start === 0 ? 0 : readU32(this.chunk, start - 4);
  }

  /** A view into the chunk. */
  bytes(slot: number): Buffer | undefined {
    const start = this.vectorStart(slot, 1);
    return start === 0 ? undefined : this.chunk.subarray(start, start + this.lengthAt(start));
  }

  /** Empty when absent; `has` tells the two apart. */
  string(slot: number): string {
    return this.#stringAt(this.vectorStart(slot, 1));
  }

  /** `undefined` when the field is absent, empty or all zeros. */
  address(slot: number): Address | undefined {
    const bytes = this.bytes(slot);
    if (bytes === undefined || bytes.length === 0) return undefined;
    if (bytes.length !== ADDRESS_BYTES) throw corruptMessage(`an address has ${bytes.length} bytes`);
    return bytes.some((byte) => byte !== 0) ? readAddress(bytes) : undefined;
  }

  addresses(slot: number): Address[] {
    const bytes = this.bytes(slot);
    return bytes === undefined ? [] : unpackAddresses(bytes);
  }

  u16s(slot: number): number[] {
    return this.#elements(slot, 2, (at) => readU16(this.chunk, at));
  }

  u64s(slot: number): bigint[] {
    return this.#elements(slot, 8, (at) => this.chunk.readBigUInt64LE(at));
  }

  strings(slot: number): string[] {
    return this.#elements(slot, 4, (at) => this.#stringAt(this.#vectorAt(at, 1)));
  }

  table(slot: number, knownSlots: number): MessageTable | undefined {
    const at = this.#field(slot, 4);
    return at === 0 ? undefined : new MessageTable(this.chunk, at + readU32(this.chunk, at), knownSlots);
  }

  tables(slot: number, knownSlots: number): MessageTable[] {
    return this.#elements(slot, 4, (at) => new MessageTable(this.chunk, at + readU32(this.chunk, at), knownSlots));
  }

  #elements<Element>(slot: number, elementBytes: number, read: (at: number) => Element): Element[] {
    const start = this.vectorStart(slot, elementBytes);
    const elements: Element[] = [];
    for (let i = 0, length = this.lengthAt(start); i < length; i++) elements.push(read(start + i * elementBytes));
    return elements;
  }

  #stringAt(start: number): string {
    return this.chunk.toString('utf8', start, start + this.lengthAt(start));
  }

  #vectorAt(pointer: number, elementBytes: number): number {
    const at = this.#checked(pointer + readU32(this.chunk, pointer), 4);
    return this.#checked(at + 4, readU32(this.chunk, at) * elementBytes);
  }

  #field(slot: number, size: number): number {
    const offset = slot < this.#slots ? readU16(this.chunk, this.#vtable + 4 + 2 * slot) : 0;
    return offset === 0 ? 0 : this.#checked(this.#position + offset, size);
  }

  #checked(position: number, size: number): number {
    if (position < HEADER_BYTES || position + size > this.chunk.length) throw corruptMessage('a field lies outside it');
    return position;
  }
}
