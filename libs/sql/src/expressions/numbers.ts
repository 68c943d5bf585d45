import {
  Decimal,
  formatValue,
  hasDate,
  type Integer,
  isJsonNumber,
  type Json,
  jsonNumberToDecimal,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  parseInteger,
  type SqlType,
  toInteger,
} from '@rowhouse/values';
import { complain, type EvaluationContext } from './context.ts';
import type { Operand } from './expression.ts';
import { excerpt, identity, type Reader } from './reader.ts';
import { textReader } from './strings.ts';

/** The arithmetic in which a value takes part. */
export type NumberClass = 'integer' | 'decimal' | 'double';

const NUMBER_PREFIX = /^\s*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)?\s*/;
const INTEGER_PREFIX = /^\s*([+-]?\d+)?\s*/;
const INTEGER_DIGITS = { 8: 3, 16: 5, 24: 8, 32: 10, 64: 19 } as const;
/** Digits past these change no DECIMAL and no double, and would only make a huge bigint. */
const MAX_NUMBER_TEXT = 800;

export function isTemporal(type: SqlType): boolean {
  return hasDate(type) || type.kind === 'time';
}

export function isNumber({ kind }: SqlType): boolean {
  return (
    kind === 'integer' ||
    kind === 'decimal' ||
    kind === 'double' ||
    kind === 'float' ||
    kind === 'bit' ||
    kind === 'year'
  );
}

export function numberClass({ type, numericBytes }: Operand): NumberClass {
  if (numericBytes || type.kind === 'integer' || type.kind === 'bit' || type.kind === 'year') return 'integer';
  if (type.kind === 'decimal') return 'decimal';
  if (!isTemporal(type)) return 'double';
  return 'precision' in type && type.precision > 0 ? 'decimal' : 'integer';
}

export function isUnsigned({ type, numericBytes }: Operand): boolean {
  return type.kind === 'integer' ? type.unsigned : type.kind === 'bit' || type.kind === 'year' || numericBytes === true;
}

/** How many digits an exact number has before and after the point. */
export function digitsOf({ type, constant }: Operand): { readonly whole: number; readonly scale: number } {
  if (type.kind === 'decimal') return { whole: type.precision - type.scale, scale: type.scale };
  if (type.kind !== 'integer')
    return { whole: isTemporal(type) ? 14 : 20, scale: 'precision' in type ? type.precision : 0 };
  if (constant !== undefined) return { whole: String(constant).replace('-', '').length, scale: 0 };
  return { whole: INTEGER_DIGITS[type.bits] + (type.bits === 64 && type.unsigned ? 1 : 0), scale: 0 };
}

export function decimalType(whole: number, fraction: number): SqlType & { readonly kind: 'decimal' } {
  const scale = Math.min(fraction, MAX_DECIMAL_SCALE);
  return { kind: 'decimal', precision: Math.max(1, Math.min(whole + scale, MAX_DECIMAL_PRECISION)), scale };
}

/** The greatest value of `DECIMAL(precision, scale)`. */
export function greatestDecimal(precision: number, scale: number): Decimal {
  return new Decimal(parseInteger('9'.repeat(precision)), scale);
}

/** A half goes to the even neighbour, as C's `rint` does for MySQL. */
export function roundDouble(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

function integerOfDouble(value: number): Integer {
  const rounded = roundDouble(value);
  return Number.isSafeInteger(rounded) ? rounded + 0 : BigInt(rounded);
}

/** The number that a text starts with, if any, and whether nothing else follows. */
export function leadingNumber(text: string, pattern = NUMBER_PREFIX): { digits: string | undefined; whole: boolean } {
  const [matched = '', digits] = pattern.exec(text) ?? [];
  return { digits: digits?.slice(0, MAX_NUMBER_TEXT), whole: matched.length === text.length };
}

function digitsReader(
  type: SqlType,
  target: 'INTEGER' | 'DECIMAL' | 'DOUBLE',
  context: EvaluationContext,
): Reader<string> {
  const read = textReader(type, context);
  return (value) => {
    const text = read(value);
    const { digits, whole } = leadingNumber(text, target === 'INTEGER' ? INTEGER_PREFIX : NUMBER_PREFIX);
    if (!whole || (digits === undefined && target !== 'DOUBLE')) {
      complain(context, 1292, `Truncated incorrect ${target} value: '${excerpt(text)}'`);
    }
    return digits ?? '0';
  };
}

function numberOfJson({ node }: Json, context: EvaluationContext): Decimal {
  if (isJsonNumber(node)) return jsonNumberToDecimal(node);
  if (typeof node === 'boolean') return new Decimal(Number(node));
  const { digits = '0', whole } = leadingNumber(typeof node === 'string' ? node : '?');
  if (!whole)
    complain(context, 3156, `Invalid JSON value for CAST to DECIMAL from column ? at row ${context.rowNumber}`);
  return Decimal.parse(digits) ?? Decimal.ZERO;
}

function holdsInteger({ kind }: SqlType): boolean {
  return kind === 'integer' || kind === 'bit' || kind === 'year' || kind === 'enum' || kind === 'set';
}

function integerOfBytes(value: unknown): Integer {
  return toInteger((value as Uint8Array).subarray(-8).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n));
}

