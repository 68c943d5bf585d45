import {
  BIGINT,
  DATE,
  Decimal,
  datetime,
  type Integer,
  MICROS_PER_SECOND,
  type SqlType,
  timeOfDay,
  toInteger,
} from '@rowhouse/values';
import { SqlError, wrongArguments } from '../errors.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import type { Expression, ScalarFunction } from '../expressions/expression.ts';
import { decimalType } from '../expressions/numbers.ts';
import { reading } from '../expressions/reader.ts';
import {
  fractionDigits,
  realDateReader,
  secondsPrecision,
  startOfDay,
  truncateDatetime,
} from '../expressions/temporal.ts';
import { findTimeZone, localNow, sessionZone, toInstant, toLocalTime } from '../expressions/time-zone.ts';
import { DATE_FORMAT } from './date-format.ts';
import { define, type FunctionTable, perStatement, volatile } from './define.ts';

type Clock = (context: EvaluationContext) => Integer;

/** MySQL 8 counts Unix time up to 3001-01-18 23:59:59.999999. */
const MAX_UNIX_MICROS = toInteger(32_536_771_199_999_999n);

const utcNow: Clock = (context) => context.statementTime;
const wallClock: Clock = (context) => toLocalTime(Date.now() * 1000, sessionZone(context));

function precisionArgument(argument: Expression | undefined, name: string): number {
  const precision = argument === undefined ? 0 : argument.constant;
  if (typeof precision !== 'number' || !Number.isInteger(precision) || precision < 0) throw wrongArguments(name);
  if (precision > 6) throw new SqlError(1426, `Too-big precision ${precision} specified for '${name}'. Maximum is 6.`);
  return precision;
}

function showing(kind: 'date' | 'time' | 'datetime', clock: Clock): ScalarFunction {
  return {
    arity: [0, kind === 'date' ? 0 : 1],
    volatility: 'statement',
    compile([digits], context, name) {
      if (kind === 'date') return { type: DATE, nullable: false, evaluate: () => startOfDay(clock(context)) };
      const precision = precisionArgument(digits, name);
      const now = () => truncateDatetime(clock(context), precision);
      return { type: { kind, precision }, nullable: false, evaluate: kind === 'time' ? () => timeOfDay(now()) : now };
    },
  };
}

function isUnixTime(micros: Integer): boolean {
  return micros >= 0 && micros <= MAX_UNIX_MICROS;
}

const unixTimestamp: ScalarFunction = {
  arity: [0, 1],
  volatility: 'statement',
  compile([date], context) {
    if (!date)
      return { type: BIGINT, nullable: false, evaluate: () => Math.floor(context.statementTime / MICROS_PER_SECOND) };
    const precision = fractionDigits(date);
    const type: SqlType = precision === 0 ? BIGINT : decimalType(11, precision);
    const readLocal = realDateReader(date.type, context);
    const evaluate = reading(date, (value) => {
      const local = readLocal(value) ?? -1;
      const instant =
        date.type.kind === 'timestamp'
          ? (value as Integer)
          : local === -1
            ? local
            : toInstant(local, sessionZone(context));
      const seconds = new Decimal(isUnixTime(instant) ? instant : 0, 6).rescale(precision, 'down');
      return precision === 0 ? seconds.coefficient : seconds;
    });
    return { type, nullable: true, evaluate };
  },
};

const datetimeOfUnixTime = define(
  ['decimal'],
  ({ args }) => datetime(secondsPrecision(args[0])),
  (seconds, { context }) => {
    const micros = seconds.rescale(6).coefficient;
    return isUnixTime(micros) ? toLocalTime(micros, sessionZone(context)) : null;
  },
);

const fromUnixTime: ScalarFunction = {
  arity: [1, 2],
  compile([seconds, format], context, name) {
    const date = datetimeOfUnixTime.compile([seconds], context, name);
    return format ? DATE_FORMAT.date_format.compile([date, format], context, name) : date;
  },
};

/** As in MySQL, a time outside the range of Unix time is left as it is. */
const convertZone = define(
  ['date', 'text', 'text'],
  ({ args }) => datetime(fractionDigits(args[0])),
  (local, fromName, toName) => {
    const [from, to] = [findTimeZone(fromName), findTimeZone(toName)];
    if (!from || !to) return null;
    const instant = toInstant(local, from);
    return isUnixTime(instant) ? toLocalTime(instant, to) : local;
  },
);

const now = showing('datetime', localNow);
const today = showing('date', localNow);
const timeNow = showing('time', localNow);

export const CLOCK: FunctionTable = {
  now,
  current_timestamp: now,
  localtime: now,
  localtimestamp: now,
  sysdate: volatile(showing('datetime', wallClock)),
  curdate: today,
  current_date: today,
  curtime: timeNow,
  current_time: timeNow,
  utc_timestamp: showing('datetime', utcNow),
  utc_date: showing('date', utcNow),
  utc_time: showing('time', utcNow),
  unix_timestamp: unixTimestamp,
  from_unixtime: perStatement(fromUnixTime),
  convert_tz: convertZone,
};
