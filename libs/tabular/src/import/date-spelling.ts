import { checkedDatetime, type Integer, toInteger } from '@rowhouse/values';

/** Which comes first in `01/02/2024`. */
export type DateOrder = 'dmy' | 'mdy';

export interface SpelledDate {
  /** Microseconds since 1970. A time with an offset has been moved to UTC. */
  readonly value: Integer;
  readonly hasTime: boolean;
  readonly fractionDigits: number;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const TIME = '(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?\\s?([ap]m)?\\s?(z|utc|gmt|[-+]\\d\\d(?::?\\d\\d)?)?';
const WITH_TIME = new RegExp(`^(.*?)(?:(?:t|,?\\s+)${TIME})?$`, 'i');
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})$/;
const DAY_THEN_NAME = /^(?:[a-z]{3,9},? )?(\d\d?)(?:st|nd|rd|th|\.)?[- ]([a-z]{3,9})\.?,?[- ](\d{4})$/i;
const NAME_THEN_DAY = /^(?:[a-z]{3,9},? )?([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})$/i;

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** A year of two digits is not read at all: `01/02/03` could be any of three days in either of two centuries. */
function readDay(text: string, order: DateOrder): [year: string, month: string | number, day: string] | undefined {
  let parts = YEAR_FIRST.exec(text);
  if (parts) return [parts[1], parts[3], parts[4]];
  parts = YEAR_LAST.exec(text);
  // Nobody who writes dates with dots puts the month first.
  if (parts)
    return order === 'dmy' || parts[2] === '.' ? [parts[4], parts[3], parts[1]] : [parts[4], parts[1], parts[3]];
  parts = DAY_THEN_NAME.exec(text);
  if (parts) return [parts[3], monthNamed(parts[2]), parts[1]];
  parts = NAME_THEN_DAY.exec(text);
  return parts ? [parts[3], monthNamed(parts[1]), parts[2]] : undefined;
}

function offsetMinutes(zone: string | undefined): number {
  const [, sign, hours, minutes = '0'] = /^([-+])(\d\d):?(\d\d)?$/.exec(zone ?? '') ?? [];
  return sign === undefined ? 0 : Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
}

function hourOf(hour: number, half: string | undefined): number {
  if (!half) return hour;
  return hour > 12 ? 24 : (hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0);
}

const STANDARD = /^\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d)?$/;

/** Nearly every date is written this way, and needs none of the work that the other spellings do. */
function readStandard(text: string): SpelledDate | undefined {
  const pair = (at: number): number =>
    at < text.length ? text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 11 * 48 : 0;
  const year = pair(0) * 100 + pair(2);
  const value = checkedDatetime({
    year,
    month: pair(5),
    day: pair(8),
    hour: pair(11),
    minute: pair(14),
    second: pair(17),
    microsecond: 0,
  });
  return value === undefined ? undefined : { value, hasTime: text.length > 10, fractionDigits: 0 };
}

export function readDate(text: string, order: DateOrder): SpelledDate | undefined {
  if (STANDARD.test(text)) return readStandard(text);
  const parts = text.length > 60 ? null : WITH_TIME.exec(text);
  const date = parts && readDay(parts[1], order);
  if (!parts || !date) return undefined;
  const [, , hour, minute = 0, second = 0, fraction = '', half, zone] = parts;
  const [year, month, day] = date.map(Number);
  const microsecond = Number(fraction.slice(0, 6).padEnd(6, '0'));
  const time = { hour: hourOf(Number(hour ?? 0), half), minute: Number(minute), second: Number(second), microsecond };
  let value = checkedDatetime({ year, month, day, ...time });
  if (value === undefined) return undefined;
  const offset = offsetMinutes(zone);
  if (offset !== 0) value = toInteger(BigInt(value) - BigInt(offset) * 60_000_000n);
  return { value, hasTime: hour !== undefined, fractionDigits: fraction.slice(0, 6).replace(/0+$/, '').length };
}

const CLOCK = /^(\d\d?):([0-5]\d)(:[0-5]\d(?:\.\d{1,6})?)?\s?([ap]m)$/i;

/** Turns `1:30 PM` into `13:30:00`. SQL reads every other spelling of a time of day itself. */
export function withoutHalfDay(text: string): string {
  const [, hour, minute, seconds = ':00', half] = CLOCK.exec(text) ?? [];
  return hour === undefined || Number(hour) > 12 ? text : `${hourOf(Number(hour), half)}:${minute}${seconds}`;
}
