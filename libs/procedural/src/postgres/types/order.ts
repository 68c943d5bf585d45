import { BIGINT, type SqlType, type Value } from '@rowhouse/values';
import { type Conversion, unchanged } from './casts.ts';
import { parseInterval, spanOf } from './interval.ts';
import type { PgType } from './types.ts';

/** What the engine must compare to give the type's order, since it would compare intervals and enums as text. */
export function sortableOf(type: PgType): { readonly sql: SqlType; readonly keyOf: Conversion } {
  if (type.kind === 'interval')
    return { sql: BIGINT, keyOf: (value: Value) => (value === null ? null : spanOf(parseInterval(value as string))) };
  return { sql: type.kind === 'enum' ? BIGINT : type.sql, keyOf: unchanged };
}
