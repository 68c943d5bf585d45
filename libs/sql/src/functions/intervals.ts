import {
  addIntegers,
  daysInMonth,
  type Integer,
  joinDatetime,
  MAX_DATETIME,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  MIN_DATETIME,
  multiplyIntegers,
  parseInteger,
  splitDatetime,
} from '@rowhouse/values';
import { wrongArguments } from '../errors.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import type { Expression } from '../expressions/expression.ts';
import { decimalReader, integerReader } from '../expressions/numbers.ts';
import type { Reader } from '../expressions/reader.ts';
import { textReader } from '../expressions/strings.ts';
import { keywordOf } from './define.ts';

/** Months have no fixed length, so a unit is measured either in them or in microseconds. */
export interface Unit {
  /** From the largest to the smallest: `day_minute` has day, hour and minute. */
  readonly fields: readonly Field[];
  readonly inMonths: boolean;
  readonly hasTime: boolean;
}

export const FIELD_SIZES = {
  year: 12,
  quarter: 3,
  month: 1,
  week: 7 * MICROS_PER_DAY,
  day: MICROS_PER_DAY,
  hour: MICROS_PER_HOUR,
  minute: MICROS_PER_MINUTE,
  second: MICROS_PER_SECOND,
  microsecond: 1,
} as const;

export type Field = keyof typeof FIELD_SIZES;

const CLOCK_FIELDS: readonly Field[] = ['day', 'hour', 'minute', 'second', 'microsecond'];

function fieldsOf(word: string): readonly Field[] {
  if (Object.hasOwn(FIELD_SIZES, word)) return [word as Field];
  if (word === 'year_month') return ['year', 'month'];
  const [first, last] = word.split('_').map((field) => CLOCK_FIELDS.indexOf(field as Field));
  return first >= 0 && last > first ? CLOCK_FIELDS.slice(first, last + 1) : [];
}

export function unitOf(keyword: Expression, name: string): Unit {
  const fields = fieldsOf(keywordOf(keyword, name));
  if (fields.length === 0) throw wrongArguments(name);
  return {
    fields,
    inMonths: ['year', 'quarter', 'month'].includes(fields[0]),
    hasTime: CLOCK_FIELDS.indexOf(fields[fields.length - 1]) > 0,
  };
}

/** Any marks may stand between the numbers. When some are missing, those given are the smallest fields. */
function parseCompound(text: string, fields: readonly Field[]): Integer | null {
  const numbers = text.match(/\d+/g) ?? [];
  if (numbers.length > fields.length || numbers.some((digits) => digits.length > 20)) return null;
  const given = fields.slice(fields.length - numbers.length);
  const size = given.reduce<Integer>((sum, field, index) => {
    const digits = field === 'microsecond' ? numbers[index].padEnd(6, '0') : numbers[index];
    return addIntegers(sum, multiplyIntegers(parseInteger(digits), FIELD_SIZES[field]));
  }, 0);
  return multiplyIntegers(size, text.trimStart().startsWith('-') ? -1 : 1);
}

/** Reads an interval's amount, in months or microseconds as its unit says. */
export function intervalReader(
  amount: Expression,
  { fields }: Unit,
  context: EvaluationContext,
): Reader<Integer | null> {
  if (fields.length > 1) {
    const read = textReader(amount.type, context);
    return (value) => parseCompound(read(value), fields);
  }
  if (fields[0] === 'second') {
    const read = decimalReader(amount, context);
    return (value) => read(value).rescale(6, 'down').coefficient;
  }
  const read = integerReader(amount, context);
  return (value) => multiplyIntegers(read(value), FIELD_SIZES[fields[0]]);
}

/** Gives `undefined` outside the years 0 to 9999. Adding months stops at the end of a shorter month. */
export function shiftDatetime(value: Integer, amount: Integer, inMonths: boolean): Integer | undefined {
  if (!inMonths) {
    const shifted = addIntegers(value, amount);
    return typeof shifted === 'number' || (shifted >= MIN_DATETIME && shifted <= MAX_DATETIME) ? shifted : undefined;
  }
  const parts = splitDatetime(value);
  const months = parts.year * 12 + parts.month - 1 + Number(amount);
  if (months < 0 || months >= 120_000) return undefined;
  const [year, month] = [Math.floor(months / 12), (months % 12) + 1];
  return joinDatetime({ ...parts, year, month, day: Math.min(parts.day, daysInMonth(year, month)) });
}
