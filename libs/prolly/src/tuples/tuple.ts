/**
 * A tuple is its fields' bytes, a u16 start for every field but the first, and a u16 field count:
 *
 *     | field 0 | field 1 | field 2 | start 1 | start 2 | 3 |
 *
 * A field of no bytes is NULL, and so is one past the count. A tuple knows no types; a descriptor does.
 */
import { xxh3 } from '@node-rs/xxhash';
import { equalRanges, readU16, writeI64 } from '../bytes.ts';

export const EMPTY_TUPLE: Uint8Array = Buffer.alloc(2);

/** Where a field of the tuple at `start`..`end` begins. It ends where the next one begins. */
export function fieldStart(bytes: Uint8Array, start: number, end: number, index: number): number {
  if (index === 0) return start;
  const count = readU16(bytes, end - 2);
  if (count === 0) return start;
  const dataEnd = end - 2 * count;
  return index < count ? start + readU16(bytes, dataEnd + 2 * index - 2) : dataEnd;
}

/** A view of a field's stored bytes; `undefined` for NULL. */
export function fieldBytes(tuple: Uint8Array, index: number): Uint8Array | undefined {
  const start = fieldStart(tuple, 0, tuple.length, index);
  const end = fieldStart(tuple, 0, tuple.length, index + 1);
  return start === end ? undefined : tuple.subarray(start, end);
}

/** Whether two fields have the same stored bytes. */
export function equalFields(a: Uint8Array, aIndex: number, b: Uint8Array, bIndex: number): boolean {
  const aEnd = fieldStart(a, 0, a.length, aIndex + 1);
  const bEnd = fieldStart(b, 0, b.length, bIndex + 1);
  return equalRanges(a, fieldStart(a, 0, a.length, aIndex), aEnd, b, fieldStart(b, 0, b.length, bIndex), bEnd);
}

/** A keyless row's identity: a hash of its value tuple, less the leading count of copies. */
export function keylessId(valueTuple: Uint8Array): Uint8Array {
  const hash = xxh3.xxh128(valueTuple.subarray(8));
  const id = Buffer.allocUnsafe(16);
  writeI64(id, 0, hash);
  writeI64(id, 8, hash >> 64n);
  return id;
}

/** Tells apart the violations of one row, by the JSON that describes each: 128 bits of one hash, and 32 of another. */
export function violationId(info: Uint8Array): Uint8Array {
  const id = (xxh3.xxh128(info) << 32n) | BigInt.asUintN(32, xxh3.xxh64(info, 0x9e3779b97f4a7c15n));
  return Buffer.from(id.toString(16).padStart(40, '0'), 'hex');
}

/** How Dolt's SQL names a conflict: by the row's key and the address of the commit that was merged in. */
export function conflictId(key: Uint8Array, source: Uint8Array): string {
  const hash = xxh3.xxh128(Buffer.concat([key, source]));
  return Buffer.from(hash.toString(16).padStart(32, '0'), 'hex').toString('base64').replace(/=+$/, '');
}
