import type { Address } from '../address.ts';
import { buildArchiveTail, type SpanPair } from './archive-format.ts';
import { CHECKSUM_BYTES, compressChunk, encodeFrame, MAX_LITERAL_BYTES, writeRecord } from './compression.ts';
import { DraftFile } from './draft-file.ts';
import type { WrittenFile } from './table-file-writer.ts';

/**
 * A dictionary is simply a chunk, for those that follow it are mostly of the same table. One for each tree node's
 * versions would halve the size again, but `dolt` needs about 300 KB of memory for every dictionary that it meets.
 */
const CHUNKS_PER_DICTIONARY = 8192;
/** A longer chunk is rare, and would be slow as a dictionary. */
const MAX_ARCHIVED_BYTES = 2 ** 16;

/** Streams chunks into a new archive: a third smaller than a table file, and several times slower to read. */
export class ArchiveWriter {
  readonly #folder: string;
  readonly #chunks = new Map<Address, SpanPair>();
  #dictionary: { readonly bytes: Uint8Array; readonly span: number; usesLeft: number } | undefined;
  #ends = [0];
  #file: DraftFile | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  get size(): number {
    return this.#file?.size ?? 0;
  }

  has(address: Address): boolean {
    return this.#chunks.has(address);
  }

  /** The caller vouches for the address, and gives each chunk once. */
  add(address: Address, chunk: Uint8Array): void {
    this.#file ??= new DraftFile(this.#folder);
    const file = this.#file;
    if (chunk.length <= MAX_LITERAL_BYTES || chunk.length > MAX_ARCHIVED_BYTES) {
      const compressed = compressChunk(chunk);
      writeRecord(compressed, file.reserve(compressed.length + CHECKSUM_BYTES), 0);
      this.#chunks.set(address, [0, this.#ends.push(file.size) - 1]);
      return;
    }
    if (!this.#dictionary?.usesLeft)
      this.#dictionary = {
        bytes: chunk,
        span: this.#append(file, encodeFrame(chunk)),
        usesLeft: CHUNKS_PER_DICTIONARY,
      };
    const { bytes, span } = this.#dictionary;
    this.#dictionary.usesLeft--;
    this.#chunks.set(address, [span, this.#append(file, encodeFrame(chunk, bytes))]);
  }

  /** Ends the file, if it has any chunks. The next chunk starts another. */
  finish(): WrittenFile[] {
    const file = this.#file;
    if (file === undefined) return [];
    const { tail, name } = buildArchiveTail(this.#chunks, this.#ends);
    const chunkCount = this.#chunks.size;
    this.#file = undefined;
    this.#chunks.clear();
    this.#dictionary = undefined;
    this.#ends = [0];
    file.finish(tail);
    return [{ path: file.path, name, isArchive: true, chunkCount, size: file.size }];
  }

  discard(): void {
    this.#file?.discard();
    this.#file = undefined;
  }

  #append(file: DraftFile, frame: Buffer): number {
    file.reserve(frame.length).set(frame);
    return this.#ends.push(file.size) - 1;
  }
}
