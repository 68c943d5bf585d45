import { type DatetimeParts, daysFromDate, type SqlType, splitDatetime, splitTime } from '@rowhouse/values';
import { displayLength, stringType } from '../expressions/strings.ts';
import { type Call, define, type FunctionTable, text } from './define.ts';
import { weekdayOf, weekOf } from './weeks.ts';

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAY_NAMES: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** The specifiers that stand for several others. */
export const SHORTHANDS: Readonly<Record<string, string>> = { r: '%h:%i:%s %p', T: '%H:%i:%s' };

function padded(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}

function ordinal(day: number): string {
  return day + (Math.floor(day / 10) === 1 ? 'th' : (['th', 'st', 'nd', 'rd'][day % 10] ?? 'th'));
}

function clockHour(hour: number): number {
  return hour % 12 || 12;
}

const FIELDS: Readonly<Record<string, (parts: DatetimeParts) => string | number>> = {
  Y: ({ year }) => padded(year, 4),
  y: ({ year }) => padded(year % 100),
  m: ({ month }) => padded(month),
  c: ({ month }) => month,
  d: ({ day }) => padded(day),
  e: ({ day }) => day,
  H: ({ hour }) => padded(hour),
  k: ({ hour }) => hour,
  h: ({ hour }) => padded(clockHour(hour)),
  I: ({ hour }) => padded(clockHour(hour)),
  l: ({ hour }) => clockHour(hour),
  p: ({ hour }) => (hour % 24 < 12 ? 'AM' : 'PM'),
  i: ({ minute }) => padded(minute),
  s: ({ second }) => padded(second),
  S: ({ second }) => padded(second),
  f: ({ microsecond }) => padded(microsecond, 6),
};

/** These need a real date: for a time or the zero date, the whole result is NULL. */
const CALENDAR_FIELDS: Readonly<Record<string, (days: number, parts: DatetimeParts) => string | number>> = {
  M: (_, { month }) => MONTH_NAMES[month - 1],
  b: (_, { month }) => MONTH_NAMES[month - 1].slice(0, 3),
  D: (_, { day }) => ordinal(day),
  j: (days, { year }) => padded(days - daysFromDate(year, 1, 0), 3),
  W: (days) => WEEKDAY_NAMES[weekdayOf(days)],
  a: (days) => WEEKDAY_NAMES[weekdayOf(days)].slice(0, 3),
  w: weekdayOf,
  U: (days) => padded(weekOf(days, 0).week),
  u: (days) => padded(weekOf(days, 1).week),
  V: (days) => padded(weekOf(days, 2).week),
  v: (days) => padded(weekOf(days, 3).week),
  X: (days) => padded(weekOf(days, 2).year, 4),
  x: (days) => padded(weekOf(days, 3).year, 4),
};

function formatParts(parts: DatetimeParts, format: string): string | null {
  let result = '';
  for (let at = 0; at < format.length; at++) {
    if (format[at] !== '%' || at + 1 === format.length) {
      result += format[at];
      continue;
    }
    const letter = format[++at];
    if (letter in SHORTHANDS) result += formatParts(parts, SHORTHANDS[letter]);
    else if (!(letter in CALENDAR_FIELDS)) result += FIELDS[letter]?.(parts) ?? letter;
    else if (parts.month === 0) return null;
    else result += CALENDAR_FIELDS[letter](daysFromDate(parts.year, parts.month, parts.day), parts);
  }
  return result || null;
}

function formattedType({ args, context }: Call): SqlType {
  return stringType(displayLength(args[1]) * 6, context.collation);
}

const STANDARDS: Readonly<Record<string, readonly [date: string, time: string, datetime: string]>> = {
  usa: ['%m.%d.%Y', '%h:%i:%s %p', '%Y-%m-%d %H.%i.%s'],
  jis: ['%Y-%m-%d', '%H:%i:%s', '%Y-%m-%d %H:%i:%s'],
  iso: ['%Y-%m-%d', '%H:%i:%s', '%Y-%m-%d %H:%i:%s'],
  eur: ['%d.%m.%Y', '%H.%i.%s', '%Y-%m-%d %H.%i.%s'],
  internal: ['%Y%m%d', '%H%i%s', '%Y%m%d%H%i%s'],
};

export const DATE_FORMAT: FunctionTable = {
  date_format: define(['datetime', 'text'], formattedType, (value, format) =>
    formatParts(splitDatetime(value), format),
  ),
  time_format: define(['time', 'text'], formattedType, (time, format) => {
    const formatted = formatParts({ year: 0, month: 0, day: 0, ...splitTime(time) }, format);
    return formatted !== null && time < 0 ? `-${formatted}` : formatted;
  }),
  get_format: define(['text', 'text'], text(17), (kind, standard) => {
    return STANDARDS[standard.toLowerCase()]?.[kind === 'date' ? 0 : kind === 'time' ? 1 : 2] ?? null;
  }),
};
