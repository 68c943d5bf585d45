import { characterCount, Decimal, formatterFor, type Integer, sliceCharacters, type Value } from '@rowhouse/values';
import { notSupported, overflow, TsqlError } from '../errors.ts';
import { normalXml } from '../xml/documents.ts';
import {
  bytesGuid,
  bytesInteger,
  bytesMoment,
  bytesText,
  bytesWriter,
  guidOfDigits,
  hexOf,
  textBytes,
} from './bytes.ts';
import { type DataType, isForeign, isNumeric, isPadded, isUnicode, LONG_TEXT, MAX, shownName } from './data-type.ts';
import { type DateOrder, orderOfStyle, parseMoment, styledMoment } from './date-styles.ts';
import { BASE_DAY, DAY, type Moment, momentReader, momentValue } from './moment.ts';
import { parseDecimal, parseFloating, parseMoney, parseWhole, styledFloat, styledMoney } from './number-text.ts';

export type Converter = (value: Value) => Value;

export interface ConversionOptions {
  /** CAST or CONVERT, which may do more than an assignment. */
  readonly explicit?: boolean;
  readonly style?: number;
  /** SET DATEFORMAT. */
  readonly dateOrder?: DateOrder;
  /** Makes the error for text or bytes that do not fit. Without it they are cut. */
  readonly tooLong?: (kept: string) => Error;
}

/** Is never given NULL. */
type Reader<Result = Value> = (value: Value) => Result;

export const unchanged: Converter = (value) => value;

const INTEGER_RANGES: Readonly<Record<string, readonly [Integer, Integer]>> = {
  tinyint: [0, 255],
  smallint: [-32_768, 32_767],
  int: [-2_147_483_648, 2_147_483_647],
  bigint: [-(2n ** 63n), 2n ** 63n - 1n],
  smallmoney: [-2_147_483_648, 2_147_483_647],
  money: [-(2n ** 63n), 2n ** 63n - 1n],
};

/** Of money, in ten-thousandths. */
export const rangeOf = ({ name }: DataType): readonly [Integer, Integer] => INTEGER_RANGES[name] ?? [0, 1];
const isOldMoment = ({ name }: DataType): boolean => name === 'datetime' || name === 'smalldatetime';

function fail(error: Error): never {
  throw error;
}

export function withoutPadding(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 32) end--;
  return end === text.length ? text : text.slice(0, end);
}

const unconvertible = (from: DataType, to: DataType): TsqlError =>
  new TsqlError(8114, `Error converting data type ${shownName(from)} to ${shownName(to)}.`);

function momentOfText(text: string, to: DataType, { style, dateOrder = 'mdy' }: ConversionOptions): Moment {
  const moment = parseMoment(text, (style === undefined ? undefined : orderOfStyle(style)) ?? dateOrder);
  if (typeof moment !== 'string') return moment;
  if (moment === 'impossible' && isOldMoment(to)) throw outOfRange('varchar', to);
  throw new TsqlError(241, 'Conversion failed when converting date and/or time from character string.');
}

function outOfRange(from: string, to: DataType): TsqlError {
  return new TsqlError(
    242,
    `The conversion of a ${from} data type to a ${to.name} data type resulted in an out-of-range value.`,
  );
}

/** Reads text, a number or any date or time as a moment. `to` only words the errors. */
export function asMoment(from: DataType, to: DataType, options: ConversionOptions = {}): Reader<Moment> {
  const ofText = (text: Value): Moment => momentOfText(text as string, to, options);
  if (from.family === 'moment') return momentReader(from, ofText);
  if (from.family === 'bytes') return (value) => bytesMoment(value as Uint8Array);
  if (!isNumeric(from)) return ofText;
  const read = asFloat(from, to);
  return (value) => {
    const count = read(value);
    return { days: BASE_DAY + Math.floor(count), ticks: Math.round((count - Math.floor(count)) * DAY), offset: 0 };
  };
}

function asFloat(from: DataType, to: DataType): Reader<number> {
  if (from.family === 'text') return (value) => parseFloating(value as string) ?? fail(unconvertible(from, to));
  if (from.family === 'integer' || from.family === 'float') return Number;
  if (from.family !== 'moment') return (value) => (value as Decimal).toNumber();
  const read = asMoment(from, from);
  return (value) => read(value).days - BASE_DAY + read(value).ticks / DAY;
}

function asDecimal(from: DataType, to: DataType): Reader<Decimal> {
  switch (from.family) {
    case 'integer':
      return (value) => new Decimal(value as Integer);
    case 'money':
    case 'decimal':
      return (value) => value as Decimal;
    case 'bytes':
      if (to.family !== 'money') throw notSupported('Converting binary data to a decimal');
      return (value) => new Decimal(bytesInteger(value as Uint8Array, to), 4);
    case 'text':
      if (to.family !== 'money') return (value) => parseDecimal(value as string) ?? fail(unconvertible(from, to));
      return (value) =>
        parseMoney(value as string) ??
        fail(new TsqlError(235, 'Cannot convert a char value to money. The char value has incorrect syntax.'));
    default: {
      const read = asFloat(from, to);
      return (value) => Decimal.fromNumber(read(value));
    }
  }
}