/** A date reads as its digits: 20240131, or 20240131093000.5 with a time. */
export function decimalReader({ type, numericBytes }: Operand, context: EvaluationContext): Reader<Decimal> {
  if (type.kind === 'decimal') return identity;
  if (holdsInteger(type)) return (value) => new Decimal(value as Integer);
  if (numericBytes) return (value) => new Decimal(integerOfBytes(value));
  if (type.kind === 'double' || type.kind === 'float') return (value) => Decimal.fromNumber(value as number);
  if (type.kind === 'json') return (value) => numberOfJson(value as Json, context);
  if (isTemporal(type)) {
    const read = textReader(type, context);
    return (value) => Decimal.parse(read(value).replace(/(?!^)[-: ]/g, '')) ?? Decimal.ZERO;
  }
  const read = digitsReader(type, 'DECIMAL', context);
  return (value) => Decimal.parse(read(value)) ?? Decimal.ZERO;
}

function readsAsDecimal({ type, numericBytes }: Operand): boolean {
  return type.kind === 'decimal' || type.kind === 'json' || isTemporal(type) || numericBytes === true;
}

function finite(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}

export function doubleReader(operand: Operand, context: EvaluationContext): Reader<number> {
  const { type } = operand;
  if (type.kind === 'double' || type.kind === 'float' || (type.kind === 'integer' && type.bits < 64)) return identity;
  if (holdsInteger(type)) return Number;
  if (readsAsDecimal(operand)) {
    const read = decimalReader(operand, context);
    return (value) => finite(read(value).toNumber());
  }
  const read = digitsReader(type, 'DOUBLE', context);
  return (value) => finite(Number(read(value)));
}

/** Numbers are rounded, but text is cut at its point. The result may not fit in 64 bits. */
export function integerReader(operand: Operand, context: EvaluationContext): Reader<Integer> {
  const { type } = operand;
  if (holdsInteger(type)) return identity;
  if (type.kind === 'double' || type.kind === 'float') return (value) => integerOfDouble(value as number);
  if (readsAsDecimal(operand)) {
    const read = decimalReader(operand, context);
    return (value) => read(value).toInteger();
  }
  const read = digitsReader(type, 'INTEGER', context);
  return (value) => parseInteger(read(value));
}

const MIN_SIGNED = -(2n ** 63n);
const MAX_SIGNED = 2n ** 63n - 1n;
const MAX_UNSIGNED = 2n ** 64n - 1n;

export function fitsBigint(value: Integer, unsigned: boolean): boolean {
  if (typeof value === 'number') return !unsigned || value >= 0;
  return unsigned ? value >= 0n && value <= MAX_UNSIGNED : value >= MIN_SIGNED && value <= MAX_SIGNED;
}

/**
 * Reads 64 bits as signed or unsigned, as CAST and the bit operators do. A number beyond them stops at the end
 * of the range, where an integer's or a text's bits wrap around.
 */
export function wordReader(operand: Operand, unsigned: boolean, context: EvaluationContext): Reader<Integer> {
  const read = integerReader(operand, context);
  const { kind } = operand.type;
  const saturates = !unsigned && (kind === 'decimal' || kind === 'double' || kind === 'float');
  const greatest = saturates ? MAX_SIGNED : MAX_UNSIGNED;
  return (value) => {
    const integer = read(value);
    if (fitsBigint(integer, unsigned)) return integer;
    const limited = integer < MIN_SIGNED ? MIN_SIGNED : integer > greatest ? greatest : BigInt(integer);
    if (limited !== BigInt(integer)) {
      complain(context, 1292, `Truncated incorrect INTEGER value: '${excerpt(formatValue(value, operand.type))}'`);
    }
    return toInteger(unsigned ? BigInt.asUintN(64, limited) : BigInt.asIntN(64, limited));
  };
}
