import { ADDRESS_BYTES, type Address, addressOf, writeAddress } from '../address.ts';
import { corrupt, StorageError } from '../errors.ts';
import { ChunkIndex, INDEX_BYTES_PER_CHUNK, MAX_CHUNKS_PER_FILE, PREFIX_BYTES, SUFFIX_BYTES } from './chunk-index.ts';
import type { FileBytes } from './table-format.ts';

/*
 * An archive of S spans and N chunks, big-endian. Entries are sorted by address.
 *
 *   spans       S byte strings, back to back, numbered from 1
 *   span ends   S x u64
 *   prefixes    N x first 8 address bytes
 *   references  N x (u32 dictionary span or 0, u32 data span)
 *   suffixes    N x last 12 address bytes
 *   metadata    JSON
 *   footer      index length (u32; u64 from version 3), u32 S, u32 N, u32 metadata length, 192 unused bytes,
 *               u8 version, signature
 */
export const ARCHIVE_SIGNATURE = Buffer.from('DOLTARC');
const NEWEST_VERSION = 3;
/** The footer after its index length. */
const COUNTS_FROM_END = 212;

function readFooter(file: FileBytes): { version: number; spans: number; count: number; indexAt: number } {
  const version = file.read(file.size - ARCHIVE_SIGNATURE.length - 1, 1)[0];
  if (version < 1 || version > NEWEST_VERSION) {
    throw new StorageError(
      'unsupported',
      `${file.label} is an archive of version ${version}, and Rowhouse reads 1 to ${NEWEST_VERSION}. Upgrade Rowhouse.`,
    );
  }
  const lengthBytes = version < 3 ? 4 : 8;
  const footerAt = file.size - COUNTS_FROM_END - lengthBytes;
  if (footerAt < 0) throw corrupt(file.label, 'it is too short to be an archive');
  const footer = file.read(footerAt, lengthBytes + 12);
  const indexLength = version < 3 ? footer.readUInt32BE() : Number(footer.readBigUInt64BE());
  const spans = footer.readUInt32BE(lengthBytes);
  const count = footer.readUInt32BE(lengthBytes + 4);
  const indexAt = footerAt - footer.readUInt32BE(lengthBytes + 8) - indexLength;
  const fits = indexAt >= 0 && count <= MAX_CHUNKS_PER_FILE && spans <= 2 * MAX_CHUNKS_PER_FILE;
  if (!fits || indexLength !== spans * 8 + count * INDEX_BYTES_PER_CHUNK) {
    throw corrupt(file.label, 'its footer does not match its size');
  }
  return { version, spans, count, indexAt };
}

export function readArchiveIndex(file: FileBytes): ChunkIndex {
  const { version, spans, count, indexAt } = readFooter(file);
  const bytes = file.read(indexAt, spans * 8 + count * INDEX_BYTES_PER_CHUNK);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const prefixesAt = spans * 8;
  const referencesAt = prefixesAt + count * PREFIX_BYTES;
  const suffixesAt = referencesAt + count * 8;

  const ends = new Float64Array(spans + 1);
  for (let span = 0; span < spans; span++) {
    ends[span + 1] = view.getUint32(span * 8) * 2 ** 32 + view.getUint32(span * 8 + 4);
  }
  if (ends[spans] !== indexAt) throw corrupt(file.label, `its index lists ${ends[spans]} bytes of ${indexAt}`);

  const index = new ChunkIndex(file.label, count, ends);
  for (let entry = 0; entry < count; entry++) {
    const dictionarySpan = view.getUint32(referencesAt + entry * 8);
    if (dictionarySpan === 0 && version === 1) throw corrupt(file.label, 'a chunk has no dictionary');
    index.setSpans(entry, view.getUint32(referencesAt + entry * 8 + 4), dictionarySpan);
    index.setAddress(entry, view, prefixesAt + entry * PREFIX_BYTES, suffixesAt + entry * SUFFIX_BYTES);
  }
  return index;
}

/** A chunk's dictionary span, or 0, and its data span. */
export type SpanPair = readonly [dictionary: number, data: number];

/** All that follows the spans, and a name for the file. `ends` starts with a 0. */
export function buildArchiveTail(
  chunks: ReadonlyMap<Address, SpanPair>,
  ends: readonly number[],
): { tail: Buffer; name: Address } {
  const [spans, count] = [ends.length - 1, chunks.size];
  const referencesAt = spans * 8 + count * PREFIX_BYTES;
  const suffixesAt = referencesAt + count * 8;
  const indexLength = suffixesAt + count * SUFFIX_BYTES;
  const metadata = '{}';
  const footerAt = indexLength + metadata.length;
  const tail = Buffer.alloc(footerAt + 8 + COUNTS_FROM_END);
  for (let span = 0; span < spans; span++) tail.writeBigUInt64BE(BigInt(ends[span + 1]), span * 8);
  const bytes = Buffer.alloc(ADDRESS_BYTES);
  for (const [entry, address] of [...chunks.keys()].sort().entries()) {
    const [dictionary, data] = chunks.get(address) as SpanPair;
    writeAddress(address, bytes);
    bytes.copy(tail, spans * 8 + entry * PREFIX_BYTES, 0, PREFIX_BYTES);
    bytes.copy(tail, suffixesAt + entry * SUFFIX_BYTES, PREFIX_BYTES);
    tail.writeUInt32BE(dictionary, referencesAt + entry * 8);
    tail.writeUInt32BE(data, referencesAt + entry * 8 + 4);
  }
  tail.write(metadata, indexLength);
  tail.writeBigUInt64BE(BigInt(indexLength), footerAt);
  for (const [at, value] of [spans, count, metadata.length].entries()) tail.writeUInt32BE(value, footerAt + 8 + 4 * at);
  tail[tail.length - ARCHIVE_SIGNATURE.length - 1] = NEWEST_VERSION;
  tail.set(ARCHIVE_SIGNATURE, tail.length - ARCHIVE_SIGNATURE.length);
  return { tail, name: addressOf(tail) };
}
