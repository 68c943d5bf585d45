import { findTimeZone, type TimeZone, toInstant, toLocalTime } from '@rowhouse/sql/binding';
import {
  addIntegers,
  dateFromDays,
  datetimeFromDays,
  dayNumber,
  daysFromDate,
  daysInMonth,
  formatDate,
  type Integer,
  joinTime,
  MAX_DATETIME,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MIN_DATETIME,
  multiplyIntegers,
  subtractIntegers,
  timeOfDay,
} from '@rowhouse/values';
import { fail, invalidText, refuse } from '../errors.ts';
import { clockText, type Interval } from './interval.ts';

/** What reading and printing a time needs from the session. */
export interface Clock {
  readonly zone: TimeZone;
  /** When the transaction began. */
  readonly now: Integer;
}

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
const ABBREVIATED_ZONES: Readonly<Record<string, string>> = {
  z: '+00:00',
  utc: '+00:00',
  gmt: '+00:00',
  bst: '+01:00',
  cet: '+01:00',
  cest: '+02:00',
  eet: '+02:00',
  jst: '+09:00',
  est: '-05:00',
  edt: '-04:00',
  cst: '-06:00',
  cdt: '-05:00',
  mst: '-07:00',
  mdt: '-06:00',
  pst: '-08:00',
  pdt: '-07:00',
};

export function zoneNamed(name: string): TimeZone {
  const lower = name.toLowerCase();
  return (
    findTimeZone(Object.hasOwn(ABBREVIATED_ZONES, lower) ? ABBREVIATED_ZONES[lower] : name) ??
    fail('22023', `time zone "${name}" not recognized`)
  );
}

export const isInfinite = (value: Integer): boolean => value === MAX_DATETIME || value === MIN_DATETIME;
export const localTime = (instant: Integer, zone: TimeZone): Integer =>
  isInfinite(instant) ? instant : toLocalTime(instant, zone);
export const instantOf = (local: Integer, zone: TimeZone): Integer =>
  isInfinite(local) ? local : toInstant(local, zone);
export const midnightOf = (value: Integer): Integer => datetimeFromDays(dayNumber(value));

export function inRange(value: Integer): Integer {
  return value > MIN_DATETIME && value < MAX_DATETIME
    ? value
    : fail('22008', 'timestamp out of range', { hint: 'Years run from 1 to 9999.' });
}

export function checkedDate(year: number, month: number, day: number, shown: string): Integer {
  const valid = year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return valid
    ? datetimeFromDays(daysFromDate(year, month, day))
    : fail('22008', `date/time field value out of range: "${shown}"`);
}

export function checkedTime(hour: number, minute: number, second: number, shown: string): number {
  const micros = joinTime(hour, minute, 0) + Math.round(second * 1e6);
  const valid = Math.min(hour, minute, second) >= 0 && minute < 60 && second <= 60 && micros <= MICROS_PER_DAY;
  return valid ? micros : fail('22008', `date/time field value out of range: "${shown}"`);
}

/** From a month's name, or its first three letters or more. 0 if it is neither. */
export function monthNamed(word: string): number {
  return word.length < 3 ? 0 : MONTH_NAMES.findIndex((name) => name.toLowerCase().startsWith(word.toLowerCase())) + 1;
}

/** Each with the order of its year, month and day. */
const DATE_FORMS: readonly (readonly [RegExp, readonly number[]])[] = [
  [/^(\d{4})[-/.](\d\d?|[a-z]{3,})[-/.](\d\d?)(?!\d)/i, [1, 2, 3]],
  [/^(\d{4})(\d\d)(\d\d)(?!\d)/, [1, 2, 3]],
  [/^(\d\d?)[-/.](\d\d?)[-/.](\d{4})/, [3, 1, 2]],
  [/^(?:[a-z]{3,},? +)??([a-z]{3,})\.? +(\d\d?),? +(\d{4})/i, [3, 1, 2]],
  [/^(?:[a-z]{3,},? +)?(\d\d?)[- ]([a-z]{3,})[- ,]+(\d{4})/i, [3, 2, 1]],
];
const TIME_FORM =
  /^[t\s]*(?:(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d+)?))?\s*([ap]m)?)?\s*(?:(?:gmt|utc)?([+-])(\d\d?)(?::?(\d\d))?(?::\d\d)?|([a-z][\w/+-]*))?$/i;
const DAY_WORDS: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 };

/** Whether the text means another time on each day. */
export const readsClock = (text: string): boolean => /^\s*(now|today|tomorrow|yesterday)\b/i.test(text);

interface Moment {
  readonly date: Integer | undefined;
  readonly time: number | undefined;
  readonly toInstant: (local: Integer) => Integer;
}

