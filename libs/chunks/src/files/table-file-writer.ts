import { rmSync } from 'node:fs';
import type { Address } from '../address.ts';
import { CHECKSUM_BYTES, compressChunk, decodeRecord, writeRecord } from './compression.ts';
import { DraftFile } from './draft-file.ts';
import { buildTableTail } from './table-format.ts';

/** A whole, synced file, still under its temporary path. */
export interface WrittenFile {
  readonly path: string;
  readonly name: Address;
  readonly isArchive: boolean;
  readonly chunkCount: number;
  readonly size: number;
}

/** Streams chunks into a new table file, keeping only their addresses in memory. They can be read back meanwhile. */
export class TableFileWriter {
  readonly #folder: string;
  readonly #ordinals = new Map<Address, number>();
  #offsets = [0];
  #uncompressedBytes = 0;
  #file: DraftFile | undefined;

  /** Nothing is made in `folder` before the first chunk. */
  constructor(folder: string) {
    this.#folder = folder;
  }

  get size(): number {
    return this.#file?.size ?? 0;
  }

  has(address: Address): boolean {
    return this.#ordinals.has(address);
  }

  get(address: Address): Uint8Array | undefined {
    const ordinal = this.#ordinals.get(address);
    if (ordinal === undefined || this.#file === undefined) return undefined;
    const offset = this.#offsets[ordinal];
    return decodeRecord(this.#file.read(offset, this.#offsets[ordinal + 1] - offset), this.#file.path);
  }

  /** The caller vouches for the address. A chunk that is already in this file is skipped. */
  add(address: Address, chunk: Uint8Array): void {
    if (this.#ordinals.has(address)) return;
    const compressed = compressChunk(chunk);
    this.#file ??= new DraftFile(this.#folder);
    writeRecord(compressed, this.#file.reserve(compressed.length + CHECKSUM_BYTES), 0);
    this.#ordinals.set(address, this.#ordinals.size);
    this.#offsets.push(this.#file.size);
    this.#uncompressedBytes += chunk.length;
  }

  /** Ends the file, if it has any chunks. The next chunk starts another. */
  finish(): WrittenFile[] {
    const file = this.#file;
    if (file === undefined) return [];
    const { tail, name } = buildTableTail(this.#ordinals, this.#offsets, this.#uncompressedBytes);
    const chunkCount = this.#ordinals.size;
    this.#reset();
    file.finish(tail);
    return [{ path: file.path, name, isArchive: false, chunkCount, size: file.size }];
  }

  /** Deletes the unfinished file, if there is one. */
  discard(): void {
    this.#file?.discard();
    this.#reset();
  }

  #reset(): void {
    this.#file = undefined;
    this.#ordinals.clear();
    this.#offsets = [0];
    this.#uncompressedBytes = 0;
  }
}

/** Keeps the writer's list of addresses, and each upload, to a size that is easy to handle. */
const FILE_BYTES = 2 ** 30;

/** Writes the chunks in order, to as many files as they need. After a failure none is left behind. */
export function writeTableFiles(folder: string, chunks: Iterable<readonly [Address, Uint8Array]>): WrittenFile[] {
  const writer = new TableFileWriter(folder);
  const files: WrittenFile[] = [];
  try {
    for (const [address, chunk] of chunks) {
      writer.add(address, chunk);
      if (writer.size >= FILE_BYTES) files.push(...writer.finish());
    }
    return [...files, ...writer.finish()];
  } catch (error) {
    writer.discard();
    for (const { path } of files) rmSync(path, { force: true });
    throw error;
  }
}
