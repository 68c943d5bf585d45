import {
  isJsonArray,
  isJsonObject,
  Json,
  type JsonNode,
  LONGTEXT,
  type Row,
  type SqlType,
  type Value,
  varchar,
} from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { EvaluationContext } from '../expressions/context.ts';
import type { Expression, ScalarFunction } from '../expressions/expression.ts';
import { isNumber } from '../expressions/numbers.ts';
import { storeConverter } from '../expressions/store.ts';
import type { FunctionTable } from './define.ts';
import { onDocument, pathArgument } from './json-arguments.ts';
import { findAll, parseJsonPath } from './json-path.ts';
import { unquotedText } from './json-reading.ts';

/** What ON EMPTY or ON ERROR asks for: NULL, the error, or a default. */
export type JsonFallback = 'null' | 'error' | Expression;

export interface JsonTarget {
  readonly name: string;
  readonly type: SqlType;
  readonly onEmpty?: JsonFallback;
  readonly onError?: JsonFallback;
}

const DEFAULT_RESULT = varchar(512, 'utf8mb4_bin');

function fallingBack(
  fallback: JsonFallback,
  target: JsonTarget,
  context: EvaluationContext,
): (error: () => SqlError, row: Row) => Value {
  if (fallback === 'null') return () => null;
  if (fallback === 'error') {
    return (error) => {
      throw error();
    };
  }
  const convert = storeConverter(fallback, target, context, true);
  return (_error, row) => convert(fallback.evaluate(row));
}

/** Turns what a path found into one SQL value, for JSON_VALUE or a column of JSON_TABLE. */
export function matchesReader(
  target: JsonTarget,
  context: EvaluationContext,
): (matches: readonly JsonNode[], row: Row) => Value {
  const { name, type, onEmpty = 'null', onError = 'null' } = target;
  const whenEmpty = fallingBack(onEmpty, target, context);
  const whenWrong = fallingBack(onError, target, context);
  const convert = storeConverter({ type: LONGTEXT, nullable: false }, target, context, true);
  const missing = () => new SqlError(3966, `No value was found by '${name}' on the specified path.`);
  const several = () => new SqlError(3967, `More than one value was found by '${name}' on the specified path.`);
  const notScalar = () =>
    new SqlError(3666, `Can't store an array or an object in the scalar JSON_TABLE column '${name}'`, '2203F');
  return (matches, row) => {
    if (matches.length === 0) return whenEmpty(missing, row);
    if (matches.length > 1) return whenWrong(several, row);
    const [node] = matches;
    if (type.kind === 'json') return Json.of(node);
    if (node === null) return null;
    if (isJsonArray(node) || isJsonObject(node)) return whenWrong(notScalar, row);
    try {
      return convert(unquotedText(typeof node === 'boolean' && isNumber(type) ? Number(node) : node));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      return whenWrong(() => error, row);
    }
  };
}

/** JSON_VALUE with its clauses. */
export function jsonValueFunction({
  type = DEFAULT_RESULT,
  ...fallbacks
}: Partial<Omit<JsonTarget, 'name'>>): ScalarFunction {
  return onDocument([2, 2], type, (call) => {
    const readPath = pathArgument(call, 1, parseJsonPath);
    const read = matchesReader({ name: call.name, type, ...fallbacks }, call.context);
    return (root, row) => {
      const path = readPath(row);
      return path && read(findAll(root, path), row);
    };
  });
}

export const JSON_VALUE: FunctionTable = { json_value: jsonValueFunction({}) };
