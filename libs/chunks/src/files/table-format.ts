import { ADDRESS_BYTES, type Address, addressOf, writeAddress } from '../address.ts';
import { corrupt } from '../errors.ts';
import { ChunkIndex, INDEX_BYTES_PER_CHUNK, MAX_CHUNKS_PER_FILE, PREFIX_BYTES, SUFFIX_BYTES } from './chunk-index.ts';

/*
 * A table file of N chunks, big-endian. A chunk's ordinal is the position of its record.
 *
 *   records   N, back to back
 *   prefixes  N x (first 8 address bytes, u32 ordinal), sorted
 *   lengths   N x u32 record length, by ordinal
 *   suffixes  N x last 12 address bytes, by ordinal
 *   footer    u32 N, u64 uncompressed bytes, magic number
 */
export const TABLE_MAGIC = Buffer.from('ffb5d8c22463ee50', 'hex');
const FOOTER_BYTES = 20;
const PREFIX_ENTRY_BYTES = PREFIX_BYTES + 4;

/** A file of known size, whose bytes are read on demand. */
export interface FileBytes {
  readonly label: string;
  readonly size: number;
  read(offset: number, length: number): Buffer;
}

export function readTableIndex(file: FileBytes): ChunkIndex {
  if (file.size < FOOTER_BYTES) throw corrupt(file.label, 'it is too short to be a table file');
  const count = file.read(file.size - FOOTER_BYTES, 4).readUInt32BE();
  const dataEnd = file.size - FOOTER_BYTES - count * INDEX_BYTES_PER_CHUNK;
  if (dataEnd < 0 || count > MAX_CHUNKS_PER_FILE) {
    throw corrupt(file.label, `its footer counts ${count} chunks, more than it can hold`);
  }
  const bytes = file.read(dataEnd, count * INDEX_BYTES_PER_CHUNK);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lengthsAt = count * PREFIX_ENTRY_BYTES;
  const suffixesAt = lengthsAt + count * 4;

  const ends = new Float64Array(count + 1);
  for (let ordinal = 0; ordinal < count; ordinal++) {
    ends[ordinal + 1] = ends[ordinal] + view.getUint32(lengthsAt + ordinal * 4);
  }
  if (ends[count] !== dataEnd) throw corrupt(file.label, `its index lists ${ends[count]} bytes of ${dataEnd}`);

  const index = new ChunkIndex(file.label, count, ends);
  for (let entry = 0; entry < count; entry++) {
    const ordinal = view.getUint32(entry * PREFIX_ENTRY_BYTES + PREFIX_BYTES);
    index.setSpans(entry, ordinal + 1, 0);
    index.setAddress(entry, view, entry * PREFIX_ENTRY_BYTES, suffixesAt + ordinal * SUFFIX_BYTES);
  }
  return index;
}

/** All that follows the records, and the name that Dolt gives such a file. `offsets` ends with the records' end. */
export function buildTableTail(
  ordinals: ReadonlyMap<Address, number>,
  offsets: readonly number[],
  uncompressedBytes: number,
): { tail: Buffer; name: Address } {
  const count = ordinals.size;
  const lengthsAt = count * PREFIX_ENTRY_BYTES;
  const suffixesAt = lengthsAt + count * 4;
  const footerAt = count * INDEX_BYTES_PER_CHUNK;
  const tail = Buffer.alloc(footerAt + FOOTER_BYTES);
  const bytes = Buffer.alloc(ADDRESS_BYTES);
  let entryAt = 0;
  for (const address of [...ordinals.keys()].sort()) {
    const ordinal = ordinals.get(address) as number;
    writeAddress(address, bytes);
    for (let i = 0; i < PREFIX_BYTES; i++) tail[entryAt + i] = bytes[i];
    for (let i = 0; i < SUFFIX_BYTES; i++) tail[suffixesAt + ordinal * SUFFIX_BYTES + i] = bytes[PREFIX_BYTES + i];
    tail.writeUInt32BE(ordinal, entryAt + PREFIX_BYTES);
    tail.writeUInt32BE(offsets[ordinal + 1] - offsets[ordinal], lengthsAt + ordinal * 4);
    entryAt += PREFIX_ENTRY_BYTES;
  }
  tail.writeUInt32BE(count, footerAt);
  tail.writeBigUInt64BE(BigInt(uncompressedBytes), footerAt + 4);
  tail.set(TABLE_MAGIC, footerAt + 12);
  return { tail, name: addressOf(tail.subarray(suffixesAt, footerAt)) };
}
