import {
  Decimal,
  hasDate,
  isBinary,
  isText,
  Json,
  type SqlType,
  typeName,
  type Value,
  ZERO_DATE,
} from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import type { EvaluationContext } from './context.ts';
import { converterOf } from './convert.ts';
import { parseDocument } from './documents.ts';
import type { Converter, Operand } from './expression.ts';
import { identity, type Reader } from './reader.ts';
import { storeBit, storeDecimal, storeDouble, storeInteger, storeYear } from './store-numbers.ts';
import { storeBytes, storeEnum, storeSet, storeText } from './store-strings.ts';
import { StoreTarget } from './store-target.ts';
import { storeDate, storeTime } from './store-temporal.ts';
import { holdsBytes, isStringLike, textReader } from './strings.ts';

function storeJson({ type }: Operand, { name, context }: StoreTarget): Reader<Json> {
  const refuse = (detail: string) => new SqlError(3140, `Invalid JSON text: ${detail} in value for column '${name}'.`);
  // Going through the stored text gives every source the same document, and checks its depth.
  const read: Reader<string> = type.kind === 'json' ? (value) => (value as Json).toStored() : textReader(type, context);
  return (value) => {
    if (type.kind !== 'json' && !isStringLike(type)) throw refuse('"not a JSON text, may need CAST" at position 0');
    return Json.fromStored(parseDocument(read(value), (error) => refuse(error.message)).toStored());
  };
}

function storeReader(from: Operand, type: SqlType, target: StoreTarget): Reader<Value> {
  if (isText(type)) return storeText(from, type, target);
  if (isBinary(type)) return storeBytes(from, type, target);
  if (hasDate(type)) return storeDate(from, type, target);
  switch (type.kind) {
    case 'integer':
      return storeInteger(from, type, target);
    case 'decimal':
      return storeDecimal(from, type, target);
    case 'float':
    case 'double':
      return storeDouble(from, type.kind, target);
    case 'bit':
      return storeBit(from, type.width, target);
    case 'year':
      return storeYear(from, target);
    case 'time':
      return storeTime(from, type.precision, target);
    case 'enum':
      return storeEnum(from, type, target);
    case 'set':
      return storeSet(from, type, target);
    case 'json':
      return storeJson(from, target);
    default:
      // Spatial and vector values can be copied, and loaded from a dump's bytes.
      if (holdsBytes(from.type)) return identity;
      throw unsupported(`converting a value to ${typeName(type).toUpperCase()}`);
  }
}

/**
 * Makes a value fit a column. One that does not is an error when `context.strict`, and otherwise draws a warning
 * and becomes the nearest value that fits. NULL passes.
 */
export function storeConverter(
  from: Operand,
  column: { readonly name: string; readonly type: SqlType },
  context: EvaluationContext,
  alwaysStrict = false,
): Converter {
  if (from.type.kind === 'null') return identity;
  return converterOf(storeReader(from, column.type, new StoreTarget(column.name, context, alwaysStrict)));
}

/** What a NOT NULL column holds when it is given nothing. */
export function implicitDefault(type: SqlType): Value {
  if (isText(type)) return '';
  if (holdsBytes(type)) return new Uint8Array(type.kind === 'binary' ? type.length : 0);
  if (hasDate(type)) return ZERO_DATE;
  if (type.kind === 'decimal') return new Decimal(0, type.scale);
  if (type.kind === 'json') return Json.of(null);
  return type.kind === 'enum' ? 1 : 0;
}
