import {
  collationOf,
  type Decimal,
  hasDate,
  type Integer,
  isText,
  Json,
  type SqlType,
  type Value,
  ZERO_DATE,
} from '@rowhouse/values';
import type { EvaluationContext } from './context.ts';
import { jsonNodeReader } from './documents.ts';
import type { Converter, Evaluator, Expression, Operand } from './expression.ts';
import { decimalReader, doubleReader, integerReader, isNumber, leadingNumber } from './numbers.ts';
import { identity, type Reader, reading } from './reader.ts';
import { bytesReader, textReader } from './strings.ts';
import { datetimeReader, startOfDay, timeReader } from './temporal.ts';
import { sessionZone, toInstant } from './time-zone.ts';

/** What is no date reads as the zero date, which equals no real one and precedes them all. */
function dateOrZero(
  type: SqlType,
  context: EvaluationContext,
  finish: (date: Integer) => Value = identity,
): Reader<Value> {
  const read = datetimeReader(type, context);
  return read === identity && finish === identity ? identity : (value) => finish(read(value) ?? ZERO_DATE);
}

/** Reads a value in the representation of `to`. Nothing is cut or clamped to fit it, and the result is never NULL. */
export function readerFor(from: Operand, to: SqlType, context: EvaluationContext): Reader<Value> {
  const { type } = from;
  if (type.kind === 'null' || to.kind === 'null') return identity;
  if (isText(to)) return textReader(type, context, collationOf(to.collation).charset);
  if (type.kind === to.kind) return identity;
  switch (to.kind) {
    case 'integer':
    case 'bit':
    case 'year':
    case 'enum':
    case 'set':
      return integerReader(from, context);
    case 'decimal':
      return decimalReader(from, context);
    case 'float':
    case 'double':
      return doubleReader(from, context);
    case 'date':
      return dateOrZero(type, context, startOfDay);
    case 'datetime':
      return dateOrZero(type, context);
    case 'timestamp':
      return dateOrZero(type, context, (local) => toInstant(local, sessionZone(context)));
    case 'time': {
      const read = timeReader(type, context);
      return (value) => read(value) ?? 0;
    }
    case 'json': {
      const read = jsonNodeReader(type, context);
      return (value) => Json.of(read(value));
    }
    default:
      return bytesReader(type, context);
  }
}

export function converterOf(read: Reader<Value>): Converter {
  return read === identity ? identity : (value) => (value === null ? null : read(value));
}

/** As `readerFor`, for values that may be NULL. Gives `identity` when there is nothing to do. */
export function converter(from: SqlType, to: SqlType, context: EvaluationContext): Converter {
  return converterOf(readerFor({ type: from, nullable: true }, to, context));
}

/** The expression's value in the representation of `to`. */
export function evaluatorAs<Result extends Value = Value>(
  expression: Expression,
  to: SqlType,
  context: EvaluationContext,
): Evaluator<Result | null> {
  const read = readerFor(expression, to, context) as Reader<Result>;
  const { constant, type } = expression;
  if (constant === undefined || constant === null || !isNumber(type) || !isNumber(to)) return reading(expression, read);
  // Between numbers no warning can arise, so a constant is converted once.
  const converted = read(constant);
  return () => converted;
}

/** Makes a value what a client should see: a TIMESTAMP in local time, and a DECIMAL at its type's scale. */
export function outputConverter(type: SqlType, context: EvaluationContext): Converter {
  if (type.kind === 'decimal') return converterOf((value) => (value as Decimal).rescale(type.scale));
  return type.kind === 'timestamp' ? converterOf(datetimeReader(type, context)) : identity;
}

/** Whether a value counts as true in a condition. NULL does not. With a context, odd text draws MySQL's warning. */
export function truthTest(operand: Operand, context?: EvaluationContext): (value: Value) => boolean {
  const { type } = operand;
  if (type.kind === 'decimal') return (value) => value !== null && (value as Decimal).coefficient !== 0;
  if (hasDate(type)) return (value) => value !== null && value !== ZERO_DATE;
  if (type.kind === 'json') return (value) => value !== null && (value as Json).compare(Json.of(0)) !== 0;
  if (isNumber(type) || ['time', 'enum', 'set', 'null'].includes(type.kind)) {
    return (value) => value !== 0 && value !== null;
  }
  if (operand.numericBytes) return (value) => value !== null && (value as Uint8Array).some((byte) => byte !== 0);
  const read: Reader<number> = context
    ? doubleReader(operand, context)
    : (value) =>
        Number(
          leadingNumber(typeof value === 'string' ? value : Buffer.from(value as Uint8Array).toString()).digits ?? 0,
        );
  return (value) => value !== null && read(value) !== 0;
}
