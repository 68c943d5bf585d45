import type { ChunkReader } from '@rowhouse/chunks';
import { collationOf } from '@rowhouse/values';
import { compareRanges, equalRanges, readI32, readU32 } from '../bytes.ts';
import type { KeyOrder, TreeFormat } from '../trees/format.ts';
import { adaptiveContent } from './adaptive.ts';
import { Encoding, isAdaptive, type TupleField } from './encoding.ts';
import { FIELD_READERS, readDecimal } from './field-reader.ts';
import { TextOrder } from './text-order.ts';
import { fieldStart } from './tuple.ts';

type Rank = NonNullable<TreeFormat['rank']>;

const compareInt32: KeyOrder = (a, aStart, _aEnd, b, bStart) => compareNumbers(readI32(a, aStart), readI32(b, bStart));
const compareUint32: KeyOrder = (a, aStart, _aEnd, b, bStart) => compareNumbers(readU32(a, aStart), readU32(b, bStart));
const compareInt64: KeyOrder = (a, aStart, _aEnd, b, bStart) =>
  compareNumbers(readI32(a, aStart + 4), readI32(b, bStart + 4)) ||
  compareNumbers(readU32(a, aStart), readU32(b, bStart));
const compareUint64: KeyOrder = (a, aStart, _aEnd, b, bStart) =>
  compareNumbers(readU32(a, aStart + 4), readU32(b, bStart + 4)) ||
  compareNumbers(readU32(a, aStart), readU32(b, bStart));

function compareNumbers(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function textOrderOf(field: TupleField): TextOrder {
  return TextOrder.of(collationOf(field.collation ?? 'utf8mb4_0900_bin'));
}

/** Orders two fields' bytes, neither of them empty. */
function fieldOrder(field: TupleField): KeyOrder {
  switch (field.encoding) {
    case Encoding.Int32:
      return compareInt32;
    case Encoding.Uint32:
    case Encoding.Date:
      return compareUint32;
    case Encoding.Int64:
    case Encoding.Time:
    case Encoding.Datetime:
      return compareInt64;
    case Encoding.Uint64:
    case Encoding.Bit64:
    case Encoding.Set:
      return compareUint64;
    case Encoding.Decimal:
      return (a, aStart, aEnd, b, bStart, bEnd) => readDecimal(a, aStart, aEnd).compare(readDecimal(b, bStart, bEnd));
    case Encoding.String: {
      const text = textOrderOf(field);
      return (a, aStart, aEnd, b, bStart, bEnd) => text.compare(a, aStart, aEnd - 1, b, bStart, bEnd - 1);
    }
    default:
      if (isAdaptive(field.encoding)) return adaptiveOrder(field);
      return isNumeric(field.encoding) ? decodedOrder(field.encoding) : compareRanges;
  }
}

function isNumeric(encoding: Encoding): boolean {
  return encoding <= Encoding.Set && encoding !== Encoding.Hash128;
}

function decodedOrder(encoding: Encoding): KeyOrder {
  const read = FIELD_READERS[encoding];
  return (a, aStart, aEnd, b, bStart, bEnd, store) =>
    compareNumbers(read(a, aStart, aEnd, store) as number, read(b, bStart, bEnd, store) as number);
}

function adaptiveOrder(field: TupleField): KeyOrder {
  const text = field.encoding === Encoding.StringAdaptive ? textOrderOf(field) : undefined;
  return (a, aStart, aEnd, b, bStart, bEnd, store) => {
    if (equalRanges(a, aStart, aEnd, b, bStart, bEnd)) return 0;
    const x = adaptiveContent(a, aStart, aEnd, store);
    const y = adaptiveContent(b, bStart, bEnd, store);
    return text === undefined ? Buffer.compare(x, y) : text.compare(x, 0, x.length, y, 0, y.length);
  };
}

/** Orders tuples by these leading fields, NULL first. */
export function tupleOrder(fields: readonly TupleField[]): KeyOrder {
  const orders = fields.map(fieldOrder);
  const general: KeyOrder = (a, aStart, aEnd, b, bStart, bEnd, store) => {
    for (let field = 0, i = aStart, j = bStart; field < orders.length; field++) {
      const iEnd = fieldStart(a, aStart, aEnd, field + 1);
      const jEnd = fieldStart(b, bStart, bEnd, field + 1);
      const sign = i === iEnd || j === jEnd ? iEnd - i - (jEnd - j) : orders[field](a, i, iEnd, b, j, jEnd, store);
      if (sign !== 0) return sign;
      i = iEnd;
      j = jEnd;
    }
    return 0;
  };
  // Most primary keys are one integer. Such a tuple is told by its length and its count of 1, and needs no offsets.
  if (orders.length === 1 && orders[0] === compareInt32) {
    return (a, aStart, aEnd, b, bStart, bEnd, store) =>
      aEnd - aStart === 6 && bEnd - bStart === 6 && a[aEnd - 2] === 1 && b[bEnd - 2] === 1
        ? compareInt32(a, aStart, aEnd, b, bStart, bEnd, store)
        : general(a, aStart, aEnd, b, bStart, bEnd, store);
  }
  if (orders.length === 1 && orders[0] === compareInt64) {
    return (a, aStart, aEnd, b, bStart, bEnd, store) =>
      aEnd - aStart === 10 && bEnd - bStart === 10 && a[aEnd - 2] === 1 && b[bEnd - 2] === 1
        ? compareInt64(a, aStart, aEnd, b, bStart, bEnd, store)
        : general(a, aStart, aEnd, b, bStart, bEnd, store);
  }
  return general;
}

/** The first six bytes as a big-endian number. */
const leadingBytes: Rank = (bytes, start, end) => {
  let number = 0;
  for (let at = start; at < start + 6; at++) number = number * 256 + (at < end ? bytes[at] : 0);
  return number;
};

export function fieldRank(field: TupleField): Rank | undefined {
  const { encoding } = field;
  if (encoding === Encoding.Decimal) return (bytes, start, end) => readDecimal(bytes, start, end).toNumber();
  if (encoding === Encoding.Date) return readU32;
  if (encoding === Encoding.String) {
    const text = textOrderOf(field);
    return (bytes, start, end) => text.leadingRanks(bytes, start, end - 1);
  }
  if (!isNumeric(encoding)) return isAdaptive(encoding) ? undefined : leadingBytes;
  // A number is read without a store.
  const read = FIELD_READERS[encoding] as (
    bytes: Uint8Array,
    start: number,
    end: number,
    store?: ChunkReader,
  ) => unknown;
  return (bytes, start, end) => Number(read(bytes, start, end));
}

/** Ranks tuples by their first field. */
export function tupleRank(first: TupleField): Rank | undefined {
  const rank = fieldRank(first);
  if (rank === undefined) return undefined;
  return (bytes, start, end) => {
    const fieldEnd = fieldStart(bytes, start, end, 1);
    return fieldEnd === start ? -Infinity : rank(bytes, start, fieldEnd);
  };
}
