import {
  BIGINT,
  type Decimal,
  formatDatetime,
  formatTime,
  hasDate,
  type Integer,
  joinTime,
  MICROS_PER_SECOND,
  parseDatetime,
  type SqlType,
  subtractIntegers,
  timeOfDay,
  type Value,
  ZERO_DATE,
} from '@rowhouse/values';
import { cast } from '../expressions/cast.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import type { Evaluator, Expression, ScalarFunction } from '../expressions/expression.ts';
import { isTemporal } from '../expressions/numbers.ts';
import { reading } from '../expressions/reader.ts';
import { stringType } from '../expressions/strings.ts';
import {
  datetimeReader,
  limitTime,
  secondsPrecision,
  temporalTextReader,
  temporalType,
  timeReader,
} from '../expressions/temporal.ts';
import { datetimeOverflow, shownPrecision, TEMPORAL_TEXT_LENGTH } from './date-arithmetic.ts';
import { type Call, compileCall, define, type FunctionTable, overloaded } from './define.ts';
import { shiftDatetime } from './intervals.ts';

/** A point in the calendar, or a duration. */
type Moment = { readonly isDate: true; readonly value: Integer } | { readonly isDate: false; readonly value: number };

function timeType({ args }: Call): SqlType {
  return temporalType('time', args);
}

/** Text counts as a date only if it has a time of day too. */
function momentOf(operand: Expression, context: EvaluationContext): Evaluator<Moment | null> {
  const { type } = operand;
  const [readDate, readTime, readText] = [
    datetimeReader(type, context),
    timeReader(type, context),
    temporalTextReader(type, context),
  ];
  const isDatetimeText = (text: string) =>
    /^\s*(?:\d{12}|\d+\D\d+\D\d+[\sT]+\d)/.test(text) && parseDatetime(text) !== undefined;
  return reading(operand, (input): Moment | null => {
    if (isTemporal(type) ? hasDate(type) : isDatetimeText(readText(input))) {
      const value = readDate(input);
      return value === null || value === ZERO_DATE ? null : { isDate: true, value };
    }
    const value = readTime(input);
    return value === null ? null : { isDate: false, value };
  });
}

function onMoments(
  gives: (call: Call) => SqlType,
  combine: (a: Moment, b: Moment, call: Call) => Value,
): ScalarFunction {
  return {
    arity: [2, 2],
    compile: (args, context, name) =>
      compileCall({ name, args, context }, [], gives, (call) => {
        const [first, second] = args.map((arg) => momentOf(arg, context));
        return (row) => {
          const a = first(row);
          const b = a && second(row);
          return a && b && combine(a, b, call);
        };
      }),
  };
}

function sumType(call: Call): SqlType {
  const { type } = call.args[0];
  if (hasDate(type)) return temporalType('datetime', call.args);
  return type.kind === 'time' ? timeType(call) : stringType(TEMPORAL_TEXT_LENGTH, call.context.collation);
}

function addingTime(sign: 1 | -1): ScalarFunction {
  return onMoments(sumType, (start, duration, { args, context }) => {
    if (duration.isDate) return null;
    const asText = !isTemporal(args[0].type);
    if (!start.isDate) {
      const time = limitTime(start.value + sign * duration.value + 0, context);
      return asText ? formatTime(time, shownPrecision(time)) : time;
    }
    const date = shiftDatetime(start.value, sign * duration.value, false) ?? datetimeOverflow(context);
    return asText && date !== null ? formatDatetime(date, shownPrecision(timeOfDay(date))) : date;
  });
}

function microsOf(seconds: Decimal): number {
  return Number(seconds.rescale(6).coefficient);
}

const timestampOfTwo = define(
  ['date', 'time'],
  ({ args }) => temporalType('datetime', args),
  (date, time, { context }) => shiftDatetime(date, time, false) ?? datetimeOverflow(context),
);

function casting(kind: 'time' | 'datetime'): ScalarFunction {
  return { arity: [1, 1], compile: (args, context) => cast(args[0], temporalType(kind, args), context) };
}

export const TIMES: FunctionTable = {
  time: casting('time'),
  timestamp: overloaded([1, 2], (args) => (args.length === 1 ? casting('datetime') : timestampOfTwo)),
  addtime: addingTime(1),
  subtime: addingTime(-1),
  timediff: onMoments(timeType, (a, b, { context }) =>
    a.isDate === b.isDate ? limitTime(Number(subtractIntegers(a.value, b.value)), context) : null,
  ),
  time_to_sec: define(['time'], BIGINT, (time) => Math.trunc(time / MICROS_PER_SECOND) + 0),
  sec_to_time: define(
    ['decimal'],
    ({ args }) => ({ kind: 'time', precision: secondsPrecision(args[0]) }),
    (seconds, { context }) => limitTime(microsOf(seconds), context),
  ),
  maketime: define(
    ['count', 'count', 'decimal'],
    ({ args }) => ({ kind: 'time', precision: secondsPrecision(args[2]) }),
    (hour, minute, second, { context }) => {
      if (minute < 0 || minute > 59 || second.sign < 0 || second.toNumber() >= 60) return null;
      const size = joinTime(Math.abs(hour), minute, 0, microsOf(second));
      return limitTime(hour < 0 ? -size : size, context);
    },
  ),
};
