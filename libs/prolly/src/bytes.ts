/** Little-endian access without Buffer's argument checks, and ranges of bytes without a view for each. */

export const NO_BYTES: Buffer = Buffer.alloc(0);

export function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readU16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function readI32(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

export function readU32(bytes: Uint8Array, at: number): number {
  return readI32(bytes, at) >>> 0;
}

export function writeU16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
}

export function writeI32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
  bytes[at + 3] = value >> 24;
}

/** Two's complement, so it serves unsigned values too. */
export function writeI64(bytes: Uint8Array, at: number, value: number | bigint): void {
  if (typeof value === 'number') {
    writeI32(bytes, at, value | 0);
    writeI32(bytes, at + 4, Math.floor(value / 2 ** 32) | 0);
  } else {
    writeI32(bytes, at, Number(BigInt.asIntN(32, value)));
    writeI32(bytes, at + 4, Number(BigInt.asIntN(32, value >> 32n)));
  }
}

/** Below this length a loop beats the view and the call that a native copy needs. */
const NATIVE_COPY_BYTES = 48;

/** Gives the position after the copy. */
export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): number {
  const length = end - start;
  if (length < NATIVE_COPY_BYTES) for (let i = 0; i < length; i++) target[at + i] = source[start + i];
  else if (length === source.length) target.set(source, at);
  else target.set(new Uint8Array(source.buffer, source.byteOffset + start, length), at);
  return at + length;
}

export function copyOf(source: Uint8Array, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start);
  copyBytes(source, start, end, copy, 0);
  return copy;
}

/** The same buffer if it has room for `needed` bytes, or else a larger one that starts with its first `used`. */
export function withRoom(buffer: Buffer, used: number, needed: number): Buffer {
  if (needed <= buffer.length) return buffer;
  const grown = Buffer.allocUnsafe(Math.max(needed, 2 * buffer.length));
  buffer.copy(grown, 0, 0, used);
  return grown;
}

export function compareRanges(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  const shared = Math.min(aEnd - aStart, bEnd - bStart);
  for (let i = 0; i < shared; i++) {
    const difference = a[aStart + i] - b[bStart + i];
    if (difference !== 0) return difference;
  }
  return aEnd - aStart - (bEnd - bStart);
}

export function equalRanges(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): boolean {
  return aEnd - aStart === bEnd - bStart && compareRanges(a, aStart, aEnd, b, bStart, bEnd) === 0;
}

/** How many bytes two ranges have in common at their starts, up to `limit`. */
export function commonLength(a: DataView, aStart: number, b: DataView, bStart: number, limit: number): number {
  let length = 0;
  // V8 compares these BigInts as machine words.
  while (length + 8 <= limit && a.getBigInt64(aStart + length, true) === b.getBigInt64(bStart + length, true))
    length += 8;
  while (length < limit && a.getUint8(aStart + length) === b.getUint8(bStart + length)) length++;
  return length;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return equalRanges(a, 0, a.length, b, 0, b.length);
}
