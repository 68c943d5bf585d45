import { closeSync, fstatSync, openSync } from 'node:fs';
import { type Address, addressOf } from '../address.ts';
import { corrupt } from '../errors.ts';
import { ARCHIVE_SIGNATURE, readArchiveIndex } from './archive-format.ts';
import type { ChunkIndex, ChunkSpan } from './chunk-index.ts';
import { decodeDictionary, decodeRecord, decodeZstdChunk } from './compression.ts';
import { readBriefly, readFully } from './disk.ts';
import { type FileBytes, readTableIndex, TABLE_MAGIC } from './table-format.ts';

export const ARCHIVE_SUFFIX = '.darc';
const MAX_CACHED_DICTIONARIES = 64;

/** An open table file or archive. Its index is in memory; chunks are read as they are asked for. */
export class ChunkFile {
  readonly path: string;
  readonly size: number;
  readonly isArchive: boolean;
  readonly #label: string;
  readonly #index: ChunkIndex;
  readonly #dictionaries = new Map<number, Buffer>();
  #descriptor: number;

  /** The file's own last bytes say which kind it is. Errors call it by `label`. */
  constructor(path: string, label: string = path) {
    const descriptor = openSync(path, 'r');
    try {
      const file: FileBytes = {
        label,
        size: fstatSync(descriptor).size,
        read: (offset, length) => readFully(descriptor, label, Buffer.allocUnsafe(length), offset),
      };
      const ending = file.size < 8 ? Buffer.alloc(8) : file.read(file.size - 8, 8);
      this.isArchive = ending.subarray(1).equals(ARCHIVE_SIGNATURE);
      if (!this.isArchive && !ending.equals(TABLE_MAGIC)) {
        throw corrupt(label, 'it does not end as a table file or an archive does, so it may be cut short');
      }
      this.#index = this.isArchive ? readArchiveIndex(file) : readTableIndex(file);
      this.size = file.size;
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
    this.path = path;
    this.#label = label;
    this.#descriptor = descriptor;
  }

  get chunkCount(): number {
    return this.#index.count;
  }

  /** Where the chunks end and the index begins. */
  get dataEnd(): number {
    return this.#index.dataEnd;
  }

  has(address: Address): boolean {
    return this.#index.find(address) >= 0;
  }

  locate(address: Address): ChunkSpan | undefined {
    const entry = this.#index.find(address);
    return entry < 0 ? undefined : this.#index.spanAt(entry);
  }

  get(address: Address): Uint8Array | undefined {
    const span = this.locate(address);
    if (span === undefined) return undefined;
    // No checksum covers an archive's zstd frames, or the index that pairs an address with a span.
    return this.isArchive ? this.#checked(address, this.#decode(span)) : this.#decode(span);
  }

  /** Every chunk in the file's order, each checked against its address. */
  *chunks(): Generator<[Address, Uint8Array]> {
    for (const entry of this.#index.entriesInFileOrder()) {
      const address = this.#index.addressAt(entry);
      yield [address, this.#checked(address, this.#decode(this.#index.spanAt(entry)))];
    }
  }

  close(): void {
    if (this.#descriptor >= 0) closeSync(this.#descriptor);
    // The system reuses descriptors, so a late read must fail rather than reach another file.
    this.#descriptor = -1;
  }

  #checked(address: Address, chunk: Buffer): Buffer {
    if (addressOf(chunk) !== address) throw corrupt(this.#label, `chunk ${address} does not match its hash`);
    return chunk;
  }

  #decode(span: ChunkSpan): Buffer {
    const dictionary = span.dictionaryLength === 0 ? undefined : this.#dictionary(span);
    const bytes = readBriefly(this.#descriptor, this.#label, span.offset, span.length);
    return dictionary ? decodeZstdChunk(bytes, dictionary, this.#label) : decodeRecord(bytes, this.#label);
  }

  #dictionary({ dictionaryOffset, dictionaryLength }: ChunkSpan): Buffer {
    let dictionary = this.#dictionaries.get(dictionaryOffset);
    if (dictionary === undefined) {
      const frame = readBriefly(this.#descriptor, this.#label, dictionaryOffset, dictionaryLength);
      dictionary = decodeDictionary(frame, this.#label);
      if (this.#dictionaries.size === MAX_CACHED_DICTIONARIES) this.#dictionaries.clear();
      this.#dictionaries.set(dictionaryOffset, dictionary);
    }
    return dictionary;
  }
}