function asInteger(from: DataType, to: DataType): Reader<Integer> {
  if (from.family === 'integer') return (value) => value as Integer;
  if (from.family === 'bytes') return (value) => bytesInteger(value as Uint8Array, to);
  if (from.family === 'text') {
    const words: Record<string, number> = to.name === 'bit' ? { TRUE: 1, FALSE: 0 } : {};
    const refuse = (text: string): never => {
      if (to.name === 'bigint') throw unconvertible(from, to);
      const shown = `${from.name} value '${text.slice(0, 200)}'`;
      throw new TsqlError(245, `Conversion failed when converting the ${shown} to data type ${to.name}.`);
    };
    return (value) =>
      parseWhole(value as string) ?? words[(value as string).trim().toUpperCase()] ?? refuse(value as string);
  }
  const read = asDecimal(from, to);
  if (to.name === 'bit') return (value) => read(value).sign;
  const rounding = from.family === 'money' || from.family === 'moment' ? 'half-up' : 'down';
  return (value) => read(value).toInteger(rounding);
}

function integerOverflow(value: Integer, from: DataType, to: DataType): TsqlError {
  const isSmall = to.name === 'tinyint' || to.name === 'smallint';
  if (from.family === 'text' && to.name !== 'bigint') {
    const message = `The conversion of the ${from.name} value '${value}' overflowed an ${to.name} column.`;
    return new TsqlError(isSmall ? 244 : 248, message, { reach: 'transaction' });
  }
  if (!isSmall || from.family !== 'integer') return overflow('expression', to.name);
  return new TsqlError(220, `Arithmetic overflow error for data type ${to.name}, value = ${value}.`);
}

function toInteger(from: DataType, to: DataType): Reader {
  const read = asInteger(from, to);
  if (to.name === 'bit') return (value) => Number(read(value) !== 0);
  const [least, most] = rangeOf(to);
  return (value) => {
    const whole = read(value);
    return whole >= least && whole <= most ? whole : fail(integerOverflow(whole, from, to));
  };
}

/** Rounds to the type's scale. */
export function fittedDecimal(value: Decimal, to: DataType, from = 'expression'): Decimal {
  const rounded = value.rescale(to.scale);
  const [least, most] = rangeOf(to);
  const fits =
    to.family === 'money'
      ? rounded.coefficient >= least && rounded.coefficient <= most
      : rounded.fitsWholeDigits(to.size - to.scale);
  return fits ? rounded : fail(overflow(from, shownName(to)));
}

export function fittedFloat(value: number, to: DataType): number {
  const rounded = to.name === 'real' ? Math.fround(value) : value;
  return Number.isFinite(rounded) ? rounded + 0 : fail(overflow('expression', to.name));
}

function asText(from: DataType, to: DataType, { style }: ConversionOptions): Reader<string> {
  switch (from.family) {
    case 'money':
      return (value) => styledMoney(value as Decimal, style);
    case 'decimal':
      return (value) => (value as Decimal).rescale(from.scale).toString();
    case 'float':
      return (value) => styledFloat(value as number, style);
    case 'moment': {
      const read = asMoment(from, from);
      return (value) => styledMoment(read(value), from, style);
    }
    case 'bytes':
      if (!style) return (value) => bytesText(value as Uint8Array, to);
      return (value) => (style === 1 ? '0x' : '') + hexOf(value as Uint8Array);
    default:
      return isPadded(from) && !isPadded(to) ? (value) => (value as string).padEnd(from.size) : String;
  }
}

function toText(from: DataType, to: DataType, options: ConversionOptions): Reader {
  const read = asText(from, to, options);
  const { size } = to;
  const shortened = (text: string): string => {
    if (from.family === 'integer' && from.name !== 'bigint' && !isUnicode(to)) return '*';
    if (isNumeric(from)) throw overflow(shownName(from), to.name);
    if (from.family === 'guid')
      throw new TsqlError(8170, 'Insufficient result space to convert uniqueidentifier value to char.');
    if (from.family === 'xml')
      throw new TsqlError(6354, 'Target string size is too small to represent the XML instance');
    const kept = isUnicode(to) ? text.slice(0, size).toWellFormed() : sliceCharacters(text, 0, size);
    if (options.tooLong && withoutPadding(text).length > kept.length) throw options.tooLong(kept);
    return kept;
  };
  const finish = isPadded(to) ? withoutPadding : String;
  return (value) => {
    const text = read(value);
    return finish(text.length > size && (isUnicode(to) || characterCount(text) > size) ? shortened(text) : text);
  };
}

