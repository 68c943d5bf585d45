import {
  BIGINT,
  DATE,
  type DatetimeParts,
  datetime,
  datetimeFromDays,
  dayNumber,
  daysFromDate,
  daysInMonth,
  hasDate,
  type Integer,
  joinDatetime,
  MICROS_PER_SECOND,
  parseDatetime,
  splitDatetime,
  splitTime,
  timeOfDay,
  toInteger,
  widenYear,
  ZERO_DATE,
} from '@rowhouse/values';
import { cast } from '../expressions/cast.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import type { Expression, ScalarFunction } from '../expressions/expression.ts';
import { type Reader, reading } from '../expressions/reader.ts';
import { datetimeReader, fractionDigits, temporalTextReader, timeReader } from '../expressions/temporal.ts';
import { MONTH_NAMES, WEEKDAY_NAMES } from './date-format.ts';
import { define, type FunctionTable, perStatement, text } from './define.ts';
import { type Field, unitOf } from './intervals.ts';
import { weekdayOf, weekOf } from './weeks.ts';

/** TO_DAYS of 1970-01-01. */
const EPOCH_DAY = 719_528;
const LAST_DAY = daysFromDate(9999, 12, 31);

function datePart(read: (parts: DatetimeParts) => number): ScalarFunction {
  return define(['datetime'], BIGINT, (value) => read(splitDatetime(value)));
}

function timePart(field: 'hour' | 'minute' | 'second' | 'microsecond'): ScalarFunction {
  return define(['time'], BIGINT, (time) => splitTime(time)[field]);
}

function ofDay(read: (days: number) => number): ScalarFunction {
  return define(['date'], BIGINT, (value) => read(dayNumber(value)));
}

/** MySQL's year 0 has no leap day. */
function toDays(days: number): number {
  return days + EPOCH_DAY + (days + EPOCH_DAY < 59 ? 1 : 0);
}

const week = perStatement(
  define(['date', 'count?'], BIGINT, (value, mode, { context }) => {
    return weekOf(dayNumber(value), (mode ?? Number(context.variable('default_week_format'))) & 7).week;
  }),
);

const day = datePart((parts) => parts.day);

const SIMPLE_PARTS: Readonly<Record<Field, ScalarFunction>> = {
  year: datePart((parts) => parts.year),
  quarter: datePart((parts) => Math.ceil(parts.month / 3)),
  month: datePart((parts) => parts.month),
  week,
  day,
  hour: timePart('hour'),
  minute: timePart('minute'),
  second: timePart('second'),
  microsecond: timePart('microsecond'),
};

type SignedParts = Partial<Record<Field, number>> & { readonly negative?: boolean };

/** Reads a date where the value holds one and the unit wants it, and otherwise a time. */
function partsReader({ type }: Expression, largest: Field, context: EvaluationContext): Reader<SignedParts | null> {
  const [readDate, readTime, readText] = [
    datetimeReader(type, context),
    timeReader(type, context),
    temporalTextReader(type, context),
  ];
  return (value) => {
    const isDate =
      largest === 'year' ||
      hasDate(type) ||
      (type.kind !== 'time' && /^\s*(?:\d{8}|\d+-)/.test(readText(value)) && parseDatetime(readText(value)));
    if (isDate) {
      const date = readDate(value);
      return date === null ? null : splitDatetime(date);
    }
    const time = readTime(value);
    return time === null ? null : { ...splitTime(time), negative: time < 0 };
  };
}

/** A unit of several fields gives their digits side by side. */
const extract: ScalarFunction = {
  arity: [2, 2],
  compile([keyword, operand], context, name) {
    const { fields, hasTime } = unitOf(keyword, name);
    if (fields.length === 1 && !hasTime) return SIMPLE_PARTS[fields[0]].compile([operand], context, name);
    const read = partsReader(operand, fields[0], context);
    const join = (parts: SignedParts | null): Integer | null => {
      if (parts === null) return null;
      const digits = fields.reduce(
        (sum, field) => sum * (field === 'microsecond' ? 1_000_000n : 100n) + BigInt(parts[field] ?? 0),
        0n,
      );
      return toInteger(parts.negative ? -digits : digits);
    };
    return { type: BIGINT, nullable: true, evaluate: reading(operand, (value) => join(read(value))) };
  },
};

export const DATE_PARTS: FunctionTable = {
  ...SIMPLE_PARTS,
  extract,
  dayofmonth: day,
  dayofweek: ofDay((days) => weekdayOf(days) + 1),
  weekday: ofDay((days) => weekdayOf(days - 1)),
  dayofyear: define(['date'], BIGINT, (value) => dayNumber(value) - daysFromDate(splitDatetime(value).year, 1, 0)),
  dayname: define(['date'], text(9), (value) => WEEKDAY_NAMES[weekdayOf(dayNumber(value))]),
  monthname: define(['date'], text(9), (value) => MONTH_NAMES[splitDatetime(value).month - 1]),
  weekofyear: ofDay((days) => weekOf(days, 3).week),
  yearweek: define(['date', 'count?'], BIGINT, (value, mode = 0) => {
    const found = weekOf(dayNumber(value), (mode & 7) | 2);
    return found.year * 100 + found.week;
  }),
  to_days: ofDay(toDays),
  to_seconds: define(
    ['date'],
    BIGINT,
    (value) => toDays(dayNumber(value)) * 86_400 + Math.floor(timeOfDay(value) / MICROS_PER_SECOND),
  ),
  from_days: define(['count'], DATE, (days) => {
    if (days <= 365) return ZERO_DATE;
    return days - EPOCH_DAY > LAST_DAY ? null : datetimeFromDays(days - EPOCH_DAY);
  }),
  last_day: define(['date'], DATE, (value) => {
    const { year, month } = splitDatetime(value);
    return joinDatetime({ year, month, day: daysInMonth(year, month) });
  }),
  makedate: define(['count', 'count'], DATE, (year, dayOfYear) => {
    if (year < 0 || year > 9999 || dayOfYear < 1) return null;
    const days = daysFromDate(year < 100 ? widenYear(year) : year, 1, dayOfYear);
    return days > LAST_DAY ? null : datetimeFromDays(days);
  }),
  date: { arity: [1, 1], compile: ([operand], context) => cast(operand, DATE, context) },
  datetime: {
    arity: [1, 1],
    compile: ([operand], context) => cast(operand, datetime(fractionDigits(operand)), context),
  },
};
