// An interval is held as the text that PostgreSQL prints, so that MySQL and Dolt show something readable.
import {
  addIntegers,
  type Integer,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  multiplyIntegers,
} from '@rowhouse/values';
import { fail, invalidText } from '../errors.ts';

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: number;
}

const months = (count: number): Interval => ({ months: count, days: 0, micros: 0 });
const days = (count: number): Interval => ({ months: 0, days: count, micros: 0 });
export const microseconds = (count: number): Interval => ({ months: 0, days: 0, micros: count });

const UNIT_SPELLINGS: readonly (readonly [string, Interval])[] = [
  ['microseconds microsecond us usec usecs', microseconds(1)],
  ['milliseconds millisecond ms msec msecs', microseconds(1000)],
  ['second seconds s sec secs', microseconds(MICROS_PER_SECOND)],
  ['minute minutes m min mins', microseconds(MICROS_PER_MINUTE)],
  ['hour hours h hr hrs', microseconds(MICROS_PER_HOUR)],
  ['day days d', days(1)],
  ['week weeks w', days(7)],
  ['month months mon mons', months(1)],
  ['year years y yr yrs', months(12)],
  ['decade decades', months(120)],
  ['century centuries', months(1200)],
  ['millennium millennia', months(12_000)],
];

/** By any of their spellings. */
export const UNITS: ReadonlyMap<string, { readonly name: string; readonly size: Interval }> = new Map(
  UNIT_SPELLINGS.flatMap(([words, size]) => words.split(' ').map((word, _, [name]) => [word, { name, size }] as const)),
);

export function addIntervals(a: Interval, b: Interval): Interval {
  return { months: a.months + b.months, days: a.days + b.days, micros: a.micros + b.micros };
}

/** A fraction of a month becomes days, and a fraction of a day becomes time. */
export function scaleInterval(interval: Interval, factor: number): Interval {
  const tidy = (value: number): number => Math.round(value * 1e6) / 1e6;
  const wholeMonths = Math.trunc(interval.months * factor);
  const [ownDays, spilledDays] = [interval.days * factor, tidy((interval.months * factor - wholeMonths) * 30)];
  const allDays = ownDays + spilledDays;
  const wholeDays = Math.trunc(ownDays) + Math.trunc(spilledDays) + Math.trunc(tidy((ownDays % 1) + (spilledDays % 1)));
  return {
    months: wholeMonths + 0,
    days: wholeDays + 0,
    micros: Math.round(interval.micros * factor + (allDays - wholeDays) * MICROS_PER_DAY) + 0,
  };
}

const ISO_FORM =
  /^p(?:([-\d.]+)y)?(?:([-\d.]+)m)?(?:([-\d.]+)w)?(?:([-\d.]+)d)?(?:t(?:([-\d.]+)h)?(?:([-\d.]+)m)?(?:([-\d.]+)s)?)?$/;
const ISO_UNITS = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];
const PART =
  /\s*(?:([+-]?)(\d+):(\d+)(?::(\d+(?:\.\d*)?))?|([+-]?)(\d+)-(\d+)(?!\S)|([+-]?\s*(?:\d+\.?\d*|\.\d+))\s*([a-z]*))[\s,]*/gy;

export function parseInterval(input: string): Interval {
  const invalid = (): never => invalidText('interval', input, '22007');
  const [, text, ago] = /^@?\s*(.*?)( ago)?$/s.exec(input.trim().toLowerCase()) as RegExpExecArray;
  let total = microseconds(0);
  const add = (amount: string, unit: string): void => {
    const { size } = UNITS.get(unit) ?? invalid();
    const count = Number(amount.replaceAll(' ', ''));
    if (Number.isNaN(count)) invalid();
    total = addIntervals(
      total,
      size.months >= 12 ? months(Math.round(size.months * count)) : scaleInterval(size, count),
    );
  };
  const iso = text.length > 1 ? ISO_FORM.exec(text) : null;
  for (const [at, amount] of iso?.slice(1).entries() ?? []) if (amount) add(amount, ISO_UNITS[at]);
  let end = iso ? text.length : 0;
  for (const part of iso ? [] : text.matchAll(PART)) {
    const [whole, sign, hours, minutes, seconds = '0', yearSign, years, extraMonths, amount, unit] = part;
    end += whole.length;
    if (hours) for (const [at, count] of [hours, minutes, seconds].entries()) add(sign + count, ISO_UNITS[4 + at]);
    else if (years) add(yearSign + (Number(years) * 12 + Number(extraMonths)), 'month');
    else add(amount, unit || (end < text.length ? 'day' : 'second'));
  }
  if (end < text.length || text === '') invalid();
  return ago ? scaleInterval(total, -1) : total;
}

/** `HH:MM:SS`, and only as much of a fraction as there is. */
export function clockText(micros: number): string {
  const two = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  const fraction = micros % MICROS_PER_SECOND;
  const whole = `${two(micros / MICROS_PER_HOUR)}:${two((micros / MICROS_PER_MINUTE) % 60)}:${two((micros / MICROS_PER_SECOND) % 60)}`;
  return fraction === 0 ? whole : `${whole}.${String(fraction).padStart(6, '0').replace(/0+$/, '')}`;
}

export function formatInterval({ months, days, micros }: Interval): string {
  if (!(Math.abs(months) < 2 ** 31 && Math.abs(days) < 2 ** 31 && Math.abs(micros) < 2 ** 63))
    fail('22008', 'interval out of range');
  const parts: string[] = [];
  let afterNegative = false;
  for (const [count, unit] of [
    [Math.trunc(months / 12), 'year'],
    [months % 12, 'mon'],
    [days, 'day'],
  ] as const) {
    if (count === 0) continue;
    parts.push(`${afterNegative && count > 0 ? '+' : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
    afterNegative = count < 0;
  }
  if (micros !== 0 || parts.length === 0)
    parts.push((micros < 0 ? '-' : afterNegative ? '+' : '') + clockText(Math.abs(micros)));
  return parts.join(' ');
}

/** What intervals are compared by: a month counts as 30 days, and a day as 24 hours. */
export function spanOf({ months, days, micros }: Interval): Integer {
  return addIntegers(
    multiplyIntegers(months * 30 + days, MICROS_PER_DAY),
    Number.isSafeInteger(micros) ? micros : BigInt(micros),
  );
}