function parseMoment(input: string, type: string, clock: Clock): Moment {
  const invalid = (): never => invalidText(type, input, '22007');
  let rest = input.trim();
  let date: Integer | undefined;
  const word = /^[a-z]*/.exec(rest.toLowerCase())?.[0] ?? '';
  if (word === 'now') {
    const local = localTime(clock.now, clock.zone);
    return { date: midnightOf(local), time: timeOfDay(local), toInstant: () => clock.now };
  }
  if (word === 'epoch') return { date: 0, time: 0, toInstant: () => 0 };
  if (Object.hasOwn(DAY_WORDS, word)) {
    date = datetimeFromDays(dayNumber(localTime(clock.now, clock.zone)) + DAY_WORDS[word]);
    rest = rest.slice(word.length);
  }
  for (const [form, order] of DATE_FORMS) {
    const found = date === undefined ? form.exec(rest) : null;
    if (!found) continue;
    const [year, month, day] = order.map((group) => found[group]);
    date = checkedDate(
      Number(year),
      /^\d/.test(month) ? Number(month) : monthNamed(month) || invalid(),
      Number(day),
      input,
    );
    rest = rest.slice(found[0].length);
  }
  const [, hour, minute, second = '0', half, sign, zoneHours, zoneMinutes = '0', zoneName] =
    TIME_FORM.exec(rest) ?? invalid();
  if (date === undefined && hour === undefined) invalid();
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hour);
  const time = hour === undefined ? undefined : checkedTime(hours, Number(minute), Number(second), input);
  const offset =
    (Number(zoneHours) * MICROS_PER_HOUR + Number(zoneMinutes) * MICROS_PER_MINUTE) * (sign === '-' ? -1 : 1);
  if (zoneName && !zoneName.includes('/') && !Object.hasOwn(ABBREVIATED_ZONES, zoneName.toLowerCase())) invalid();
  const zone = zoneName ? zoneNamed(zoneName) : clock.zone;
  return { date, time, toInstant: (local) => (sign ? subtractIntegers(local, offset) : instantOf(local, zone)) };
}

export function parseDate(text: string, clock: Clock): Integer {
  if (/^\s*-?infinity\s*$/i.test(text)) refuse('infinite dates', "Use a timestamp, or the date '9999-12-31'.");
  return parseMoment(text, 'date', clock).date ?? invalidText('date', text, '22007');
}

export function parseClockTime(text: string, clock: Clock): number {
  return parseMoment(text, 'time', clock).time ?? invalidText('time', text, '22007');
}

export function parseTimestamp(text: string, zoned: boolean, clock: Clock): Integer {
  const infinite = /^\s*(-?)infinity\s*$/i.exec(text);
  if (infinite) return infinite[1] ? MIN_DATETIME : MAX_DATETIME;
  const type = zoned ? 'timestamp with time zone' : 'timestamp';
  const { date, time = 0, toInstant } = parseMoment(text, type, clock);
  const local = addIntegers(date ?? invalidText(type, text, '22007'), time);
  return zoned ? toInstant(local) : local;
}

export function formatTimestamp(value: Integer): string {
  if (isInfinite(value)) return value < 0 ? '-infinity' : 'infinity';
  return `${formatDate(value)} ${clockText(timeOfDay(value))}`;
}

export function offsetText(micros: number): string {
  return (micros < 0 ? '-' : '+') + clockText(Math.abs(micros)).replace(/(:00){1,2}$/, '');
}

export function formatInstant(instant: Integer, zone: TimeZone): string {
  const local = localTime(instant, zone);
  return formatTimestamp(local) + (isInfinite(instant) ? '' : offsetText(Number(subtractIntegers(local, instant))));
}

/** Months and days move the calendar, in the zone if there is one. The rest is elapsed time. */
export function shifted(value: Integer, { months, days, micros }: Interval, zone?: TimeZone): Integer {
  if (isInfinite(value)) return value;
  let moved = value;
  if (months !== 0 || days !== 0) {
    moved = zone ? localTime(value, zone) : value;
    if (months !== 0) {
      const from = dateFromDays(dayNumber(moved));
      const count = from.year * 12 + from.month - 1 + months;
      const [year, month] = [Math.floor(count / 12), (((count % 12) + 12) % 12) + 1];
      moved = datetimeFromDays(
        daysFromDate(year, month, Math.min(from.day, daysInMonth(year, month))),
        timeOfDay(moved),
      );
    }
    moved = inRange(addIntegers(moved, multiplyIntegers(days, MICROS_PER_DAY)));
    if (zone) moved = instantOf(moved, zone);
  }
  return inRange(addIntegers(moved, Number.isSafeInteger(micros) ? micros : BigInt(micros)));
}
