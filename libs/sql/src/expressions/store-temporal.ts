import {
  type DateType,
  formatValue,
  type Integer,
  MAX_DATETIME,
  MAX_TIME,
  parseTime,
  timeOfDay,
  ZERO_DATE,
} from '@rowhouse/values';
import type { Operand } from './expression.ts';
import { isTemporal } from './numbers.ts';
import type { Reader } from './reader.ts';
import type { StoreTarget } from './store-target.ts';
import {
  datetimeParser,
  datetimeReader,
  localValue,
  roundDatetime,
  roundTime,
  startOfDay,
  temporalTextReader,
  timeReader,
} from './temporal.ts';
import { sessionZone, toInstant } from './time-zone.ts';

/** TIMESTAMP runs from 1970-01-01 00:00:01 to 2038-01-19 03:14:07.999999, UTC. */
const MIN_TIMESTAMP = 1_000_000;
const MAX_TIMESTAMP = 2_147_483_647_999_999;

export function storeDate(from: Operand, type: DateType, target: StoreTarget): Reader<Integer> {
  const { context } = target;
  const refuse = (value: Parameters<Reader<Integer>>[0]) =>
    target.incorrect(1292, type.kind === 'date' ? 'date' : 'datetime', formatValue(value, from.type));
  const keepsInstant = from.type.kind === 'timestamp' && type.kind === 'timestamp';
  const readText = temporalTextReader(from.type, context);
  const parse = datetimeParser(from.type);
  const read: Reader<Integer | null> = isTemporal(from.type)
    ? datetimeReader(from.type, context)
    : (value) => {
        const parsed = parse(readText(value));
        if (parsed?.trailing) refuse(value);
        return parsed ? localValue(parsed, context) : null;
      };

  const fit = (date: Integer): Integer | null => {
    if (type.kind === 'date') {
      if (timeOfDay(date) !== 0) target.noteTruncated();
      return startOfDay(date);
    }
    const rounded = roundDatetime(date, type.precision);
    if (type.kind === 'datetime') return typeof rounded === 'number' || rounded <= MAX_DATETIME ? rounded : null;
    const instant = keepsInstant ? rounded : toInstant(rounded, sessionZone(context));
    return instant >= MIN_TIMESTAMP && instant <= MAX_TIMESTAMP ? instant : null;
  };

  return (value) => {
    const date = keepsInstant ? (value as Integer) : read(value);
    const fitted = date === null || date === ZERO_DATE ? date : fit(date);
    if (fitted === null || (fitted === ZERO_DATE && context.hasSqlMode('NO_ZERO_DATE'))) refuse(value);
    return fitted ?? ZERO_DATE;
  };
}

export function storeTime(from: Operand, precision: number, target: StoreTarget): Reader<number> {
  const readText = temporalTextReader(from.type, target.context);
  const read: Reader<number | null> = isTemporal(from.type)
    ? timeReader(from.type, target.context)
    : (value) => {
        const text = readText(value);
        const parsed = parseTime(text);
        if (!parsed || parsed.trailing) target.incorrect(1292, 'time', text);
        return parsed?.value ?? null;
      };
  return (value) => {
    const time = roundTime(read(value) ?? 0, precision);
    if (Math.abs(time) <= MAX_TIME) return time;
    target.incorrect(1292, 'time', formatValue(value, from.type));
    return Math.sign(time) * MAX_TIME;
  };
}
