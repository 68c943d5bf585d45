import { crc32c } from '@node-rs/crc32';
import { ADDRESS_BYTES, type Address, readAddress, writeAddress } from '../address.ts';
import { StorageError } from '../errors.ts';
import { CHECKSUM_BYTES, writeRecord } from './compression.ts';
import type { FileBytes } from './table-format.ts';

/*
 * A journal entry is a u32 length, tagged fields, and the CRC-32C of all that, big-endian.
 *
 *   chunk  01 02 | 02 address | 03 record
 *   root   01 01 | 04 u64 Unix seconds | 02 address
 */
const TAG = { kind: 1, address: 2, record: 3, time: 4 };
const KIND = { root: 1, chunk: 2 };

export const MAX_ENTRY_BYTES = 5 * 2 ** 20;
export const ROOT_ENTRY_BYTES = 40;
/** Where a chunk entry's record starts. */
export const RECORD_AT = 28;
const ROOT_ENTRY_START = Buffer.of(0, 0, 0, ROOT_ENTRY_BYTES, TAG.kind, KIND.root);
const WINDOW_BYTES = 2 ** 20;

function sealEntry(entry: Buffer, kind: number): void {
  entry.writeUInt32BE(entry.length);
  entry[4] = TAG.kind;
  entry[5] = kind;
  const end = entry.length - CHECKSUM_BYTES;
  entry.writeUInt32BE(crc32c(entry.subarray(0, end)), end);
}

export function writeChunkEntry(entry: Buffer, address: Address, compressed: Buffer): void {
  entry[6] = TAG.address;
  writeAddress(address, entry, 7);
  entry[RECORD_AT - 1] = TAG.record;
  writeRecord(compressed, entry, RECORD_AT);
  sealEntry(entry, KIND.chunk);
}

export function writeRootEntry(entry: Buffer, root: Address, unixSeconds: number): void {
  entry[6] = TAG.time;
  entry.writeBigUInt64BE(BigInt(unixSeconds), 7);
  entry[15] = TAG.address;
  writeAddress(root, entry, 16);
  sealEntry(entry, KIND.root);
}

export type JournalEntry =
  | { readonly kind: 'chunk'; readonly address: Address; readonly offset: number; readonly length: number }
  | { readonly kind: 'root'; readonly address: Address; readonly unixSeconds: number };

function parseEntry(entry: Buffer, position: number, label: string): JournalEntry {
  const end = entry.length - CHECKSUM_BYTES;
  let kind = 0;
  let address: Address | undefined;
  let unixSeconds = 0;
  let at = 4;
  while (at < end) {
    const tag = entry[at++];
    if (tag === TAG.record && kind === KIND.chunk && address !== undefined) {
      return { kind: 'chunk', address, offset: position + at, length: end - at };
    }
    if (tag === TAG.kind) {
      kind = entry[at++];
    } else if (tag === TAG.address && at + ADDRESS_BYTES <= end) {
      address = readAddress(entry, at);
      at += ADDRESS_BYTES;
    } else if (tag === TAG.time && at + 8 <= end) {
      unixSeconds = Number(entry.readBigUInt64BE(at));
      at += 8;
    } else {
      kind = 0;
      break;
    }
  }
  if (kind === KIND.root && address !== undefined) return { kind: 'root', address, unixSeconds };
  // Its checksum holds, so this is no torn write, and cutting it off could lose commits.
  throw new StorageError('unsupported', `${label} has an entry of unknown kind at byte ${position}. Upgrade Rowhouse.`);
}

/** Reads a journal's entries in order, through a window. */
export class JournalScanner {
  /** The end of the last sound entry so far. */
  position: number;
  readonly #file: FileBytes;
  #window: Buffer = Buffer.alloc(0);
  #windowStart = 0;

  constructor(file: FileBytes, start = 0) {
    this.#file = file;
    this.position = start;
  }

  /** Ends at padding, a torn tail or damage. */
  *entries(): Generator<JournalEntry> {
    for (let entry = this.#entryAt(this.position); entry !== undefined; entry = this.#entryAt(this.position)) {
      yield parseEntry(entry, this.position, this.#file.label);
      this.position += entry.length;
    }
  }

  /** Whether a sound root, with a sound entry after it, lies beyond where the entries ended. */
  hasCommitsBeyond(): boolean {
    for (let position = this.position; position + ROOT_ENTRY_BYTES < this.#file.size; ) {
      const rest = this.#bytesFrom(position, ROOT_ENTRY_BYTES);
      const found = rest.indexOf(ROOT_ENTRY_START);
      const candidate = position + found;
      if (found >= 0 && this.#entryAt(candidate) && this.#entryAt(candidate + ROOT_ENTRY_BYTES)) return true;
      position = found >= 0 ? candidate + 1 : position + rest.length - ROOT_ENTRY_START.length + 1;
    }
    return false;
  }

  #entryAt(position: number): Buffer | undefined {
    const remaining = this.#file.size - position;
    if (remaining < 4) return undefined;
    const length = this.#bytesFrom(position, 4).readUInt32BE();
    if (length <= 4 + CHECKSUM_BYTES || length > MAX_ENTRY_BYTES || length > remaining) return undefined;
    const entry = this.#bytesFrom(position, length).subarray(0, length);
    const end = length - CHECKSUM_BYTES;
    return crc32c(entry.subarray(0, end)) === entry.readUInt32BE(end) ? entry : undefined;
  }

  #bytesFrom(position: number, atLeast: number): Buffer {
    if (position < this.#windowStart || position + atLeast > this.#windowStart + this.#window.length) {
      this.#window = this.#file.read(position, Math.min(Math.max(atLeast, WINDOW_BYTES), this.#file.size - position));
      this.#windowStart = position;
    }
    return this.#window.subarray(position - this.#windowStart);
  }
}
