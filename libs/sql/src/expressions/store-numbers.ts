import { Decimal, type Integer, type IntegerType, integerRange, type TypeOfKind, toInteger } from '@rowhouse/values';
import { yearNumberReader, yearOf } from './cast.ts';
import type { Operand } from './expression.ts';
import { decimalReader, doubleReader, greatestDecimal, integerReader, leadingNumber, wordReader } from './numbers.ts';
import type { Reader } from './reader.ts';
import type { StoreTarget } from './store-target.ts';
import { bytesReader, isStringLike, textReader } from './strings.ts';

const GREATEST_FLOAT = 3.4028234663852886e38;

function needsParsing({ type, numericBytes }: Operand): boolean {
  return isStringLike(type) && !numericBytes && type.kind !== 'enum' && type.kind !== 'set';
}

function digitsReader({ type }: Operand, kind: 'integer' | 'decimal' | 'double', target: StoreTarget): Reader<string> {
  const read = textReader(type, target.context);
  return (value) => {
    const text = read(value);
    const { digits, whole } = leadingNumber(text);
    if (kind !== 'double' && (digits === undefined || (!whole && kind === 'decimal')))
      target.incorrect(1366, kind, text);
    else if (digits === undefined || !whole) target.truncated();
    return digits ?? '0';
  };
}

function parsingReader(from: Operand, kind: 'integer' | 'decimal', target: StoreTarget): Reader<Decimal> {
  const digits = digitsReader(from, kind, target);
  return (value) =>
    (typeof value === 'string' ? Decimal.parsePlain(value) : undefined) ?? Decimal.parse(digits(value)) ?? Decimal.ZERO;
}

/** Unlike CAST, a column rounds the fraction of a text. */
function roundingReader(from: Operand, target: StoreTarget): Reader<Integer> {
  if (!needsParsing(from)) return integerReader(from, target.context);
  const read = parsingReader(from, 'integer', target);
  return (value) => read(value).toInteger();
}

export function storeInteger(from: Operand, type: IntegerType, target: StoreTarget): Reader<Integer> {
  const read = roundingReader(from, target);
  const [least, greatest] = integerRange(type);
  // Comparing a number with a bigint is slow, so the usual case compares numbers.
  const [low, high] = [Number(least), Number(greatest)];
  return (value) => {
    const integer = read(value);
    if (typeof integer === 'number' ? integer >= low && integer <= high : integer >= least && integer <= greatest) {
      return integer;
    }
    target.outOfRange();
    return integer < least ? least : greatest;
  };
}

export function storeDecimal(
  from: Operand,
  { precision, scale }: TypeOfKind<'decimal'>,
  target: StoreTarget,
): Reader<Decimal> {
  const read: Reader<Decimal> = needsParsing(from)
    ? parsingReader(from, 'decimal', target)
    : decimalReader(from, target.context);
  const greatest = greatestDecimal(precision, scale);
  return (value) => {
    const exact = read(value);
    const rounded = exact.rescale(scale);
    if (!rounded.fitsWholeDigits(precision - scale)) {
      target.outOfRange();
      return rounded.sign < 0 ? greatest.negate() : greatest;
    }
    if (exact.scale > scale && rounded.compare(exact) !== 0) target.noteTruncated();
    return rounded;
  };
}

export function storeDouble(from: Operand, kind: 'float' | 'double', target: StoreTarget): Reader<number> {
  const digits = digitsReader(from, 'double', target);
  const read: Reader<number> = needsParsing(from)
    ? (value) => Number(typeof value === 'string' && Decimal.parsePlain(value) ? value : digits(value))
    : doubleReader(from, target.context);
  const greatest = kind === 'float' ? GREATEST_FLOAT : Number.MAX_VALUE;
  return (value) => {
    const number = read(value);
    if (Math.abs(number) <= greatest) return kind === 'float' ? Math.fround(number) : number;
    target.outOfRange();
    return Math.sign(number) * greatest;
  };
}

/** A string gives its bytes, not its digits. */
export function storeBit(from: Operand, width: number, target: StoreTarget): Reader<Integer> {
  const bytes = bytesReader(from.type, target.context);
  const read: Reader<Integer> = isStringLike(from.type)
    ? (value) => toInteger(BigInt(`0x0${Buffer.from(bytes(value)).toString('hex')}`))
    : wordReader(from, true, target.context);
  const greatest = toInteger(2n ** BigInt(width) - 1n);
  return (value) => {
    const bits = read(value);
    if (bits <= greatest) return bits;
    target.tooLong();
    return greatest;
  };
}

export function storeYear(from: Operand, target: StoreTarget): Reader<number> {
  const read = needsParsing(from) ? roundingReader(from, target) : yearNumberReader(from, target.context);
  return (value) => {
    const year = yearOf(read(value), value);
    if (year === undefined) target.outOfRange();
    return year ?? 0;
  };
}
