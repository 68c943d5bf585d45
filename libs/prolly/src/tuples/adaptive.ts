/** An adaptive field is `00` and the content, or the content's length as an SQLite4 varint and a blob's address. */
import { ADDRESS_BYTES, type ChunkReader, readAddress } from '@rowhouse/chunks';
import { readBlob } from '../maps/blob.ts';
import { encodeVarint } from './varint.ts';

export function isOutOfBand(bytes: Uint8Array, start: number, end: number): boolean {
  return end > start && bytes[start] !== 0;
}

export function adaptiveContent(bytes: Uint8Array, start: number, end: number, store: ChunkReader): Uint8Array {
  return bytes[start] === 0 ? bytes.subarray(start + 1, end) : readBlob(store, readAddress(bytes, end - ADDRESS_BYTES));
}

const ASSUMED_REFERENCE_BYTES = ADDRESS_BYTES + 1;

/**
 * Which fields go out of band, by Dolt's rule: the largest first, until the tuple is within its target.
 * `inlineSizes` has 0 for a field that is not adaptive, and `size` is the tuple's with everything inline.
 */
export function chooseOutOfBand(inlineSizes: readonly number[], size: number, target: number): Set<number> {
  const savings = inlineSizes.map((inline, field) => {
    const reference = inline > target ? encodeVarint(inline - 1).length + ADDRESS_BYTES : ASSUMED_REFERENCE_BYTES;
    return { field, saving: inline - reference };
  });
  const chosen = new Set<number>();
  let remaining = size;
  for (const { field, saving } of savings.sort((a, b) => b.saving - a.saving)) {
    if (remaining <= target || saving <= 0) break;
    chosen.add(field);
    remaining -= saving;
  }
  return chosen;
}
