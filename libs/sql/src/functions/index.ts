import type { FunctionRegistry } from '../expressions/expression.ts';
import { ADDRESSES } from './addresses.ts';
import { ARITHMETIC } from './arithmetic.ts';
import { BITS } from './bits.ts';
import { CHARSETS } from './charsets.ts';
import { COMPARISONS } from './comparisons.ts';
import { CONTROL_FLOW } from './control-flow.ts';
import type { FunctionTable } from './define.ts';
import { DIGESTS } from './digests.ts';
import { ENCODINGS } from './encodings.ts';
import { LIKE } from './like.ts';
import { MATH } from './math.ts';
import { ROUNDING } from './rounding.ts';
import { SESSION } from './session.ts';
import { STRING_LISTS } from './string-lists.ts';
import { STRINGS } from './strings.ts';
import { UUIDS } from './uuids.ts';

export { define as defineFunction, type FunctionTable } from './define.ts';

const BUILT_IN: readonly FunctionTable[] = [
  ADDRESSES,
  ARITHMETIC,
  BITS,
  CHARSETS,
  COMPARISONS,
  CONTROL_FLOW,
  DIGESTS,
  ENCODINGS,
  LIKE,
  MATH,
  ROUNDING,
  SESSION,
  STRING_LISTS,
  STRINGS,
  UUIDS,
];

/** MySQL's operators and functions, and an embedder's own, which may replace them. */
export function createFunctionRegistry(extra: FunctionTable = {}): FunctionRegistry {
  const entries = [...BUILT_IN, extra].flatMap((table) => Object.entries(table));
  return new Map(entries.map(([name, definition]) => [name.toLowerCase(), definition]));
}
