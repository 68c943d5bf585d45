import {
  type DateParts,
  dateFromDays,
  datetimeFromDays,
  dayNumber,
  daysFromDate,
  daysInMonth,
  type Integer,
  isText,
  timeOfDay,
  type Value,
} from '@rowhouse/values';
import { type DataType, FINEST_SCALE } from './data-type.ts';

/** A value of any date or time type, on its own clock. */
export interface Moment {
  /** Since 1970. */
  readonly days: number;
  /** Since midnight, in units of 100 ns. */
  readonly ticks: number;
  /** Minutes east of UTC. */
  readonly offset: number;
}

export interface Parts extends DateParts {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** In ticks. */
  readonly fraction: number;
}

export const SECOND = 10_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
/** 1900-01-01: the date of a bare time, and the one that the number 0 stands for. */
export const BASE_DAY = daysFromDate(1900, 1, 1);

const LAST_DAY = daysFromDate(9999, 12, 31);
const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  datetime: [daysFromDate(1753, 1, 1), LAST_DAY],
  smalldatetime: [BASE_DAY, daysFromDate(2079, 6, 6)],
};
const WIDEST_RANGE = [daysFromDate(1, 1, 1), LAST_DAY];

export const pad = (value: number, width = 2): string => String(value).padStart(width, '0');

export function shifted({ days, ticks, offset }: Moment, byTicks: number, byDays = 0): Moment {
  const carried = Math.floor((ticks + byTicks) / DAY);
  return { days: days + byDays + carried, ticks: ticks + byTicks - carried * DAY, offset };
}

/** The same instant on another clock. */
export function atOffset(moment: Moment, offset: number): Moment {
  return { ...shifted(moment, (offset - moment.offset) * MINUTE), offset };
}

export function partsOf({ days, ticks }: Moment): Parts {
  const { year, month, day } = dateFromDays(days);
  const [hour, minute, second] = [ticks / HOUR, (ticks % HOUR) / MINUTE, (ticks % MINUTE) / SECOND].map(Math.floor);
  return { year, month, day, hour, minute, second, fraction: ticks % SECOND };
}

/** `undefined` if no such date or time exists. */
export function momentFrom(parts: DateParts & Partial<Parts>, offset = 0): Moment | undefined {
  const { year, month, day, hour = 0, minute = 0, second = 0, fraction = 0 } = parts;
  const within = (value: number, least: number, most: number): boolean => value >= least && value <= most;
  const valid =
    within(year, 1, 9999) &&
    within(month, 1, 12) &&
    within(day, 1, daysInMonth(year, month)) &&
    within(hour, 0, 23) &&
    within(minute, 0, 59) &&
    within(second, 0, 59) &&
    within(fraction, 0, SECOND) &&
    isOffset(offset);
  if (!valid) return undefined;
  const midnight = { days: daysFromDate(year, month, day), ticks: 0, offset };
  return shifted(midnight, hour * HOUR + minute * MINUTE + second * SECOND + fraction);
}

export const isOffset = (minutes: number): boolean => Math.abs(minutes) <= 14 * 60;
/** 0 is Sunday. */
export const weekdayOf = (days: number): number => (((days + 4) % 7) + 7) % 7;

export function momentOfMicros(micros: Integer): Moment {
  return { days: dayNumber(micros), ticks: timeOfDay(micros) * 10, offset: 0 };
}

export function dateText({ year, month, day }: DateParts): string {
  return `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
}

export function clockText({ hour, minute, second, fraction }: Parts, scale: number): string {
  const clock = `${pad(hour)}:${pad(minute)}:${pad(second)}`;
  return scale === 0 ? clock : `${clock}.${pad(fraction, FINEST_SCALE).slice(0, scale)}`;
}

export function offsetText(offset: number): string {
  return `${offset < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(offset) / 60))}:${pad(Math.abs(offset) % 60)}`;
}

export function parseOffset(text: string): number | undefined {
  const [, sign, hours, minutes] = /^([+-])(\d\d?):([0-5]\d)$/.exec(text) ?? [];
  return sign ? (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) + 0 : undefined;
}

const HELD_TEXT = /^(?:(\d{4})-(\d\d)-(\d\d)[T ])?(\d\d):(\d\d):(\d\d)\.(\d{7})(?:Z\[(.+)\])?$/;

/** `other` reads text in any other form, which a MySQL session may have stored. */
export function momentReader(type: DataType, other: (text: string) => Moment): (value: Value) => Moment {
  if (type.sql.kind === 'time')
    return (value) => ({ days: BASE_DAY, ticks: timeOfDay(value as number) * 10, offset: 0 });
  if (!isText(type.sql)) return (value) => momentOfMicros(value as Integer);
  return (value) => {
    const match = HELD_TEXT.exec(value as string);
    if (!match) return other(value as string);
    const [, year, month, day, hour, minute, second, fraction] = match.map(Number);
    const days = match[1] ? daysFromDate(year, month, day) : BASE_DAY;
    const ticks = hour * HOUR + minute * MINUTE + second * SECOND + fraction;
    return atOffset({ days, ticks, offset: 0 }, parseOffset(match[8] ?? '') ?? 0);
  };
}

function roundedTicks(ticks: number, { name, scale }: DataType): number {
  if (name === 'date') return 0;
  // A datetime counts in 1/300 s, and shows that as the nearest millisecond.
  const asDatetime = (): number => Math.round((Math.round((ticks * 3) / 100_000) * 10) / 3) * 10_000;
  if (name === 'datetime') return asDatetime();
  if (name === 'smalldatetime') return Math.round(asDatetime() / MINUTE) * MINUTE;
  const unit = 10 ** (FINEST_SCALE - scale);
  return Math.round(ticks / unit) * unit;
}

/** Rounds to the type. Gives `undefined` outside its range. */
export function momentValue(given: Moment, type: DataType): Value | undefined {
  const { name, sql, scale } = type;
  let moment = shifted({ ...given, ticks: 0 }, roundedTicks(given.ticks, type));
  // The end of the last day, or of a bare time, has nowhere to be rounded up to.
  if (
    moment.days > given.days &&
    (name === 'time' || (given.days === LAST_DAY && (name === 'datetime2' || name === 'datetimeoffset')))
  )
    moment = { ...given, ticks: DAY - 10 ** (FINEST_SCALE - scale) };
  if (name === 'time') return isText(sql) ? clockText(partsOf(moment), FINEST_SCALE) : moment.ticks / 10;
  const [first, last] = RANGES[name] ?? WIDEST_RANGE;
  const held = name === 'datetimeoffset' ? atOffset(moment, 0) : moment;
  if (!(held.days >= first && held.days <= last)) return undefined;
  if (!isText(sql)) return datetimeFromDays(held.days, held.ticks / 10);
  const parts = partsOf(held);
  const [date, clock] = [dateText(parts), clockText(parts, FINEST_SCALE)];
  return name === 'datetimeoffset' ? `${date}T${clock}Z[${offsetText(moment.offset)}]` : `${date} ${clock}`;
}
