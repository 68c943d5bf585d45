import { addIntegers, type Integer, multiplyIntegers } from './integer.ts';

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60_000_000;
export const MICROS_PER_HOUR = 3_600_000_000;
export const MICROS_PER_DAY = 86_400_000_000;

/** The zero date, `0000-00-00`, as Dolt stores it in a datetime. It precedes every real date. */
export const ZERO_DATE: Integer = -62169984000000000n;
/** `0000-01-01 00:00:00` and `9999-12-31 23:59:59.999999`. */
export const MIN_DATETIME: Integer = -62167219200000000n;
export const MAX_DATETIME: Integer = 253402300799999999n;
/** `838:59:59`. */
export const MAX_TIME = 3_020_399_000_000;

export interface DateParts {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface TimeParts {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export type DatetimeParts = DateParts & TimeParts;

const ZERO_PARTS: DatetimeParts = { year: 0, month: 0, day: 0, hour: 0, minute: 0, second: 0, microsecond: 0 };
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_FROM_YEAR_ONE_TO_1970 = 719_162;
const BIG_DAY = BigInt(MICROS_PER_DAY);

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function daysBeforeMonth(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeapYear(year) ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

function firstDayOfYear(year: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  return past * 365 + leapDays - DAYS_FROM_YEAR_ONE_TO_1970;
}

/** Days since 1970, in the Gregorian calendar extended backwards. */
export function daysFromDate(year: number, month: number, day: number): number {
  return firstDayOfYear(year) + daysBeforeMonth(year, month) + day - 1;
}

export function dateFromDays(days: number): DateParts {
  // Each estimate is at most one off.
  let year = 1970 + Math.floor(days / 365.2425);
  if (firstDayOfYear(year) > days) year--;
  else if (firstDayOfYear(year + 1) <= days) year++;
  const dayOfYear = days - firstDayOfYear(year);
  let month = (dayOfYear >> 5) + 1;
  if (daysBeforeMonth(year, month + 1) <= dayOfYear) month++;
  return { year, month, day: dayOfYear - daysBeforeMonth(year, month) + 1 };
}

/** Microseconds since midnight. */
export function timeOfDay(value: Integer): number {
  const rest = typeof value === 'number' ? value % MICROS_PER_DAY : Number(value % BIG_DAY);
  return rest < 0 ? rest + MICROS_PER_DAY : rest + 0;
}

/** Whole days since 1970. */
export function dayNumber(value: Integer): number {
  const time = timeOfDay(value);
  return typeof value === 'number'
    ? Math.round((value - time) / MICROS_PER_DAY)
    : Number((value - BigInt(time)) / BIG_DAY);
}

export function datetimeFromDays(days: number, micros = 0): Integer {
  return addIntegers(multiplyIntegers(days, MICROS_PER_DAY), micros);
}

export function joinTime(hour: number, minute: number, second: number, microsecond = 0): number {
  return ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND + microsecond;
}

/** The parts of a duration's magnitude. Hours may pass 23. */
export function splitTime(micros: number): TimeParts {
  const total = Math.abs(micros);
  const microsecond = total % MICROS_PER_SECOND;
  const seconds = (total - microsecond) / MICROS_PER_SECOND;
  return { hour: Math.floor(seconds / 3600), minute: Math.floor(seconds / 60) % 60, second: seconds % 60, microsecond };
}

/** The parts must be valid. Month 0 gives the zero date. */
export function joinDatetime(parts: DateParts & Partial<TimeParts>): Integer {
  if (parts.month === 0) return ZERO_DATE;
  const time = joinTime(parts.hour ?? 0, parts.minute ?? 0, parts.second ?? 0, parts.microsecond);
  return datetimeFromDays(daysFromDate(parts.year, parts.month, parts.day), time);
}

/** Every part of the zero date is 0. */
export function splitDatetime(value: Integer): DatetimeParts {
  if (value === ZERO_DATE) return ZERO_PARTS;
  const { year, month, day } = dateFromDays(dayNumber(value));
  const { hour, minute, second, microsecond } = splitTime(timeOfDay(value));
  return { year, month, day, hour, minute, second, microsecond };
}

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

function clockText({ hour, minute, second, microsecond }: TimeParts, precision: number): string {
  const clock = `${TWO_DIGITS[hour] ?? hour}:${TWO_DIGITS[minute]}:${TWO_DIGITS[second]}`;
  return precision === 0 ? clock : `${clock}.${String(microsecond + MICROS_PER_SECOND).slice(1, precision + 1)}`;
}

function dateText({ year, month, day }: DateParts): string {
  return `${String(year).padStart(4, '0')}-${TWO_DIGITS[month]}-${TWO_DIGITS[day]}`;
}

export function formatDate(value: Integer): string {
  return dateText(splitDatetime(value));
}

export function formatDatetime(value: Integer, precision: number): string {
  const parts = splitDatetime(value);
  return `${dateText(parts)} ${clockText(parts, precision)}`;
}

export function formatTime(micros: number, precision: number): string {
  return (micros < 0 ? '-' : '') + clockText(splitTime(micros), precision);
}
