import {
  addIntegers,
  Decimal,
  datetimeFromDays,
  dayNumber,
  daysInMonth,
  type Integer,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  remainderOfIntegers,
  splitDatetime,
  subtractIntegers,
  timeOfDay,
  toInteger,
} from '@rowhouse/values';
import { divisionByZero, fail } from '../errors.ts';
import { zoneOfSetting } from '../settings.ts';
import {
  checkedDate,
  checkedTime,
  inRange,
  instantOf,
  isInfinite,
  localTime,
  midnightOf,
  shifted,
} from '../types/datetime.ts';
import { addIntervals, type Interval, microseconds, scaleInterval, spanOf } from '../types/interval.ts';
import { fieldOfInterval, fieldOfTime, truncated, truncatedInterval } from './date-fields.ts';
import { type Builtin, type Call, define, defineSet, stable, volatile } from './define.ts';
import { zeroStep } from './numbers.ts';

/** Unlike SET TIME ZONE, a function counts even a bare number westward. */
const zoneOfArgument = (name: string) => zoneOfSetting(/^[+-]?\d+$/.test(name) ? `utc${name}` : name);
const negated = (interval: Interval): Interval => scaleInterval(interval, -1);
const plusDays = (date: Integer, days: number): Integer => inRange(datetimeFromDays(dayNumber(date) + days));
const aroundClock = (micros: number): number => ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
const localNow = ({ session }: Call): Integer => localTime(session.now, session.zone);

function justifiedHours({ months, days, micros }: Interval): Interval {
  const total = days * MICROS_PER_DAY + micros;
  return { months, days: Math.trunc(total / MICROS_PER_DAY) + 0, micros: (total % MICROS_PER_DAY) + 0 };
}

function justifiedDays({ months, days, micros }: Interval): Interval {
  const total = months * 30 + days;
  return { months: Math.trunc(total / 30) + 0, days: (total % 30) + 0, micros };
}

function difference(later: Integer, earlier: Integer): Interval {
  if (later < earlier) return negated(difference(earlier, later));
  const elapsed = subtractIntegers(later, earlier);
  return { months: 0, days: dayNumber(elapsed), micros: timeOfDay(elapsed) };
}

/** In years, months and days. A borrowed month is as long as the earlier date's. */
function age(later: Integer, earlier: Integer): Interval {
  if (later < earlier) return negated(age(earlier, later));
  const [to, from] = [splitDatetime(later), splitDatetime(earlier)];
  const micros = timeOfDay(later) - timeOfDay(earlier);
  const days = to.day - from.day - Number(micros < 0);
  const months = (to.year - from.year) * 12 + to.month - from.month - Number(days < 0);
  return { months, days: days < 0 ? days + daysInMonth(from.year, from.month) : days, micros: aroundClock(micros) };
}

function timestampFunctions(given: 'timestamp' | 'timestamptz'): Builtin[] {
  const kind = given as 'timestamp';
  const zoneOf = ({ session }: Call) => (given === 'timestamptz' ? session.zone : undefined);
  const local = (value: Integer, call: Call): Integer =>
    given === 'timestamptz' ? localTime(value, call.session.zone) : value;
  return [
    define('+', [kind, 'interval'], kind, (value, interval, call) => shifted(value, interval, zoneOf(call))),
    define('+', ['interval', kind], kind, (interval, value, call) => shifted(value, interval, zoneOf(call))),
    define('-', [kind, 'interval'], kind, (value, interval, call) => shifted(value, negated(interval), zoneOf(call))),
    define('-', [kind, kind], 'interval', (a, b) => difference(a, b)),
    define('age', [kind, kind], 'interval', (a, b, call) => age(local(a, call), local(b, call))),
    stable(define('age', [kind], 'interval', (value, call) => age(midnightOf(localNow(call)), local(value, call)))),
    define('isfinite', [kind], 'bool', (value) => !isInfinite(value)),
    define('extract', ['text', kind], 'numeric', (field, value, call) => fieldOfTime(field, local(value, call), value)),
    define('date_part', ['text', kind], 'float8', (field, value, call) =>
      fieldOfTime(field, local(value, call), value).toNumber(),
    ),
    define('date_trunc', ['text', kind], kind, (field, value, call) => {
      const [cut, zone] = [truncated(field, local(value, call)), zoneOf(call)];
      return zone ? instantOf(cut, zone) : cut;
    }),
    define('date_bin', ['interval', kind, kind], kind, (stride, value, origin) => {
      if (stride.months !== 0) fail('0A000', 'timestamps cannot be binned into intervals containing months or years');
      const size = spanOf(stride);
      if (size <= 0) fail('22008', 'stride must be greater than zero');
      return subtractIntegers(
        value,
        remainderOfIntegers(addIntegers(remainderOfIntegers(subtractIntegers(value, origin), size), size), size),
      );
    }),
    defineSet('generate_series', [kind, kind, 'interval'], kind, function* series(from, to, step, call) {
      const span = spanOf(step);
      if (span === 0) zeroStep();
      for (let value = from; span > 0 ? value <= to : value >= to; value = shifted(value, step, zoneOf(call)))
        yield [value];
    }),
  ];
}

const TIMESTAMP_PARTS = ['int4', 'int4', 'int4', 'int4', 'int4', 'float8'] as const;

function timestampOf(year: number, month: number, day: number, hour: number, minute: number, second: number): Integer {
  return addIntegers(
    checkedDate(year, month, day, `${year}-${month}-${day}`),
    checkedTime(hour, minute, second, `${hour}:${minute}:${second}`),
  );
}

