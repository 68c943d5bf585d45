import {
  BIGINT,
  DATE,
  dayNumber,
  divideIntegers,
  formatDate,
  formatDatetime,
  hasDate,
  type Integer,
  MAX_TIME,
  MICROS_PER_SECOND,
  multiplyIntegers,
  type SqlType,
  splitDatetime,
  subtractIntegers,
  timeOfDay,
  varchar,
  widenYear,
  ZERO_DATE,
} from '@rowhouse/values';
import { wrongArguments } from '../errors.ts';
import { complain, type EvaluationContext } from '../expressions/context.ts';
import { COERCIBILITY, type Expression, type ScalarFunction } from '../expressions/expression.ts';
import { isTemporal } from '../expressions/numbers.ts';
import { type Reader, reading } from '../expressions/reader.ts';
import { stringType } from '../expressions/strings.ts';
import {
  fractionDigits,
  localValue,
  parsedDatetimeReader,
  realDateReader,
  secondsPrecision,
  temporalType,
} from '../expressions/temporal.ts';
import { define, type FunctionTable } from './define.ts';
import { FIELD_SIZES, intervalReader, shiftDatetime, type Unit, unitOf } from './intervals.ts';

/** The length of `2024-01-31 09:30:00.000000`, with room for a sign and a third digit of hours. */
export const TEMPORAL_TEXT_LENGTH = 29;

const DAYS: Expression = { type: varchar(3), nullable: false, constant: 'day', evaluate: () => 'day' };

export function datetimeOverflow(context: EvaluationContext): null {
  complain(context, 1441, 'Datetime function: datetime field overflow');
  return null;
}

/** A result that is text shows a fraction only when it has one. */
export function shownPrecision(micros: number): number {
  return micros % MICROS_PER_SECOND === 0 ? 0 : 6;
}

function shiftedType(date: Expression, amount: Expression, unit: Unit): SqlType {
  if (date.type.kind === 'date' && !unit.hasTime) return DATE;
  const ofSeconds = unit.fields[0] === 'second' ? secondsPrecision(amount) : 0;
  const precision = unit.fields.includes('microsecond') ? 6 : Math.max(fractionDigits(date), ofSeconds);
  return temporalType(date.type.kind === 'time' && unit.hasTime ? 'time' : 'datetime', [date], precision);
}

/** Text in gives text out, with a time of day only if the text or the unit has one. */
function compileShift(
  date: Expression,
  amount: Expression,
  unit: Unit,
  sign: 1 | -1,
  context: EvaluationContext,
): Expression {
  const readAmount = reading(amount, intervalReader(amount, unit, context));
  const shift = (value: Integer, by: Integer) =>
    shiftDatetime(value, multiplyIntegers(by, sign), unit.inMonths) ?? datetimeOverflow(context);
  const build = <Start>(
    type: SqlType,
    read: Reader<Start | null>,
    move: (start: Start, by: Integer) => Integer | string | null,
  ): Expression => {
    const readStart = reading(date, read);
    return {
      type,
      nullable: true,
      coercibility: COERCIBILITY.literal,
      evaluate(row) {
        const start = readStart(row);
        const by = start === null ? null : readAmount(row);
        return start === null || by === null ? null : move(start, by);
      },
    };
  };

  if (!isTemporal(date.type)) {
    return build(
      stringType(TEMPORAL_TEXT_LENGTH, context.collation),
      parsedDatetimeReader(date.type, context),
      (start, by) => {
        const moved = start.value === ZERO_DATE ? null : shift(localValue(start, context), by);
        if (moved === null) return null;
        return start.hasTime || unit.hasTime
          ? formatDatetime(moved, shownPrecision(timeOfDay(moved)))
          : formatDate(moved);
      },
    );
  }
  const type = shiftedType(date, amount, unit);
  if (hasDate(type)) return build(type, realDateReader(date.type, context), shift);
  return build(type, Number, (start, by) => {
    const moved = start + Number(by) * sign;
    return Math.abs(moved) <= MAX_TIME ? moved + 0 : datetimeOverflow(context);
  });
}

/** The unit is a third argument, after INTERVAL. ADDDATE and SUBDATE leave it out for days. */
function shifting(sign: 1 | -1, least: number): ScalarFunction {
  return {
    arity: [least, least],
    compile: ([date, amount, unit = DAYS], context, name) =>
      compileShift(date, amount, unitOf(unit, name), sign, context),
  };
}

function wholeMonthsBetween(from: Integer, to: Integer): number {
  if (to < from) return 0 - wholeMonthsBetween(to, from);
  const [start, end] = [splitDatetime(from), splitDatetime(to)];
  const incomplete = end.day < start.day || (end.day === start.day && timeOfDay(to) < timeOfDay(from));
  return (end.year - start.year) * 12 + end.month - start.month - Number(incomplete);
}

const timestampDifference: ScalarFunction = {
  arity: [3, 3],
  compile([keyword, ...dates], context, name) {
    const { fields, inMonths } = unitOf(keyword, name);
    if (fields.length > 1) throw wrongArguments(name);
    return define(['date', 'date'], BIGINT, (from, to) =>
      divideIntegers(inMonths ? wholeMonthsBetween(from, to) : subtractIntegers(to, from), FIELD_SIZES[fields[0]]),
    ).compile(dates, context, name);
  },
};

/** A period is YYMM or YYYYMM. */
function monthsOfPeriod(period: number, name: string): number {
  const [year, month] = [Math.floor(period / 100), period % 100];
  if (!Number.isSafeInteger(period) || month < 1 || month > 12) throw wrongArguments(name);
  return (year < 100 ? widenYear(year) : year) * 12 + month - 1;
}

export const DATE_ARITHMETIC: FunctionTable = {
  date_add: shifting(1, 3),
  date_sub: shifting(-1, 3),
  adddate: shifting(1, 2),
  subdate: shifting(-1, 2),
  timestampadd: {
    arity: [3, 3],
    compile: ([unit, amount, date], context, name) => compileShift(date, amount, unitOf(unit, name), 1, context),
  },
  timestampdiff: timestampDifference,
  datediff: define(['date', 'date'], BIGINT, (to, from) => dayNumber(to) - dayNumber(from)),
  period_add: define(['count', 'count'], BIGINT, (period, added, { name }) => {
    const months = monthsOfPeriod(period, name) + added;
    if (months < 0 || !Number.isSafeInteger(months * 100)) throw wrongArguments(name);
    return Math.floor(months / 12) * 100 + (months % 12) + 1;
  }),
  period_diff: define(
    ['count', 'count'],
    BIGINT,
    (to, from, { name }) => monthsOfPeriod(to, name) - monthsOfPeriod(from, name),
  ),
};
