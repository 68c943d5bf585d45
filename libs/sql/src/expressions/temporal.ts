import {
  addIntegers,
  datetimeFromDays,
  dayNumber,
  formatTime,
  hasDate,
  type Integer,
  type Json,
  JsonOpaque,
  MAX_TIME,
  type ParsedDatetime,
  type ParsedTemporal,
  parseDatetime,
  parseTime,
  type SqlType,
  subtractIntegers,
  timeOfDay,
  ZERO_DATE,
} from '@rowhouse/values';
import { complain, type EvaluationContext } from './context.ts';
import type { Operand } from './expression.ts';
import { decimalReader, isNumber, isTemporal } from './numbers.ts';
import { excerpt, identity, type Reader, rememberingLast } from './reader.ts';
import { textReader } from './strings.ts';
import { localNow, sessionZone, toLocalTime } from './time-zone.ts';

/** The microseconds in the last digit of each precision. */
const UNITS = [1_000_000, 100_000, 10_000, 1000, 100, 10, 1];
/** How many digits YYMMDD, YYYYMMDD and the same with HHMMSS have. */
const PACKED_LENGTHS = [6, 8, 12, 14];

export function startOfDay(value: Integer): Integer {
  return subtractIntegers(value, timeOfDay(value));
}

export function truncateDatetime(value: Integer, precision: number): Integer {
  return subtractIntegers(value, timeOfDay(value) % UNITS[precision]);
}

export function roundDatetime(value: Integer, precision: number): Integer {
  return precision === 6 ? value : truncateDatetime(addIntegers(value, UNITS[precision] / 2), precision);
}

export function roundTime(micros: number, precision: number): number {
  return Math.sign(micros) * Math.round(Math.abs(micros) / UNITS[precision]) * UNITS[precision] + 0;
}

export function limitTime(micros: number, context: EvaluationContext): number {
  if (Math.abs(micros) <= MAX_TIME) return micros;
  complain(context, 1292, `Truncated incorrect time value: '${formatTime(micros, 0)}'`);
  return Math.sign(micros) * MAX_TIME;
}

/** The text that a string, number or document gives to be read as a date or a time. */
export function temporalTextReader(type: SqlType, context: EvaluationContext): Reader<string> {
  if (type.kind === 'json') {
    return (value) => {
      const { node } = value as Json;
      return node instanceof JsonOpaque ? node.text : typeof node === 'string' ? node : String(value);
    };
  }
  if (!isNumber(type)) return textReader(type, context);
  const read = decimalReader({ type, nullable: false }, context);
  return (value) => read(value).toString();
}

/** A number has lost its leading zeros, so 101 stands for 000101, the first of January 2000. */
function parseNumberAsDatetime(text: string): ParsedDatetime | undefined {
  const [whole] = text.split('.');
  const length = PACKED_LENGTHS.find((candidate) => candidate >= whole.length);
  if (length === undefined || whole.length === 7 || whole.length === 13 || text.startsWith('-')) return undefined;
  return parseDatetime('0'.repeat(length - whole.length) + text);
}

/** Parses what `temporalTextReader` gives for the type. */
export function datetimeParser(type: SqlType): (text: string) => ParsedDatetime | undefined {
  return rememberingLast(isNumber(type) ? parseNumberAsDatetime : parseDatetime);
}

/** A time written with an offset is moved to the session's zone. */
export function localValue({ value, offset }: ParsedDatetime, context: EvaluationContext): Integer {
  return offset === undefined ? value : toLocalTime(subtractIntegers(value, offset), sessionZone(context));
}

/** Reads any value as a date that may have a time, and tells which. */
export function parsedDatetimeReader(type: SqlType, context: EvaluationContext): Reader<ParsedDatetime | null> {
  const read = temporalTextReader(type, context);
  const parse = datetimeParser(type);
  return (value) => {
    const text = read(value);
    const parsed = parse(text);
    if (!parsed) complain(context, 1292, `Incorrect datetime value: '${excerpt(text)}'`);
    else if (parsed.trailing) complain(context, 1292, `Truncated incorrect datetime value: '${excerpt(text)}'`);
    return parsed ?? null;
  };
}

/** Gives local time. A time of day falls on today. */
export function datetimeReader(type: SqlType, context: EvaluationContext): Reader<Integer | null> {
  if (type.kind === 'timestamp') return (value) => toLocalTime(value as Integer, sessionZone(context));
  if (hasDate(type)) return identity;
  if (type.kind === 'time') return (value) => datetimeFromDays(dayNumber(localNow(context)), value as number);
  const read = parsedDatetimeReader(type, context);
  return (value) => {
    const parsed = read(value);
    return parsed && localValue(parsed, context);
  };
}

/** For calendar arithmetic, in which the zero date has no place. */
export function realDateReader(type: SqlType, context: EvaluationContext): Reader<Integer | null> {
  const read = datetimeReader(type, context);
  return (value) => {
    const date = read(value);
    return date === ZERO_DATE ? null : date;
  };
}

export function timeReader(type: SqlType, context: EvaluationContext): Reader<number | null> {
  if (type.kind === 'time') return identity;
  if (hasDate(type)) {
    const read = datetimeReader(type, context);
    return (value) => timeOfDay(read(value) ?? 0);
  }
  const read = temporalTextReader(type, context);
  const parse = rememberingLast(parseTime);
  return (value) => {
    const text = read(value);
    const parsed = parse(text);
    if (!parsed || parsed.trailing) complain(context, 1292, `Truncated incorrect time value: '${excerpt(text)}'`);
    return parsed ? limitTime(parsed.value, context) : null;
  };
}

/** How many digits of a second's fraction the operand brings to a result. */
export function fractionDigits({ type, constant }: Operand): number {
  if (isTemporal(type)) return 'precision' in type ? type.precision : 0;
  if (type.kind === 'decimal') return Math.min(type.scale, 6);
  if (type.kind === 'null' || (isNumber(type) && type.kind !== 'double' && type.kind !== 'float')) return 0;
  if (typeof constant !== 'string') return 6;
  const parsed: ParsedTemporal<unknown> | undefined = parseDatetime(constant);
  return Math.max(parsed?.precision ?? 0, parseTime(constant)?.precision ?? 0);
}

/** As `fractionDigits`, for an operand that counts seconds. Text is then a number of unknown scale. */
export function secondsPrecision({ type }: Operand): number {
  return fractionDigits({ type, nullable: true });
}

/** The type of a time made from the operands. One whose declared precision is unknown leaves the result's unknown. */
export function temporalType(
  kind: 'time' | 'datetime' | 'timestamp',
  operands: readonly Operand[],
  precision = Math.max(...operands.map(fractionDigits)),
): SqlType {
  const trimmed = operands.some(({ type }) => 'trimmed' in type && type.trimmed);
  return trimmed ? { kind, precision, trimmed } : { kind, precision };
}
