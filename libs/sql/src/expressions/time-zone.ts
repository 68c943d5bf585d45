import {
  addIntegers,
  dayNumber,
  type Integer,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  subtractIntegers,
  timeOfDay,
  ZERO_DATE,
} from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { EvaluationContext } from './context.ts';
import { rememberingLast } from './reader.ts';

/** Gives the microseconds by which local time is ahead of UTC at an instant. */
export type TimeZone = (instant: Integer) => number;

const UTC: TimeZone = () => 0;
const OFFSET = /([+-])(\d{1,2}):([0-5]\d)(?::(\d\d))?$/;
/** Clocks change only on a quarter of an hour. */
const QUARTER_HOUR = 15 * MICROS_PER_MINUTE;

const zones = new Map<string, TimeZone>([
  ['system', UTC],
  ['utc', UTC],
]);

function offsetAtEnd(text: string): number {
  const [, sign = '+', hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(text) ?? [];
  const size = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * MICROS_PER_SECOND;
  return sign === '-' ? 0 - size : size;
}

function fixedZone(name: string): TimeZone | undefined {
  const offset = offsetAtEnd(name);
  const valid = /^[+-]\d{1,2}:[0-5]\d$/.test(name) && offset > -14 * MICROS_PER_HOUR && offset <= 14 * MICROS_PER_HOUR;
  return valid ? () => offset : undefined;
}

function namedZone(timeZone: string): TimeZone | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const offsetIn = rememberingLast((quarter: number) => offsetAtEnd(format.format(quarter * (QUARTER_HOUR / 1000))));
  return (instant) => offsetIn(dayNumber(instant) * 96 + Math.floor(timeOfDay(instant) / QUARTER_HOUR));
}

export function findTimeZone(name: string): TimeZone | undefined {
  const key = name.toLowerCase();
  const zone = zones.get(key) ?? (/^[+-]/.test(key) ? fixedZone(key) : namedZone(key));
  if (zone) zones.set(key, zone);
  return zone;
}

export function isTimeZone(name: string): boolean {
  return findTimeZone(name) !== undefined;
}

const requireZone = rememberingLast((name: string): TimeZone => {
  const zone = findTimeZone(name);
  if (!zone) throw new SqlError(1298, `Unknown or incorrect time zone: '${name}'`);
  return zone;
});

export function sessionZone(context: EvaluationContext): TimeZone {
  return requireZone(context.timeZone);
}

export function toLocalTime(instant: Integer, zone: TimeZone): Integer {
  return zone === UTC || instant === ZERO_DATE ? instant : addIntegers(instant, zone(instant));
}

/** A time that occurs twice gives the earlier instant. One that the clocks skipped gives the instant of the change. */
export function toInstant(local: Integer, zone: TimeZone): Integer {
  if (zone === UTC || local === ZERO_DATE) return local;
  const before = zone(subtractIntegers(local, MICROS_PER_DAY));
  const byOldOffset = subtractIntegers(local, before);
  const after = zone(byOldOffset);
  if (after === before) return byOldOffset;
  const byNewOffset = subtractIntegers(local, after);
  if (zone(byNewOffset) === after) return byNewOffset;
  let change = subtractIntegers(byNewOffset, timeOfDay(byNewOffset) % QUARTER_HOUR);
  while (zone(change) === before) change = addIntegers(change, QUARTER_HOUR);
  return change;
}

/** When the statement began, by the session's clock. */
export function localNow(context: EvaluationContext): Integer {
  return toLocalTime(context.statementTime, sessionZone(context));
}