/** `make_interval`'s, which are usually given by name. */
export const INTERVAL_PARTS: readonly string[] = ['years', 'months', 'weeks', 'days', 'hours', 'mins', 'secs'];

export const DATES: readonly Builtin[] = [
  ...(['timestamp', 'timestamptz'] as const).flatMap(timestampFunctions),
  stable(define('now current_timestamp transaction_timestamp', [], 'timestamptz', ({ session }) => session.now)),
  stable(define('statement_timestamp', [], 'timestamptz', ({ session }) => session.context.statementTime)),
  volatile(define('clock_timestamp', [], 'timestamptz', () => Date.now() * 1000)),
  stable(define('localtimestamp', [], 'timestamp', localNow)),
  stable(define('current_date', [], 'date', (call) => midnightOf(localNow(call)))),
  stable(define('current_time localtime', [], 'time', (call) => timeOfDay(localNow(call)))),
  define('+', ['date', 'int4'], 'date', (date, days) => plusDays(date, days)),
  define('+', ['int4', 'date'], 'date', (days, date) => plusDays(date, days)),
  define('-', ['date', 'int4'], 'date', (date, days) => plusDays(date, -days)),
  define('-', ['date', 'date'], 'int4', (a, b) => dayNumber(a) - dayNumber(b)),
  define('+', ['date', 'time'], 'timestamp', (date, time) => addIntegers(date, time)),
  define('+', ['date', 'interval'], 'timestamp', (date, interval) => shifted(date, interval)),
  define('+', ['interval', 'date'], 'timestamp', (interval, date) => shifted(date, interval)),
  define('-', ['date', 'interval'], 'timestamp', (date, interval) => shifted(date, negated(interval))),
  define('+', ['time', 'interval'], 'time', (time, { micros }) => aroundClock(time + micros)),
  define('-', ['time', 'interval'], 'time', (time, { micros }) => aroundClock(time - micros)),
  define('-', ['time', 'time'], 'interval', (a, b) => microseconds(a - b)),
  define('+', ['interval', 'interval'], 'interval', (a, b) => addIntervals(a, b)),
  define('-', ['interval', 'interval'], 'interval', (a, b) => addIntervals(a, negated(b))),
  define('-', ['interval'], 'interval', (interval) => negated(interval)),
  define('*', ['interval', 'float8'], 'interval', (interval, factor) => scaleInterval(interval, factor)),
  define('*', ['float8', 'interval'], 'interval', (factor, interval) => scaleInterval(interval, factor)),
  define('/', ['interval', 'float8'], 'interval', (interval, divisor) =>
    divisor === 0 ? divisionByZero() : scaleInterval(interval, 1 / divisor),
  ),
  define('justify_hours', ['interval'], 'interval', (interval) => justifiedHours(interval)),
  define('justify_days', ['interval'], 'interval', (interval) => justifiedDays(interval)),
  define('justify_interval', ['interval'], 'interval', ({ months, days, micros }) =>
    justifiedDays(justifiedHours({ months: 0, days: months * 30 + days, micros })),
  ),
  define('extract', ['text', 'date'], 'numeric', (field, date) => fieldOfTime(field, date, date).normalize()),
  define('date_part', ['text', 'date'], 'float8', (field, date) => fieldOfTime(field, date, date).toNumber()),
  define('extract', ['text', 'interval'], 'numeric', (field, interval) => fieldOfInterval(field, interval)),
  define('date_part', ['text', 'interval'], 'float8', (field, interval) => fieldOfInterval(field, interval).toNumber()),
  define('date_trunc', ['text', 'interval'], 'interval', (field, interval) => truncatedInterval(field, interval)),
  define('date_trunc', ['text', 'timestamptz', 'text'], 'timestamptz', (field, instant, name) =>
    instantOf(truncated(field, localTime(instant, zoneOfArgument(name))), zoneOfArgument(name)),
  ),
  define('timezone', ['text', 'timestamptz'], 'timestamp', (name, instant) => localTime(instant, zoneOfArgument(name))),
  define('timezone', ['text', 'timestamp'], 'timestamptz', (name, local) => instantOf(local, zoneOfArgument(name))),
  define('make_date', ['int4', 'int4', 'int4'], 'date', (year, month, day) => timestampOf(year, month, day, 0, 0, 0)),
  define('make_time', ['int4', 'int4', 'float8'], 'time', (hour, minute, second) =>
    checkedTime(hour, minute, second, `${hour}:${minute}:${second}`),
  ),
  define('make_timestamp', TIMESTAMP_PARTS, 'timestamp', timestampOf),
  define(
    'make_timestamptz',
    [...TIMESTAMP_PARTS, 'text?'],
    'timestamptz',
    (year, month, day, hour, minute, second, name, { session }) =>
      instantOf(
        timestampOf(year, month, day, hour, minute, second),
        name === undefined ? session.zone : zoneOfArgument(name),
      ),
  ),
  define(
    'make_interval',
    ['int4?', 'int4?', 'int4?', 'int4?', 'int4?', 'int4?', 'float8?'],
    'interval',
    (years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0) => ({
      months: years * 12 + months,
      days: weeks * 7 + days,
      micros: hours * MICROS_PER_HOUR + minutes * MICROS_PER_MINUTE + Math.round(seconds * 1e6),
    }),
  ),
  define('to_timestamp', ['float8'], 'timestamptz', (seconds) =>
    inRange(Number.isFinite(seconds) ? Decimal.fromNumber(seconds).rescale(6).coefficient : toInteger(2n ** 64n)),
  ),
];
