import {
  addIntegers,
  checkedDatetime,
  DATE,
  type DateParts,
  dateFromDays,
  datetime,
  daysFromDate,
  type Integer,
  joinTime,
  type SqlType,
  widenYear,
  ZERO_DATE,
} from '@rowhouse/values';
import { complain } from '../expressions/context.ts';
import { excerpt } from '../expressions/reader.ts';
import { MONTH_NAMES, SHORTHANDS, WEEKDAY_NAMES } from './date-format.ts';
import { type Call, define, type FunctionTable, refuseArgument } from './define.ts';
import { startOfWeekOne } from './weeks.ts';

/** What the text gave. `weekday` is 0 for Sunday, and `halfDay` is 1 for PM. */
type Fields = Partial<
  Record<
    | 'year'
    | 'month'
    | 'day'
    | 'hour'
    | 'clockHour'
    | 'halfDay'
    | 'minute'
    | 'second'
    | 'microsecond'
    | 'dayOfYear'
    | 'weekday'
    | 'week'
    | 'weekMode'
    | 'weekYear',
    number
  >
>;

/** What a specifier takes from the text, and the fields that it means. */
type Specifier = readonly [pattern: RegExp, read: (match: string) => Fields | undefined];

const TWO_DIGITS = /^\d{1,2}/;
const FOUR_DIGITS = /^\d{1,4}/;
const WORD = /^[a-z]+/i;

function number(field: keyof Fields, pattern = TWO_DIGITS): Specifier {
  return [pattern, (digits) => ({ [field]: Number.parseInt(digits, 10) })];
}

/** Any start of a name will do, if only one name has it. */
function named(field: keyof Fields, names: readonly string[], first: number, length?: number): Specifier {
  const known = names.map((name) => name.slice(0, length).toLowerCase());
  return [
    WORD,
    (word) => {
      const matches = known.filter((name) => name.startsWith(word.toLowerCase()));
      return matches.length === 1 ? { [field]: known.indexOf(matches[0]) + first } : undefined;
    },
  ];
}

function weekIn(weekMode: number): Specifier {
  return [TWO_DIGITS, (digits) => ({ week: Number(digits), weekMode })];
}

function skipping(pattern: RegExp): Specifier {
  return [pattern, () => ({})];
}

const SPECIFIERS: Readonly<Record<string, Specifier>> = {
  Y: [FOUR_DIGITS, (digits) => ({ year: digits.length <= 2 ? widenYear(Number(digits)) : Number(digits) })],
  y: [TWO_DIGITS, (digits) => ({ year: widenYear(Number(digits)) })],
  m: number('month'),
  c: number('month'),
  M: named('month', MONTH_NAMES, 1),
  b: named('month', MONTH_NAMES, 1, 3),
  d: number('day'),
  e: number('day'),
  D: number('day', /^\d{1,2}.{0,2}/),
  j: number('dayOfYear', /^\d{1,3}/),
  W: named('weekday', WEEKDAY_NAMES, 0),
  a: named('weekday', WEEKDAY_NAMES, 0, 3),
  w: number('weekday', /^[0-6]/),
  U: weekIn(0),
  u: weekIn(1),
  V: weekIn(2),
  v: weekIn(3),
  X: number('weekYear', FOUR_DIGITS),
  x: number('weekYear', FOUR_DIGITS),
  H: number('hour'),
  k: number('hour'),
  h: number('clockHour'),
  I: number('clockHour'),
  l: number('clockHour'),
  p: [/^[ap]m/i, (mark) => ({ halfDay: Number(/p/i.test(mark)) })],
  i: number('minute'),
  s: number('second'),
  S: number('second'),
  f: [/^\d{1,6}/, (digits) => ({ microsecond: Number(digits.padEnd(6, '0')) })],
  '%': skipping(/^%/),
  '.': skipping(/^[!-/:-@[-`{-~]*/),
  '@': skipping(/^[a-z]*/i),
  '#': skipping(/^\d*/),
};

function tokensOf(format: string): string[] {
  return format.replace(/%(.)/gs, (token, letter: string) => SHORTHANDS[letter] ?? token).match(/%.|\S/gs) ?? [];
}

/** Spaces are skipped everywhere, and the text may end before the format does. */
function scan(text: string, format: string): { fields: Fields; rest: string } | undefined {
  const fields: Fields = {};
  let rest = text.trim();
  for (const token of tokensOf(format)) {
    if (rest === '') break;
    const [pattern, read] = token.length === 2 ? (SPECIFIERS[token[1]] ?? []) : [];
    const match = pattern ? pattern.exec(rest)?.[0] : token.length === 1 && rest[0] === token ? token : undefined;
    const found = match === undefined ? undefined : read ? read(match) : {};
    if (match === undefined || !found) return undefined;
    Object.assign(fields, found);
    rest = rest.slice(match.length).trimStart();
  }
  return { fields, rest };
}

function dateOf({
  year = 0,
  month = 0,
  day = 0,
  dayOfYear,
  week,
  weekMode = 0,
  weekday,
  weekYear,
}: Fields): DateParts | undefined {
  if (week !== undefined && weekday !== undefined) {
    if (week > 53 || weekMode >= 2 !== (weekYear !== undefined)) return undefined;
    return dateFromDays(
      startOfWeekOne(weekYear ?? year, weekMode) + (week - 1) * 7 + ((weekday + 7 - (weekMode & 1)) % 7),
    );
  }
  return dayOfYear ? dateFromDays(daysFromDate(year, 1, dayOfYear)) : { year, month, day };
}

function timeOf({ hour = 0, clockHour, halfDay, minute = 0, second = 0, microsecond }: Fields): number | undefined {
  const invalidClock = clockHour === undefined ? halfDay !== undefined : clockHour < 1 || clockHour > 12;
  if (invalidClock || hour > 23 || minute > 59 || second > 59) return undefined;
  return joinTime(clockHour === undefined ? hour : (clockHour % 12) + 12 * (halfDay ?? 0), minute, second, microsecond);
}

/** A constant format says whether the result is a date, a time or both. */
function parsedType({ args: [, { constant: format }] }: Call): SqlType {
  if (typeof format !== 'string') return datetime(6);
  const letters = tokensOf(format)
    .map((token) => token.slice(1))
    .join('');
  const precision = letters.includes('f') ? 6 : 0;
  if (!/[HkhIlpisSf]/.test(letters)) return DATE;
  return /[YymcMbdeDjWawUuVvXx]/.test(letters) ? datetime(precision) : { kind: 'time', precision };
}

function valueOfFields(fields: Fields, call: Call): Integer | undefined {
  const time = timeOf(fields);
  if (time === undefined || parsedType(call).kind === 'time') return time;
  const date = dateOf(fields);
  const midnight = date && checkedDatetime({ ...date, hour: 0, minute: 0, second: 0, microsecond: 0 });
  return midnight === undefined || midnight === ZERO_DATE ? undefined : addIntegers(midnight, time);
}

export const DATE_PARSING: FunctionTable = {
  str_to_date: define(['text', 'text'], parsedType, (text, format, call) => {
    const scanned = scan(text, format);
    const value = scanned && valueOfFields(scanned.fields, call);
    if (value === undefined) return refuseArgument('datetime', text, call);
    if (scanned?.rest) complain(call.context, 1292, `Truncated incorrect datetime value: '${excerpt(text)}'`);
    return value;
  }),
};
