import {
  BIGINT,
  DOUBLE,
  datetime,
  formatValue,
  hasDate,
  JSON_TYPE,
  LOB_BYTES,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  NULL_TYPE,
  parseDatetime,
  type SqlType,
} from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { comparisonCollation } from './coercibility.ts';
import type { Operand } from './expression.ts';
import { isNumber, isTemporal, numberClass } from './numbers.ts';
import { excerpt } from './reader.ts';
import { isStringLike, stringType } from './strings.ts';
import { datetimeParser } from './temporal.ts';

const ANY_DECIMAL: SqlType = { kind: 'decimal', precision: MAX_DECIMAL_PRECISION, scale: MAX_DECIMAL_SCALE };
const ANY_DATETIME = datetime(6);
const ANY_TIME: SqlType = { kind: 'time', precision: 6 };

function temporalComparisonType(temporal: SqlType, other: Operand): SqlType | undefined {
  const { type, constant } = other;
  if (type.kind === temporal.kind) return type.kind === 'date' ? type : ({ ...type, precision: 6 } as SqlType);
  if (isTemporal(type)) return ANY_DATETIME;
  if (temporal.kind === 'time') return isStringLike(type) ? ANY_TIME : undefined;
  if (isStringLike(type)) {
    if (typeof constant !== 'string' || parseDatetime(constant)) return ANY_DATETIME;
    throw new SqlError(1525, `Incorrect ${temporal.kind.toUpperCase()} value: '${excerpt(constant)}'`);
  }
  const isDate = constant !== undefined && datetimeParser(type)(formatValue(constant, type)) !== undefined;
  return isDate ? ANY_DATETIME : undefined;
}

function comparesAsInteger(operand: Operand): boolean {
  return numberClass(operand) === 'integer' || operand.type.kind === 'enum' || operand.type.kind === 'set';
}

function isExact(operand: Operand): boolean {
  return comparesAsInteger(operand) || numberClass(operand) === 'decimal';
}

/** Whether comparing the operand as a double could lose digits. */
function outgrowsDouble({ type, constant }: Operand): boolean {
  return type.kind === 'decimal' || (type.kind === 'integer' && type.bits === 64 && typeof constant !== 'number');
}

/** The type in which two operands are compared. */
export function comparisonType(a: Operand, b: Operand, operation = '='): SqlType {
  if (a.type.kind === 'null' || b.type.kind === 'null') {
    const other = a.type.kind === 'null' ? b : a;
    return other.type.kind === 'null' ? NULL_TYPE : comparisonType(other, other, operation);
  }
  if (a.type.kind === 'json' || b.type.kind === 'json') return JSON_TYPE;
  if (isStringLike(a.type) && isStringLike(b.type)) {
    return stringType(LOB_BYTES.long, comparisonCollation([a, b], operation).collation);
  }
  if (isTemporal(a.type) || isTemporal(b.type)) {
    const leads = hasDate(a.type) || !isTemporal(b.type);
    const type = leads ? temporalComparisonType(a.type, b) : temporalComparisonType(b.type, a);
    if (type) return type;
  }
  if (comparesAsInteger(a) && comparesAsInteger(b)) return BIGINT;
  if (isExact(a) && isExact(b)) return ANY_DECIMAL;
  // Drivers send large integers and decimals as text, and mean them exactly.
  const exactAgainstText = (outgrowsDouble(a) && !isNumber(b.type)) || (outgrowsDouble(b) && !isNumber(a.type));
  return exactAgainstText ? ANY_DECIMAL : DOUBLE;
}

/** Whether JavaScript's own `<` and `===` order the type's values. */
export function comparesNatively(type: SqlType): boolean {
  return isTemporal(type) || type.kind === 'null' || (isNumber(type) && type.kind !== 'decimal');
}
