import { ADDRESS_BYTES, type ChunkReader, readAddress } from '@rowhouse/chunks';
import {
  Decimal,
  datetimeFromDays,
  daysFromDate,
  type Integer,
  Json,
  toInteger,
  type Value,
  ZERO_DATE,
} from '@rowhouse/values';
import { asBuffer, readI32, readU16, readU32 } from '../bytes.ts';
import { readBlob } from '../maps/blob.ts';
import { adaptiveContent } from './adaptive.ts';
import { Encoding } from './encoding.ts';

export const ZERO_YEAR = 255;
export const FIRST_YEAR = 1901;
/** An exponent and a sign come before a decimal's coefficient. */
export const DECIMAL_HEADER_BYTES = 5;

const float = new DataView(new ArrayBuffer(8));

/** Reads one field's bytes, which are not empty. */
export type FieldReader = (bytes: Uint8Array, start: number, end: number, store: ChunkReader) => Value;

function joinInteger(high: number, low: number): Integer {
  if (high === 0) return low;
  // Past 2^53 the sum may have been rounded.
  const value = high * 2 ** 32 + low;
  return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low);
}

function readSigned64(bytes: Uint8Array, start: number): Integer {
  return joinInteger(readI32(bytes, start + 4), readU32(bytes, start));
}

function readUnsigned64(bytes: Uint8Array, start: number): Integer {
  return joinInteger(readU32(bytes, start + 4), readU32(bytes, start));
}

function readFloat32(bytes: Uint8Array, start: number): number {
  float.setInt32(0, readI32(bytes, start));
  return float.getFloat32(0);
}

function readFloat64(bytes: Uint8Array, start: number): number {
  float.setInt32(0, readI32(bytes, start + 4));
  float.setInt32(4, readI32(bytes, start));
  return float.getFloat64(0);
}

function readDate(bytes: Uint8Array, start: number): Integer {
  const month = bytes[start + 1];
  return month === 0 ? ZERO_DATE : datetimeFromDays(daysFromDate(readU16(bytes, start + 2), month, bytes[start]));
}

export function readDecimal(bytes: Uint8Array, start: number, end: number): Decimal {
  let magnitude: Integer = 0;
  for (let at = start + DECIMAL_HEADER_BYTES; at < end; at++) magnitude = magnitude * 256 + bytes[at];
  if (magnitude > Number.MAX_SAFE_INTEGER) {
    magnitude = toInteger(BigInt(`0x${asBuffer(bytes).toString('hex', start + DECIMAL_HEADER_BYTES, end)}`));
  }
  const negative = bytes[start + 4] === 255 && magnitude !== 0;
  return Decimal.fromExponent(negative ? -magnitude : magnitude, readI32(bytes, start));
}

/** Up to this length, building an ASCII string in JavaScript beats the call into the runtime. */
const SHORT_TEXT_BYTES = 16;
const codeArrays = Array.from({ length: SHORT_TEXT_BYTES + 1 }, (_, length) => Array.from({ length }, () => 0));

function readText(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= SHORT_TEXT_BYTES) {
    const codes = codeArrays[end - start];
    let seen = 0;
    for (let i = 0; i < codes.length; i++) {
      codes[i] = bytes[start + i];
      seen |= codes[i];
    }
    if (seen < 128) return String.fromCharCode.apply(null, codes);
  }
  return asBuffer(bytes).toString(undefined, start, end);
}

function readAdaptiveText(bytes: Uint8Array, start: number, end: number, store: ChunkReader): string {
  return bytes[start] === 0 ? readText(bytes, start + 1, end) : readAddressedBytes(bytes, start, end, store).toString();
}

function readAddressedBytes(bytes: Uint8Array, _start: number, end: number, store: ChunkReader): Buffer {
  return readBlob(store, readAddress(bytes, end - ADDRESS_BYTES));
}

const readWhole: FieldReader = (bytes, start, end) => bytes.subarray(start, end);
const readTerminated: FieldReader = (bytes, start, end) => bytes.subarray(start, end - 1);

export const FIELD_READERS: Readonly<Record<Encoding, FieldReader>> = {
  [Encoding.Int8]: (bytes, start) => (bytes[start] << 24) >> 24,
  [Encoding.Uint8]: (bytes, start) => bytes[start],
  [Encoding.Int16]: (bytes, start) => (readU16(bytes, start) << 16) >> 16,
  [Encoding.Uint16]: readU16,
  [Encoding.Int32]: readI32,
  [Encoding.Uint32]: readU32,
  [Encoding.Int64]: readSigned64,
  [Encoding.Uint64]: readUnsigned64,
  [Encoding.Float32]: readFloat32,
  [Encoding.Float64]: readFloat64,
  [Encoding.Bit64]: readUnsigned64,
  [Encoding.Hash128]: readWhole,
  [Encoding.Year]: (bytes, start) => (bytes[start] === ZERO_YEAR ? 0 : bytes[start] + FIRST_YEAR),
  [Encoding.Date]: readDate,
  [Encoding.Time]: readSigned64,
  [Encoding.Datetime]: readSigned64,
  [Encoding.Enum]: readU16,
  [Encoding.Set]: readUnsigned64,
  [Encoding.BytesAddress]: readAddressedBytes,
  [Encoding.CommitAddress]: readWhole,
  [Encoding.StringAddress]: (bytes, start, end, store) => readAddressedBytes(bytes, start, end, store).toString(),
  [Encoding.JsonAddress]: (bytes, start, end, store) =>
    Json.fromStored(readAddressedBytes(bytes, start, end, store).toString() || 'null'),
  [Encoding.Cell]: readWhole,
  [Encoding.GeometryAddress]: readAddressedBytes,
  [Encoding.String]: (bytes, start, end) => readText(bytes, start, end - 1),
  [Encoding.Bytes]: readTerminated,
  [Encoding.Decimal]: readDecimal,
  [Encoding.Json]: (bytes, start, end) => Json.fromStored(readText(bytes, start, end - 1)),
  [Encoding.Geometry]: readTerminated,
  [Encoding.StringAdaptive]: readAdaptiveText,
  [Encoding.BytesAdaptive]: adaptiveContent,
  [Encoding.GeometryAdaptive]: adaptiveContent,
  [Encoding.JsonAdaptive]: (bytes, start, end, store) => Json.fromStored(readAdaptiveText(bytes, start, end, store)),
};

export function fieldReader(encoding: Encoding, scale: number | undefined): FieldReader {
  if (encoding !== Encoding.Decimal || scale === undefined) return FIELD_READERS[encoding];
  return (bytes, start, end) => readDecimal(bytes, start, end).rescale(scale);
}
