import {
  type DatetimeParts,
  daysInMonth,
  joinDatetime,
  joinTime,
  MAX_DATETIME,
  MICROS_PER_MINUTE,
  timeOfDay,
  ZERO_DATE,
} from './calendar.ts';
import { addIntegers, type Integer } from './integer.ts';

export interface ParsedTemporal<Result> {
  readonly value: Result;
  /** How many digits of a second's fraction were written, up to 6. */
  readonly precision: number;
  /** Whether text that means nothing followed. */
  readonly trailing: boolean;
}

export interface ParsedDatetime extends ParsedTemporal<Integer> {
  readonly hasTime: boolean;
  /** In microseconds, when the text ends like `+02:00`, or in `Z`, which Dolt takes too. */
  readonly offset?: number;
}

/** MySQL takes any punctuation between the parts. */
const MARK = '[!-/:-@[-`{-~]+';
const FRACTION = String.raw`(?:\.(\d*))?`;
const DELIMITED = new RegExp(
  String.raw`^(\d{1,4})${MARK}(\d{1,2})${MARK}(\d{1,2})(?!\d)` +
    String.raw`(?:(?:T|\s+|${MARK})(\d{1,2})(?:${MARK}(\d{1,2})(?:${MARK}(\d{1,2})${FRACTION})?)?)?`,
);
const PACKED = new RegExp(String.raw`^(\d{5,})(?:T(\d{6}))?${FRACTION}`);
const OFFSET = /^([+-])(\d\d):(\d\d)$/;
const TIME = new RegExp(String.raw`^(-?)\s*(?:(\d+)\s+(?=\d))?(\d+|(?=\.\d))(?::(\d{1,2})(?::(\d{1,2}))?)?${FRACTION}`);

/** Two digits stand for 1970 to 2069. */
export function widenYear(year: number): number {
  return year + (year < 70 ? 2000 : 1900);
}

/** The value of parts that may be out of range. Only the zero date may have a zero month or day. */
export function checkedDatetime(parts: DatetimeParts): Integer | undefined {
  const { year, month, day, hour, minute, second } = parts;
  if (year + month + day + hour + minute + second === 0) return ZERO_DATE;
  if (year > 9999 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  return hour > 23 || minute > 59 || second > 59 ? undefined : joinDatetime(parts);
}

/** Rounded to microseconds, so it may be a whole second. */
function microsOfFraction(digits: string): number {
  return digits === '' ? 0 : Math.round(Number(digits.slice(0, 7).padEnd(7, '0')) / 10);
}

/** Cuts `20240131093000` or `240131` into the fields that delimiters would give. */
function unpack(digits: string, fraction: string | undefined): (string | undefined)[] | undefined {
  if (digits.length > 14) return undefined;
  const yearLength = digits.length === 8 || digits.length === 14 ? 4 : 2;
  const rest = digits.slice(yearLength).match(/\d\d?/g) ?? [];
  if (rest.length > 5) return undefined;
  return [digits.slice(0, yearLength), rest[0], rest[1], rest[2], rest[3], rest[4], rest[4] && fraction];
}

/** Reads a date, with or without a time, in any of the forms that MySQL takes. */
export function parseDatetime(input: string): ParsedDatetime | undefined {
  const text = input.trim();
  const delimited = DELIMITED.exec(text);
  const match = delimited ?? PACKED.exec(text);
  if (!match) return undefined;
  const fields = delimited ? match.slice(1) : unpack(match[1] + (match[2] ?? ''), match[3]);
  if (!fields) return undefined;
  const [year = '', month, day, hour, minute, second, fraction = ''] = fields;
  const isZero = Number(month) === 0 && Number(day) === 0;
  const whole = checkedDatetime({
    year: year.length === 2 && !isZero ? widenYear(Number(year)) : Number(year),
    month: Number(month),
    day: Number(day),
    hour: Number(hour ?? 0),
    minute: Number(minute ?? 0),
    second: Number(second ?? 0),
    microsecond: 0,
  });
  if (whole === undefined) return undefined;
  const value = whole === ZERO_DATE ? whole : addIntegers(whole, microsOfFraction(fraction));
  if (value > MAX_DATETIME) return undefined;
  const rest = text.slice(match[0].length);
  const zone = second === undefined || rest === '' ? null : OFFSET.exec(rest === 'Z' ? '+00:00' : rest);
  return {
    value,
    precision: Math.min(fraction.length, 6),
    hasTime: hour !== undefined,
    trailing: rest !== '' && !zone,
    offset: zone ? Number(`${zone[1]}1`) * (Number(zone[2]) * 60 + Number(zone[3])) * MICROS_PER_MINUTE : undefined,
  };
}

/** Reads `[-][D ]HH:MM:SS.F`, `HHMMSS` or a datetime's time. The value may lie outside TIME's range. */
export function parseTime(input: string): ParsedTemporal<number> | undefined {
  const text = input.trim();
  const full = text.length >= 12 ? parseDatetime(text) : undefined;
  if (full?.hasTime && /^\d{12}|\d[\sT]+\d/.test(text)) return { ...full, value: timeOfDay(full.value) };
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [matched, sign, days, first, minutes, seconds, fraction = ''] = match;
  const packed = days === undefined && minutes === undefined;
  const lead = Math.min(Number(first), 1e12);
  const hour = packed ? Math.floor(lead / 10_000) : Number(days ?? 0) * 24 + lead;
  const minute = packed ? Math.floor(lead / 100) % 100 : Number(minutes ?? 0);
  const second = packed ? lead % 100 : Number(seconds ?? 0);
  if (minute > 59 || second > 59) return undefined;
  const micros = joinTime(Math.min(hour, 1e6), minute, second, microsOfFraction(fraction));
  return {
    value: sign ? 0 - micros : micros,
    precision: Math.min(fraction.length, 6),
    trailing: matched.length < text.length,
  };
}