function toBytes(from: DataType, to: DataType, { style, tooLong }: ConversionOptions): Reader {
  const hexDigits = style === 1 ? /^0x((?:[\da-f]{2})*)$/i : /^((?:[\da-f]{2})*)$/i;
  const text = asText(from, LONG_TEXT, {});
  let read = bytesWriter(from);
  if (from.family === 'bytes') read = (value) => value as Uint8Array;
  else if (from.family === 'text' && style)
    read = (value) => Buffer.from(hexDigits.exec(value as string)?.[1] ?? fail(unconvertible(from, to)), 'hex');
  else if (from.family === 'text' || from.family === 'xml') read = (value) => textBytes(text(value), from);
  if (!read) throw notSupported(`Converting ${from.name} to binary data`);
  // A number is cut or padded on the left, and all else on the right.
  const fromLeft = isNumeric(from) || from.family === 'moment';
  return (value) => {
    const bytes = read(value);
    const size = to.name === 'binary' ? to.size : Math.min(bytes.length, to.size);
    if (size === bytes.length) return bytes;
    if (fromLeft) return Buffer.concat([Buffer.alloc(size), bytes]).subarray(-size);
    if (tooLong && size < bytes.length) throw tooLong('');
    return Buffer.concat([bytes], size);
  };
}

function toGuid(from: DataType): Reader {
  if (from.family === 'bytes') return (value) => bytesGuid(value as Uint8Array);
  return (value) => {
    const [, written] = /^\{?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})/i.exec(value as string) ?? [];
    if (written) return guidOfDigits(written.replaceAll('-', ''));
    throw new TsqlError(8169, 'Conversion failed when converting from a character string to uniqueidentifier.');
  };
}

function isPossible(from: DataType, to: DataType): boolean {
  const either = (test: (a: DataType, b: DataType) => boolean): boolean => test(from, to) || test(to, from);
  if (either((a, b) => a.name === 'date' && b.name === 'time')) return false;
  if (from.family === to.family || either((a) => a.family === 'text')) return true;
  if (either((a) => a.family === 'bytes')) return to.family !== 'float' && (to.family !== 'moment' || isOldMoment(to));
  return either((a, b) => isNumeric(a) && (isNumeric(b) || isOldMoment(b)));
}

function checkAllowed(from: DataType, to: DataType, explicit: boolean | undefined): void {
  const [a, b] = [shownName(from), shownName(to)];
  if (!isPossible(from, to)) {
    throw explicit
      ? new TsqlError(529, `Explicit conversion from data type ${a} to ${b} is not allowed.`)
      : new TsqlError(206, `Operand type clash: ${a} is incompatible with ${b}`);
  }
  const needsCast = (from.family === 'moment' && isNumeric(to)) || (from.family === 'text' && to.family === 'bytes');
  if (needsCast && !explicit)
    throw new TsqlError(
      257,
      `Implicit conversion from data type ${a} to ${b} is not allowed. Use the CONVERT function to run this query.`,
    );
}

function readerFor(from: DataType, to: DataType, options: ConversionOptions): Reader {
  switch (to.family) {
    case 'integer':
      return toInteger(from, to);
    case 'money':
    case 'decimal': {
      const read = asDecimal(from, to);
      return (value) => fittedDecimal(read(value), to, shownName(from));
    }
    case 'float': {
      const read = asFloat(from, to);
      return (value) => fittedFloat(read(value), to);
    }
    case 'moment': {
      const read = asMoment(from, to, options);
      return (value) =>
        momentValue(read(value), to) ??
        fail(isNumeric(from) ? overflow('expression', to.name) : outOfRange(from.name, to));
    }
    case 'bytes':
      return toBytes(from, to, options);
    case 'guid':
      return toGuid(from);
    case 'xml':
      return (value) => normalXml(typeof value === 'string' ? value : bytesText(value as Uint8Array, from));
    default:
      return toText(from, to, options);
  }
}

function holdsAll(from: DataType, to: DataType): boolean {
  if (from.family !== to.family) return false;
  if (from.family === 'integer') return from.size <= to.size && (to.name !== 'bit' || from.name === 'bit');
  if (from.family === 'text') return !isPadded(from) && !isPadded(to) && (to.size === MAX || from.size <= to.size);
  return from.name === to.name && from.size === to.size && from.scale === to.scale && from.sql.kind === to.sql.kind;
}

/** Turns values of one type into another's, or throws now if T-SQL never does. NULL stays NULL. */
export function converter(from: DataType, to: DataType, options: ConversionOptions = {}): Converter {
  if (isForeign(from)) {
    const format = formatterFor(from.sql);
    const convert = converter(LONG_TEXT, to, options);
    return (value) => (value === null ? null : convert(format(value)));
  }
  if (from.family === 'null' || holdsAll(from, to)) return unchanged;
  checkAllowed(from, to, options.explicit);
  const read = readerFor(from, to, options);
  return (value) => (value === null ? null : read(value));
}
