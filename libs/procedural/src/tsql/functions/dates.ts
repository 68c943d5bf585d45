import type { ScalarFunction } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import { daysFromDate, daysInMonth, toInteger, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { sessionOf } from '../runtime/session.ts';
import { rangeOf } from '../types/convert.ts';
import { cultureNamed } from '../types/cultures.ts';
import {
  BIG_INTEGER,
  CALENDAR_DATE,
  DATETIME,
  DATETIME2,
  DATETIMEOFFSET,
  type DataType,
  dataType,
  FINEST_SCALE,
  INTEGER,
  type TypeName,
} from '../types/data-type.ts';
import { MONTHS, parseMoment } from '../types/date-styles.ts';
import {
  atOffset,
  DAY,
  HOUR,
  isOffset,
  MINUTE,
  type Moment,
  momentFrom,
  momentOfMicros,
  momentValue,
  offsetText,
  parseOffset,
  partsOf,
  SECOND,
  shifted,
  weekdayOf,
} from '../types/moment.ts';
import { offsetIn } from '../types/time-zones.ts';
import { argumentAs, type Call, define, perStatement, settled } from './define.ts';

const SPELLINGS = `year yy yyyy, quarter qq q, month mm m, dayofyear dy y, day dd d, week wk ww, weekday dw w, hour hh, minute mi n,
  second ss s, millisecond ms, microsecond mcs, nanosecond ns, tzoffset tz, iso_week isowk isoww`;
/** By each of their spellings. */
export const DATE_PARTS: ReadonlyMap<string, string> = new Map(
  SPELLINGS.split(/,\s+/).flatMap((names) => names.split(' ').map((name) => [name, names.split(' ')[0]] as const)),
);
const MONTHS_IN: Readonly<Record<string, number>> = { year: 12, quarter: 3, month: 1 };
const DAYS_IN: Readonly<Record<string, number>> = { dayofyear: 1, day: 1, weekday: 1, week: 7 };
const NANOSECONDS_IN: Readonly<Record<string, number>> = {
  hour: HOUR * 100,
  minute: MINUTE * 100,
  second: SECOND * 100,
  millisecond: 1e6,
  microsecond: 1000,
  nanosecond: 1,
};
const NANOSECONDS_IN_DAY = BigInt(DAY) * 100n;

function unusable(part: string, name: string, type: DataType): TsqlError {
  return new TsqlError(
    9810,
    `The datepart ${part} is not supported by date function ${name} for data type ${type.name}.`,
  );
}

function checkPart(part: string, name: string, type: DataType): void {
  if (type.name === (part in NANOSECONDS_IN ? 'date' : 'time')) throw unusable(part, name, type);
}

const daysIntoWeek = (days: number, firstDay: number): number => (weekdayOf(days) - firstDay + 7) % 7;

function partOf(part: string, moment: Moment, { context }: Call): number {
  const parts = partsOf(moment);
  const { days } = moment;
  const { dateFirst } = sessionOf(context).options;
  const newYear = daysFromDate(parts.year, 1, 1);
  switch (part) {
    case 'quarter':
      return Math.ceil(parts.month / 3);
    case 'dayofyear':
      return days - newYear + 1;
    case 'week':
      return Math.floor((days - newYear + daysIntoWeek(newYear, dateFirst)) / 7) + 1;
    case 'weekday':
      return daysIntoWeek(days, dateFirst) + 1;
    case 'iso_week': {
      const thursday = days - daysIntoWeek(days, 1) + 3;
      return Math.floor((thursday - daysFromDate(partsOf({ ...moment, days: thursday }).year, 1, 1)) / 7) + 1;
    }
    case 'tzoffset':
      return moment.offset;
    default:
      return parts[part as 'year'] ?? Math.floor((parts.fraction * 100) / NANOSECONDS_IN[part]);
  }
}

function addMonths(moment: Moment, count: number): Moment {
  const { year, month, day } = partsOf(moment);
  const total = year * 12 + month - 1 + count;
  const [newYear, newMonth] = [Math.floor(total / 12), (((total % 12) + 12) % 12) + 1];
  return { ...moment, days: daysFromDate(newYear, newMonth, Math.min(day, daysInMonth(newYear, newMonth))) };
}

function added(part: string, count: number, moment: Moment, type: DataType): Moment {
  if (part in MONTHS_IN) return addMonths(moment, count * MONTHS_IN[part]);
  if (part in DAYS_IN) return shifted(moment, 0, count * DAYS_IN[part]);
  if (!(part in NANOSECONDS_IN)) throw unusable(part, 'dateadd', type);
  const total = BigInt(count) * BigInt(NANOSECONDS_IN[part]);
  return shifted(moment, Math.round(Number(total % NANOSECONDS_IN_DAY) / 100), Number(total / NANOSECONDS_IN_DAY));
}

/** How many of the part's boundaries lie before the instant. Weeks begin on Sunday, whatever DATEFIRST says. */
function boundaries(part: string, given: Moment): bigint {
  const moment = atOffset(given, 0);
  const { year, month } = partsOf(moment);
  if (part in MONTHS_IN) return BigInt(Math.floor((year * 12 + month - 1) / MONTHS_IN[part]));
  if (part in DAYS_IN) return BigInt(Math.floor((moment.days + 4) / DAYS_IN[part]));
  const unit = NANOSECONDS_IN[part];
  if (!unit) throw unusable(part, 'datediff', DATETIME2);
  return (BigInt(moment.days) * NANOSECONDS_IN_DAY) / BigInt(unit) + BigInt(Math.floor((moment.ticks * 100) / unit));
}

function difference(type: DataType): ScalarFunction {
  const [least, most] = rangeOf(type);
  return define(['text', 'moment', 'moment'], type, (part, start, end) => {
    const count = boundaries(part, end) - boundaries(part, start);
    if (count >= least && count <= most) return toInteger(count);
    throw new TsqlError(
      535,
      'The datediff function resulted in an overflow. Try to use datediff with a less precise datepart.',
    );
  });
}

function truncated(part: string, moment: Moment, call: Call): Moment {
  const { year, month } = partsOf(moment);
  const unit = NANOSECONDS_IN[part] / 100;
  if (unit >= 1) return { ...moment, ticks: moment.ticks - (moment.ticks % unit) };
  let { days } = moment;
  if (part in MONTHS_IN) days = daysFromDate(year, month - ((month - 1) % MONTHS_IN[part]), 1);
  else if (part.endsWith('week'))
    days -= daysIntoWeek(days, part === 'week' ? sessionOf(call.context).options.dateFirst : 1);
  else if (!part.startsWith('day')) throw unusable(part, 'datetrunc', call.types[1]);
  return { ...moment, days, ticks: 0 };
}

function inRange(moment: Moment, type: DataType): Value {
  const value = momentValue(moment, type);
  if (value === undefined) throw new TsqlError(517, `Adding a value to a '${type.name}' column caused an overflow.`);
  return value;
}

const momentTypeAt =
  (at: number, otherwise: DataType) =>
  ({ types }: Call): DataType =>
    types[at].family === 'moment' ? dataType(types[at].name, 0, types[at].scale) : otherwise;
const zoned = ({ types: [{ family, scale }] }: Call): DataType =>
  dataType('datetimeoffset', 0, family === 'moment' ? scale : FINEST_SCALE);

function offsetFrom(given: Value, name: string): number {
  const offset = typeof given === 'string' ? parseOffset(given) : Number(given);
  if (offset === undefined || !isOffset(offset))
    throw new TsqlError(9812, `The timezone provided to builtin function ${name} is invalid.`);
  return offset;
}

function clock(type: DataType, isLocal: boolean): ScalarFunction {
  return perStatement(
    define([], type, ({ context }) => {
      const now = momentOfMicros(context.statementTime);
      const zone = context.timeZone;
      return inRange(
        isLocal && zone !== 'SYSTEM' ? atOffset(now, parseOffset(zone) ?? offsetIn(zone, now)) : now,
        type,
      );
    }),
  );
}

/** `fields` names the arguments in order. */
function fromParts(name: TypeName, fields: string): ScalarFunction {
  const names = fields.split(' ');
  return settled(names.length, names.length, (call) => {
    const scale = names.includes('scale') ? call.args[names.length - 1].constant : 3;
    if (typeof scale !== 'number' || scale < 0 || scale > FINEST_SCALE)
      throw new TsqlError(
        10760,
        `Scale argument is not valid. Valid expressions for data type ${name} scale argument are integer constants from 0 to 7.`,
      );
    const type = dataType(name, 0, names.includes('scale') ? scale : 0);
    const args = names.map((_, at) => argumentAs(call, at, INTEGER));
    return [
      type,
      (row) => {
        const values = args.map((arg) => arg(row));
        if (values.includes(null)) return null;
        const {
          fraction = 0,
          hours = 0,
          minutes = 0,
          ...given
        } = Object.fromEntries(names.map((field, at) => [field, values[at] as number]));
        const parts = { year: 1900, month: 1, day: 1, ...given, fraction: fraction * 10 ** (FINEST_SCALE - scale) };
        const moment = parts.fraction < SECOND ? momentFrom(parts, hours * 60 + minutes) : undefined;
        const value = moment && momentValue(moment, type);
        if (value !== undefined) return value;
        throw new TsqlError(
          289,
          `Cannot construct data type ${name}, some of the arguments have values which are not valid.`,
        );
      },
    ];
  });
}

const named = (part: string): ScalarFunction =>
  define(['moment'], INTEGER, (moment, call) => partOf(part, moment, call));

export const DATES: FunctionTable = {
  getdate: clock(DATETIME, true),
  current_timestamp: clock(DATETIME, true),
  getutcdate: clock(DATETIME, false),
  sysdatetime: clock(DATETIME2, true),
  sysutcdatetime: clock(DATETIME2, false),
  sysdatetimeoffset: clock(DATETIMEOFFSET, true),
  year: named('year'),
  month: named('month'),
  day: named('day'),
  datepart: define(['text', 'moment'], INTEGER, (part, moment, call) => {
    checkPart(part, 'datepart', call.types[1]);
    return partOf(part, moment, call);
  }),
  datename: define(['text', 'moment'], dataType('nvarchar', 30), (part, moment, call) => {
    checkPart(part, 'datename', call.types[1]);
    if (part === 'weekday') return cultureNamed().weekdays[weekdayOf(moment.days)];
    const number = partOf(part, moment, call);
    return part === 'month' ? MONTHS[number - 1] : part === 'tzoffset' ? offsetText(number) : String(number);
  }),
  dateadd: define(['text', 'whole', 'moment'], momentTypeAt(2, DATETIME), (part, count, moment, { result }) => {
    checkPart(part, 'dateadd', result);
    return inRange(added(part, count, moment, result), result);
  }),
  datediff: difference(INTEGER),
  datediff_big: difference(BIG_INTEGER),
  datetrunc: define(['text', 'moment'], momentTypeAt(1, DATETIME2), (part, moment, call) =>
    inRange(truncated(part, moment, call), call.result),
  ),
  eomonth: define(['moment', 'whole?'], CALENDAR_DATE, (moment, months = 0, call) =>
    inRange(shifted(addMonths(truncated('month', moment, call), months + 1), 0, -1), CALENDAR_DATE),
  ),
  switchoffset: define(['moment', 'any'], zoned, (moment, offset, { result }) =>
    inRange(atOffset(moment, offsetFrom(offset, 'switchoffset')), result),
  ),
  todatetimeoffset: define(['moment', 'any'], zoned, (moment, offset, { result }) =>
    inRange({ ...moment, offset: offsetFrom(offset, 'todatetimeoffset') }, result),
  ),
  'at time zone': define(['moment', 'text'], zoned, (moment, zone, { types, result }) => {
    // In a gap or an overlap, a bare time is read by the offset from before the change.
    const earlier = { ...moment, offset: offsetIn(zone, shifted(moment, 0, -1)) };
    const later = { ...moment, offset: offsetIn(zone, earlier) };
    const instant =
      types[0].name === 'datetimeoffset' ? moment : offsetIn(zone, later) === later.offset ? later : earlier;
    return inRange(atOffset(instant, offsetIn(zone, instant)), result);
  }),
  datefromparts: fromParts('date', 'year month day'),
  timefromparts: fromParts('time', 'hour minute second fraction scale'),
  smalldatetimefromparts: fromParts('smalldatetime', 'year month day hour minute'),
  datetimefromparts: fromParts('datetime', 'year month day hour minute second fraction'),
  datetime2fromparts: fromParts('datetime2', 'year month day hour minute second fraction scale'),
  datetimeoffsetfromparts: fromParts(
    'datetimeoffset',
    'year month day hour minute second fraction hours minutes scale',
  ),
  isdate: settled(1, 1, (call) => {
    const read = argumentAs(call, 0, dataType('varchar', 200));
    const { dateOrder } = sessionOf(call.context).options;
    return [
      INTEGER,
      (row) => {
        const text = (read(row) as string | null)?.trim();
        const moment = text ? parseMoment(text, dateOrder) : 'malformed';
        return Number(typeof moment !== 'string' && momentValue(moment, DATETIME) !== undefined);
      },
    ];
  }),
};
