import { constants, type ZstdOptions, zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import { crc32c } from '@node-rs/crc32';
import { compressSync, uncompressSync } from 'snappy';
import { corrupt, StorageError } from '../errors.ts';

/** A chunk's envelope states its length in three bytes, so no sound chunk is longer. */
export const MAX_CHUNK_BYTES = 2 ** 24 + 3;
/** Snappy's worst case adds a sixth. */
export const MAX_RECORD_BYTES = 20 * 2 ** 20;
export const CHECKSUM_BYTES = 4;
const MAX_DICTIONARY_BYTES = 2 ** 20;

// Without the copy, each result is an external buffer, whose finalizer costs more than the copy does.
const COPY = { copyOutputData: true };

export function compressChunk(chunk: Uint8Array): Buffer {
  if (chunk.length === 0 || chunk.length > MAX_CHUNK_BYTES) {
    throw new StorageError(
      'too-large',
      `A chunk holds from 1 to ${MAX_CHUNK_BYTES} bytes, not ${chunk.length}. Store a large value as a blob tree.`,
    );
  }
  return compressSync(chunk, COPY);
}

/** Up to this size a chunk is mostly addresses, and a call to the compressor costs more than the bytes it saves. */
export const MAX_LITERAL_BYTES = 600;

/** As `compressChunk`, but a small chunk is only wrapped as one snappy literal. For records that will not stay long. */
export function compressChunkQuickly(chunk: Uint8Array): Buffer {
  const { length } = chunk;
  if (length === 0 || length > MAX_LITERAL_BYTES) return compressChunk(chunk);
  // The length as a varint; then the tag of a literal whose length, less one, follows in two bytes.
  const tagAt = length < 128 ? 1 : 2;
  const wrapped = Buffer.allocUnsafe(tagAt + 3 + length);
  wrapped[0] = length < 128 ? length : length | 128;
  wrapped[1] = length >> 7;
  wrapped[tagAt] = 61 << 2;
  wrapped.writeUInt16LE(length - 1, tagAt + 1);
  wrapped.set(chunk, tagAt + 3);
  return wrapped;
}

/** A record is a chunk in raw snappy, then the CRC-32C of those compressed bytes. */
export function writeRecord(compressed: Buffer, target: Buffer, offset: number): void {
  target.set(compressed, offset);
  target.writeUInt32BE(crc32c(compressed), offset + compressed.length);
}

export function decodeRecord(record: Buffer, source: string): Buffer {
  const end = record.length - CHECKSUM_BYTES;
  if (end < 1) throw corrupt(source, 'a chunk record is cut short');
  const compressed = record.subarray(0, end);
  if (crc32c(compressed) !== record.readUInt32BE(end)) throw corrupt(source, 'a chunk fails its checksum');
  // Snappy allocates whatever its header claims, so the claim is checked first.
  const length = claimedLength(compressed);
  if (length < 1 || length > MAX_CHUNK_BYTES) throw corrupt(source, `a chunk claims to hold ${length} bytes`);
  try {
    return uncompressSync(compressed, COPY) as Buffer;
  } catch (cause) {
    throw corrupt(source, 'a chunk is not valid snappy data', cause);
  }
}

function claimedLength(compressed: Buffer): number {
  let length = 0;
  for (let at = 0, scale = 1; at < 5 && at < compressed.length; at++, scale *= 128) {
    length += (compressed[at] & 127) * scale;
    if (compressed[at] < 128) break;
  }
  return length;
}

function decodeFrame(frame: Buffer, options: ZstdOptions, source: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = zstdDecompressSync(frame, options);
  } catch (cause) {
    throw corrupt(source, `a zstd frame is not valid, or expands past ${options.maxOutputLength} bytes`, cause);
  }
  if (bytes.length === 0) throw corrupt(source, 'a zstd frame is empty');
  return bytes;
}

export function encodeFrame(bytes: Uint8Array, dictionary?: Uint8Array): Buffer {
  // On chunks this small, higher levels take longer and save nothing.
  return zstdCompressSync(bytes, { dictionary, chunkSize: 8192, params: { [constants.ZSTD_c_compressionLevel]: 1 } });
}

export function decodeDictionary(frame: Buffer, source: string): Buffer {
  return decodeFrame(frame, { maxOutputLength: MAX_DICTIONARY_BYTES, chunkSize: 8192 }, source);
}

/** An archive's chunk that was compressed with a dictionary. */
export function decodeZstdChunk(frame: Buffer, dictionary: Buffer, source: string): Buffer {
  return decodeFrame(frame, { dictionary, maxOutputLength: MAX_CHUNK_BYTES, chunkSize: 8192 }, source);
}
