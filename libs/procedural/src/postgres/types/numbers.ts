import { Decimal, type Integer, MAX_DECIMAL_SCALE, parseInteger } from '@rowhouse/values';
import { divisionByZero, fail, invalidText, refuse } from '../errors.ts';
import { TYPES } from './types.ts';

export type IntegerKind = 'int2' | 'int4' | 'int8';

const LIMITS: Readonly<Record<IntegerKind, Integer>> = { int2: 2 ** 15, int4: 2 ** 31, int8: 2n ** 63n };
const MOST_DIGITS = 20_000;

export function fitsInteger(value: Integer, kind: IntegerKind): boolean {
  return value < LIMITS[kind] && value >= -LIMITS[kind];
}

export function integerCheck(kind: IntegerKind): (value: Integer) => Integer {
  const limit = kind === 'int8' ? Number.POSITIVE_INFINITY : Number(LIMITS[kind]);
  return (value) =>
    (typeof value === 'number' ? value < limit && value >= -limit : fitsInteger(value, kind))
      ? value
      : fail('22003', `${TYPES[kind].name} out of range`);
}

export function parseWhole(text: string, kind: IntegerKind): Integer {
  if (!/^\s*[+-]?\d+\s*$/.test(text)) invalidText(TYPES[kind].name, text);
  const value = parseInteger(text.trim());
  return fitsInteger(value, kind)
    ? value
    : fail('22003', `value "${text}" is out of range for type ${TYPES[kind].name}`);
}

export function parseNumeric(text: string): Decimal {
  if (/^\s*[+-]?(nan|inf(inity)?)\s*$/i.test(text))
    refuse('NaN and Infinity in the type numeric', 'Use double precision.');
  if (text.length > MOST_DIGITS) fail('22003', 'value overflows numeric format');
  return Decimal.parse(text.trim()) ?? invalidText('numeric', text);
}

export function parseFloating(text: string, type: string): number {
  const special = /^\s*([+-]?)(nan|inf(?:inity)?)\s*$/i.exec(text);
  if (special) return special[2].toLowerCase() === 'nan' ? Number.NaN : Number(`${special[1]}Infinity`);
  if (!/^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text)) invalidText(type, text);
  const value = type === 'real' ? Math.fround(Number(text)) : Number(text);
  return Number.isFinite(value) ? value : fail('22003', `"${text}" is out of range for type ${type}`);
}

/** The shortest digits that read back, with an exponent from 15 digits on, or from 6 for a `real`. */
export function formatFloating(value: number, single: boolean): string {
  if (!Number.isFinite(value) || value === 0) return String(value);
  let shortest = value;
  for (let digits = 1; single && digits <= 9; digits++) {
    shortest = Number(value.toPrecision(digits));
    if (Math.fround(shortest) === value) break;
  }
  const size = Math.abs(shortest);
  if (size >= 1e-4 && size < (single ? 1e6 : 1e15)) return String(shortest);
  return shortest.toExponential().replace(/(?<=e[-+])\d$/, '0$&');
}

/** A column of plain `numeric` keeps 30 decimals, so the zeros that end them are the column's and not the value's. */
export function unpadded(value: Decimal): Decimal {
  return value.scale === MAX_DECIMAL_SCALE ? value.normalize() : value;
}

export function checkedNumeric(value: Decimal): Decimal {
  if (typeof value.coefficient === 'number') return value.scale > 1000 ? value.rescale(1000) : value;
  if (value.scale > 1000) return checkedNumeric(value.rescale(1000));
  return value.fitsWholeDigits(100) || value.fitsWholeDigits(MOST_DIGITS)
    ? value
    : fail('22003', 'value overflows numeric format');
}

/** The place of the leading group of four digits, and that group. PostgreSQL sizes its results by these. */
export function leadingGroup({ coefficient, scale }: Decimal): { weight: number; group: number } {
  if (coefficient === 0) return { weight: 0, group: 0 };
  const digits = String(coefficient).replace('-', '');
  const weight = Math.floor((digits.length - scale - 1) / 4);
  const width = digits.length - scale - weight * 4;
  return { weight, group: Number(digits.padEnd(width, '0').slice(0, width)) };
}

/** To at least 16 significant digits, and no fewer decimals than either operand has. */
export function divideNumeric(dividend: Decimal, divisor: Decimal): Decimal {
  if (divisor.sign === 0) divisionByZero();
  const [above, below] = [leadingGroup(dividend), leadingGroup(divisor)];
  const weight = above.weight - below.weight - (above.group <= below.group ? 1 : 0);
  return dividend.divide(divisor, Math.min(Math.max(16 - weight * 4, dividend.scale, divisor.scale), 1000));
}

export function numericOfFloat(value: number, digits = 15): Decimal {
  return Number.isFinite(value) ? Decimal.fromNumber(Number(value.toPrecision(digits))) : parseNumeric(String(value));
}

export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return (Math.abs(value % 1) === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded) + 0;
}
