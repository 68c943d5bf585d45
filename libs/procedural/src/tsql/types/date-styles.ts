import { TsqlError } from '../errors.ts';
import type { DataType } from './data-type.ts';
import {
  atOffset,
  clockText,
  dateText,
  type Moment,
  momentFrom,
  offsetText,
  pad,
  parseOffset,
  partsOf,
} from './moment.ts';

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

/** The order of day, month and year in a date of numbers, as in `dmy`. */
export type DateOrder = string;

/** By CONVERT's style, less its hundred. */
const NUMERIC_STYLES: Readonly<Record<number, readonly [order: DateOrder, separator: string]>> = {
  1: ['mdy', '/'],
  2: ['ymd', '.'],
  3: ['dmy', '/'],
  4: ['dmy', '.'],
  5: ['dmy', '-'],
  10: ['mdy', '-'],
  11: ['ymd', '/'],
  12: ['ymd', ''],
};

export const orderOfStyle = (style: number): DateOrder | undefined =>
  NUMERIC_STYLES[style % 100]?.[0] ?? ([20, 21, 23, 25, 26, 27].includes(style % 100) ? 'ymd' : undefined);

/** A date or time as CONVERT writes it. */
export function styledMoment(given: Moment, type: DataType, chosen: number | undefined): string {
  const isOld = type.name === 'datetime' || type.name === 'smalldatetime';
  const style = chosen ?? (isOld ? 0 : 121);
  const isZoned = type.name === 'datetimeoffset';
  const parts = partsOf(isZoned && style === 127 ? atOffset(given, 0) : given);
  const scale = isOld ? 3 : type.scale;
  const year = style >= 100 ? pad(parts.year, 4) : pad(parts.year % 100);
  const month = MONTHS[parts.month - 1].slice(0, 3);
  const fine = isOld ? clockText(parts, scale).replace('.', ':') : clockText(parts, scale);
  const hour12 = String(parts.hour % 12 || 12).padStart(type.name === 'time' ? 1 : 2);
  const half = parts.hour < 12 ? 'AM' : 'PM';
  const spelled = `${month} ${String(parts.day).padStart(2)} ${pad(parts.year, 4)}`;
  const invalid = (): TsqlError =>
    new TsqlError(281, `${style} is not a valid style number when converting from ${type.name} to a character string.`);
  const join = (date: string | undefined, time: string | undefined, between = ' '): string => {
    const shown = [type.name !== 'time' && date, type.name !== 'date' && time].filter(Boolean).join(between);
    if (shown === '') throw invalid();
    if (!isZoned || !time) return shown;
    return style === 127 ? `${shown}Z` : shown + (between === 'T' ? '' : ' ') + offsetText(given.offset);
  };
  if (style < 0 || style > 127 || [26, 27, 122, 123, 124, 125].includes(style)) throw invalid();
  const numeric = NUMERIC_STYLES[style % 100];
  if (numeric) {
    const fields: Record<string, string> = { y: year, m: pad(parts.month), d: pad(parts.day) };
    return join([...numeric[0]].map((field) => fields[field]).join(numeric[1]), undefined);
  }
  switch (style % 100) {
    case 0:
      return join(spelled, `${hour12}:${pad(parts.minute)}${half}`);
    case 6:
      return join(`${pad(parts.day)} ${month} ${year}`, undefined);
    case 7:
      return join(`${month} ${pad(parts.day)}, ${year}`, undefined);
    case 8:
    case 24:
      return join(undefined, clockText(parts, 0));
    case 9:
      return join(spelled, hour12 + fine.slice(2) + half);
    case 13:
      return join(`${pad(parts.day)} ${month} ${pad(parts.year, 4)}`, fine);
    case 14:
      return join(undefined, fine);
    case 20:
      return join(dateText(parts), clockText(parts, 0));
    case 21:
    case 25:
      return join(dateText(parts), clockText(parts, scale));
    case 22:
      return join(`${pad(parts.month)}/${pad(parts.day)}/${year}`, `${hour12}${clockText(parts, 0).slice(2)} ${half}`);
    case 23:
      return join(dateText(parts), undefined);
    case 26:
    case 27:
      return join(dateText(parts), clockText(parts, parts.fraction === 0 ? 0 : scale), 'T');
    default:
      throw invalid();
  }
}

const LONGEST_DATE_TEXT = 100;
const CLOCK = /(?:^|[ T])(\d\d?)(?=:| ?[ap]m)(?::(\d\d?)(?::(\d\d?)(?:([.:])(\d{1,9}))?)?)? ?([ap]m)?(?= |$)/i;
const ZONE = /(?<=:\d.*?) ?(Z|[+-]\d\d?:\d\d)$/i;
const TWO_DIGIT_CUTOFF = 50;

function yearOf(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < TWO_DIGIT_CUTOFF ? 2000 : 1900);
}

function dateFields(text: string, order: DateOrder, months: readonly string[]): [string, string, string] | undefined {
  if (text === '') return ['1900', '1', '1'];
  const unseparated = /^(\d{4}|\d\d)(\d\d)(\d\d)$/.exec(text);
  if (unseparated) return [unseparated[1], unseparated[2], unseparated[3]];
  if (/^\d{4}$/.test(text)) return [text, '1', '1'];
  const numbers = /^(\d{1,4}) ?([/.-]) ?(\d{1,4}) ?\2 ?(\d{1,4})$/.exec(text);
  if (numbers) {
    const fields = [numbers[1], numbers[3], numbers[4]];
    if (fields[0].length === 4) return [fields[0], fields[1], fields[2]];
    const actual = fields[2].length === 4 ? `${order.replace('y', '')}y` : order;
    return [fields[actual.indexOf('y')], fields[actual.indexOf('m')], fields[actual.indexOf('d')]];
  }
  const words = text.toLowerCase().split(/[ ,/.-]+/);
  const digits = words.filter((word) => /^\d{1,4}$/.test(word));
  const word = words.find((other) => !digits.includes(other));
  const month = months.findIndex((name) => [name, name.slice(0, 3)].some((form) => form.toLowerCase() === word)) + 1;
  if (month === 0 || digits.length !== words.length - 1 || digits.length === 0 || digits.length > 2) return undefined;
  const [year, day = '1'] = digits[0].length === 4 ? digits : digits.toReversed();
  return [year, String(month), day];
}

/** `malformed` is text that is no date at all, and `impossible` a date such as 30 February. */
export function parseMoment(given: string, order: DateOrder, months = MONTHS): Moment | 'malformed' | 'impossible' {
  let text = given.trim().replace(/\s+/g, ' ');
  if (text.length > LONGEST_DATE_TEXT) return 'malformed';
  const zone = ZONE.exec(text);
  if (zone) text = text.slice(0, zone.index);
  const [clock = '', hours = '0', minute = '0', second = '0', point, digits = '0', half] = CLOCK.exec(text) ?? [];
  const fields = dateFields(text.replace(clock, '').trim(), order, months);
  if (!fields) return 'malformed';
  const given24 = Number(hours);
  const isPm = half?.toLowerCase() === 'pm';
  const hour = half && given24 <= 12 ? (given24 % 12) + (isPm ? 12 : 0) : given24;
  // After a colon, the digits count milliseconds.
  const fraction = point === ':' ? Number(digits) * 10_000 : Math.round(Number(digits.padEnd(9, '0')) / 100);
  const date = { year: yearOf(fields[0]), month: Number(fields[1]), day: Number(fields[2]) };
  const parts = { ...date, hour, minute: Number(minute), second: Number(second), fraction };
  return momentFrom(parts, parseOffset(zone?.[1] ?? '')) ?? 'impossible';
}
