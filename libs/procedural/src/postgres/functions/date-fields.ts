import {
  Decimal,
  dateFromDays,
  datetimeFromDays,
  dayNumber,
  daysFromDate,
  type Integer,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  splitDatetime,
  subtractIntegers,
  timeOfDay,
} from '@rowhouse/values';
import { fail } from '../errors.ts';
import { isInfinite } from '../types/datetime.ts';
import { type Interval, UNITS } from '../types/interval.ts';

const unitNamed = (field: string): string => UNITS.get(field.toLowerCase())?.name ?? field.toLowerCase();
const unknownUnit = (field: string): never => fail('22023', `unit "${field}" not recognized`);
/** From 1 for Monday. */
const isoDay = (days: number): number => ((((days + 3) % 7) + 7) % 7) + 1;

/** The whole-number fields of a local time, by `extract`'s names. */
export function calendarOf(local: Integer): Readonly<Record<string, number>> {
  const { year, month, day, hour, minute } = splitDatetime(local);
  const days = dayNumber(local);
  const thursday = days - isoDay(days) + 4;
  const isoyear = dateFromDays(thursday).year;
  return {
    year,
    month,
    day,
    hour,
    minute,
    isoyear,
    quarter: Math.ceil(month / 3),
    decade: Math.floor(year / 10),
    century: Math.ceil(year / 100),
    millennium: Math.ceil(year / 1000),
    dow: isoDay(days) % 7,
    isodow: isoDay(days),
    doy: days - daysFromDate(year, 1, 1) + 1,
    week: Math.floor((thursday - daysFromDate(isoyear, 1, 1)) / 7) + 1,
    julian: days + 2_440_588,
  };
}

function pick(field: string, whole: Readonly<Record<string, number>>, micros: number): Decimal {
  const unit = unitNamed(field);
  const scale = ['microseconds', 'milliseconds', 'second'].indexOf(unit) * 3;
  if (scale >= 0) return new Decimal((micros % MICROS_PER_MINUTE) + 0, scale);
  return Object.hasOwn(whole, unit) ? new Decimal(whole[unit] + 0) : unknownUnit(field);
}

export function fieldOfTime(field: string, local: Integer, instant: Integer): Decimal {
  if (unitNamed(field) === 'epoch') return new Decimal(instant, 6);
  const timezone = Number(subtractIntegers(local, instant)) / 1e6;
  const offsets = { timezone, timezone_hour: Math.trunc(timezone / 3600), timezone_minute: (timezone / 60) % 60 };
  return pick(field, { ...calendarOf(local), ...offsets }, timeOfDay(local));
}

export function fieldOfInterval(field: string, { months, days, micros }: Interval): Decimal {
  const year = Math.trunc(months / 12);
  if (unitNamed(field) === 'epoch') {
    return new Decimal((year * 365.25 + (months % 12) * 30 + days) * 86_400).add(
      Decimal.fromNumber(micros).multiply(new Decimal(1, 6)),
    );
  }
  const [hour, minute] = [Math.trunc(micros / MICROS_PER_HOUR), Math.trunc(micros / MICROS_PER_MINUTE) % 60];
  return pick(
    field,
    {
      year,
      month: months % 12,
      day: days,
      hour,
      minute,
      quarter: Math.trunc((months % 12) / 3) + 1,
      decade: Math.trunc(year / 10),
    },
    micros,
  );
}

function sizeOf(field: string): Interval {
  return unitNamed(field) === 'quarter'
    ? { months: 3, days: 0, micros: 0 }
    : (UNITS.get(field.toLowerCase())?.size ?? unknownUnit(field));
}

export function truncated(field: string, local: Integer): Integer {
  const size = sizeOf(field);
  const days = dayNumber(local);
  if (isInfinite(local)) return local;
  if (size.days === 7) return datetimeFromDays(days - isoDay(days) + 1);
  if (size.months === 0) return subtractIntegers(local, timeOfDay(local) % (size.micros || MICROS_PER_DAY));
  const { year, month } = dateFromDays(days);
  // Centuries and millennia count from the year 1.
  const first = size.months >= 1200 ? 12 : 0;
  const count = Math.floor((year * 12 + month - 1 - first) / size.months) * size.months + first;
  return datetimeFromDays(daysFromDate(Math.floor(count / 12), (count % 12) + 1, 1));
}

export function truncatedInterval(field: string, { months, days, micros }: Interval): Interval {
  const size = sizeOf(field);
  if (size.months > 0) return { months: months - (months % size.months), days: 0, micros: 0 };
  return { months, days, micros: size.days > 0 ? 0 : micros - (micros % size.micros) };
}
