import {
  formatDatetime,
  formatValue,
  type Integer,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  multiplyIntegers,
  parseDatetime,
} from '@rowhouse/values';
import { compileValue } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { type Expression as CompiledExpression, stringLiteral } from '../expressions/index.ts';
import { sessionZone, toInstant } from '../expressions/time-zone.ts';
import { intervalReader, shiftDatetime, unitOf } from '../functions/intervals.ts';
import type { WrittenSchedule } from '../parser/grammar/event-clauses.ts';
import type { Expression, IntervalUnit } from '../parser/index.ts';

/** Times are whole seconds since 1970, UTC. */
export type Schedule =
  | { readonly at: number }
  | {
      /** As it is printed before the unit, and its length in months or in seconds. */
      readonly amount: string;
      readonly unit: IntervalUnit;
      readonly length: number;
      readonly inMonths: boolean;
      readonly starts: number;
      readonly ends?: number;
    };

const LONGEST_INTERVAL = 1_000_000_000;
const LONGEST_MONTH_SECONDS = (31 * MICROS_PER_DAY) / MICROS_PER_SECOND;

export const microsecondsOf = (seconds: number): Integer => multiplyIntegers(seconds, MICROS_PER_SECOND);
const secondsOf = (microseconds: Integer): number => Number(BigInt(microseconds) / BigInt(MICROS_PER_SECOND));

function textOf(expression: Expression, context: StatementContext): string {
  const { value, type } = compileValue(expression, context)();
  return formatValue(value, type);
}

/** `stored` times are in UTC. Others are by the session's clock. */
export function resolveSchedule(written: WrittenSchedule, stored: boolean, context: StatementContext): Schedule {
  function time(expression: Expression, clause: string): number {
    const text = textOf(expression, context);
    const local = parseDatetime(text)?.value;
    if (local === undefined || local < 0) throw new SqlError(1525, `Incorrect ${clause} value: '${text}'`);
    return secondsOf(stored ? local : toInstant(local, sessionZone(context)));
  }
  if ('at' in written) return { at: time(written.at, 'AT') };
  const text = textOf(written.every, context);
  const literal = (value: string): CompiledExpression => ({ ...stringLiteral(value, context), evaluate: () => value });
  const unit = unitOf(literal(written.unit), 'EVERY');
  const size = Number(intervalReader(literal(text), unit, context)(text));
  const length = unit.inMonths ? size : Math.floor(size / MICROS_PER_SECOND);
  if (!(length > 0 && length <= LONGEST_INTERVAL))
    throw new SqlError(1542, 'INTERVAL is either not positive or too big');
  const starts = written.starts ? time(written.starts, 'STARTS') : secondsOf(context.statementTime);
  const ends = written.ends && time(written.ends, 'ENDS');
  if (ends !== undefined && ends <= starts) throw new SqlError(1543, 'ENDS is either invalid or before STARTS');
  const amount =
    unit.fields.length > 1 ? `'${text.match(/\d+/g)?.join(':')}'` : String(Math.round(Number.parseFloat(text)));
  return { amount, unit: written.unit, length, inMonths: unit.inMonths, starts, ends };
}

export function printSchedule(schedule: Schedule): string {
  const time = (seconds: number): string => `'${formatDatetime(microsecondsOf(seconds), 0)}'`;
  if ('at' in schedule) return `AT ${time(schedule.at)}`;
  const { amount, unit, starts, ends } = schedule;
  return `EVERY ${amount} ${unit.toUpperCase()} STARTS ${time(starts)}${ends === undefined ? '' : ` ENDS ${time(ends)}`}`;
}

/** The first time after `after` that the event is due, if there is one. */
export function nextDue(schedule: Schedule, after: number): number | undefined {
  if ('at' in schedule) return schedule.at > after ? schedule.at : undefined;
  const { length, inMonths, starts, ends = Number.POSITIVE_INFINITY } = schedule;
  // Each time is counted from the start, so that the 31st comes back after a shorter month.
  const nth = (count: number): number => {
    if (!inMonths) return starts + count * length;
    const shifted = shiftDatetime(microsecondsOf(starts), count * length, true);
    return shifted === undefined ? Number.POSITIVE_INFINITY : secondsOf(shifted);
  };
  let count = Math.max(0, Math.floor((after - starts) / (length * (inMonths ? LONGEST_MONTH_SECONDS : 1))));
  while (nth(count) <= after) count++;
  const due = nth(count);
  return due <= ends && Number.isFinite(due) ? due : undefined;
}
