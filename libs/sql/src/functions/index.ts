import type { FunctionRegistry, ScalarFunction } from '../expressions/expression.ts';
import { ADDRESSES } from './addresses.ts';
import { ARITHMETIC } from './arithmetic.ts';
import { BITS } from './bits.ts';
import { CHARSETS } from './charsets.ts';
import { CLOCK } from './clock.ts';
import { COMPARISONS } from './comparisons.ts';
import { CONTROL_FLOW } from './control-flow.ts';
import { DATE_ARITHMETIC } from './date-arithmetic.ts';
import { DATE_FORMAT } from './date-format.ts';
import { DATE_PARSING } from './date-parsing.ts';
import { DATE_PARTS } from './date-parts.ts';
import type { FunctionTable } from './define.ts';
import { DIGESTS } from './digests.ts';
import { ENCODINGS } from './encodings.ts';
import { GTID_SETS } from './gtid-sets.ts';
import { JSON_BUILDING } from './json-building.ts';
import { JSON_EDITING } from './json-editing.ts';
import { JSON_READING } from './json-reading.ts';
import { JSON_SCHEMA } from './json-schema.ts';
import { JSON_VALUE } from './json-value.ts';
import { LIKE } from './like.ts';
import { MATH } from './math.ts';
import { REGEXP } from './regexp.ts';
import { ROUNDING } from './rounding.ts';
import { SESSION } from './session.ts';
import { STRING_LISTS } from './string-lists.ts';
import { STRINGS } from './strings.ts';
import { TIMES } from './times.ts';
import { UUIDS } from './uuids.ts';

export { define as defineFunction, type FunctionTable } from './define.ts';

const BUILT_IN: readonly FunctionTable[] = [
  ADDRESSES,
  ARITHMETIC,
  BITS,
  CHARSETS,
  CLOCK,
  COMPARISONS,
  CONTROL_FLOW,
  DATE_ARITHMETIC,
  DATE_FORMAT,
  DATE_PARSING,
  DATE_PARTS,
  DIGESTS,
  ENCODINGS,
  GTID_SETS,
  JSON_BUILDING,
  JSON_EDITING,
  JSON_READING,
  JSON_SCHEMA,
  JSON_VALUE,
  LIKE,
  MATH,
  REGEXP,
  ROUNDING,
  SESSION,
  STRINGS,
  STRING_LISTS,
  TIMES,
  UUIDS,
];

/** MySQL's operators and functions, and an embedder's own, which may replace them. */
export function functionsByName(extra: FunctionTable = {}): ReadonlyMap<string, ScalarFunction> {
  const entries = [...BUILT_IN, extra].flatMap((table) => Object.entries(table));
  return new Map(entries.map(([name, definition]) => [name.toLowerCase(), definition]));
}

/** `foreign` is asked for the names of other dialects. */
export function createFunctionRegistry(
  extra?: FunctionTable,
  foreign?: Omit<FunctionRegistry, 'has'>,
): FunctionRegistry {
  const own = functionsByName(extra);
  const get = (name: string): ScalarFunction | undefined => own.get(name) ?? foreign?.get(name);
  return { get, has: (name) => get(name) !== undefined, aggregate: (name) => foreign?.aggregate(name) };
}
