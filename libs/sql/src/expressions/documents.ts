import {
  bufferOf,
  type Decimal,
  formatDate,
  formatDatetime,
  formatTime,
  type Integer,
  JSON_TOO_DEEP,
  Json,
  JsonDouble,
  type JsonNode,
  JsonOpaque,
  JsonSyntaxError,
  type SqlType,
} from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { EvaluationContext } from './context.ts';
import { identity, type Reader, rememberingLast } from './reader.ts';
import { holdsBytes, textReader } from './strings.ts';
import { datetimeReader } from './temporal.ts';

/** MySQL's number for the type of a binary string, which it writes into the opaque value. */
const VARBINARY_CODE = 15;

/** Reads an SQL value as a JSON value. Text becomes a JSON string: it is not parsed. */
export function jsonNodeReader(type: SqlType, context: EvaluationContext): Reader<JsonNode> {
  switch (type.kind) {
    case 'json':
      return (value) => (value as Json).node;
    case 'integer':
      return type.boolean && type.bits === 64 ? (value) => value !== 0 : identity;
    case 'year':
    case 'bit':
      return identity;
    case 'decimal':
      return (value) => (value as Decimal).rescale(type.scale);
    case 'float':
    case 'double':
      return (value) => new JsonDouble(value as number);
    case 'date':
      return (value) => new JsonOpaque('DATE', formatDate(value as Integer));
    case 'time':
      return (value) => new JsonOpaque('TIME', formatTime(value as number, 6));
    case 'datetime':
    case 'timestamp': {
      const read = datetimeReader(type, context);
      return (value) => new JsonOpaque('DATETIME', formatDatetime(read(value) ?? 0, 6));
    }
    default:
      if (!holdsBytes(type)) return textReader(type, context);
      return (value) =>
        new JsonOpaque('BLOB', `base64:type${VARBINARY_CODE}:${bufferOf(value as Uint8Array).toString('base64')}`);
  }
}

export function documentTooDeep(): SqlError {
  return new SqlError(3157, JSON_TOO_DEEP);
}

/** `refuse` words the error for text that is not JSON. */
export function parseDocument(text: string, refuse: (error: JsonSyntaxError) => SqlError): Json {
  try {
    return Json.parse(text);
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    throw error.reason === JSON_TOO_DEEP ? documentTooDeep() : refuse(error);
  }
}

/** Reads an argument that must be a document: JSON, or text that holds it. `position` counts from 1. */
export function documentReader(
  type: SqlType,
  name: string,
  position: number,
  context: EvaluationContext,
): Reader<Json> {
  if (type.kind === 'json' || type.kind === 'null') return identity;
  if (holdsBytes(type))
    throw new SqlError(3144, "Cannot create a JSON value from a string with CHARACTER SET 'binary'.");
  const place = `argument ${position} to function ${name}`;
  if (!('collation' in type)) {
    throw new SqlError(3146, `Invalid data type for JSON data in ${place}; a JSON string or JSON type is required.`);
  }
  const read = textReader(type, context);
  const refuse = (error: JsonSyntaxError) => new SqlError(3141, `Invalid JSON text in ${place}: ${error.message}.`);
  return rememberingLast((value) => parseDocument(read(value), refuse));
}
