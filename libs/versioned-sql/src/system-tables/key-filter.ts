import { haveSameKey, type Schema, type Table } from '@rowhouse/history';
import type { KeyRange } from '@rowhouse/prolly';
import type { Value } from '@rowhouse/values';

export function keyNames(schema: Schema, prefix = ''): string[] {
  return schema.primaryKey.map((column) => prefix + schema.columns[column].name);
}

/** The keys that start as a filter demands. All of them, if this version of the table has another kind of key. */
export function keyRangeOf(
  table: Table,
  present: Schema,
  equal: (column: string) => Value | undefined,
  prefix = '',
): KeyRange | undefined {
  const values = keyNames(present, prefix).map(equal);
  const leading = (values.includes(undefined) ? values.slice(0, values.indexOf(undefined)) : values) as Value[];
  if (leading.length === 0 || !haveSameKey(table.schema, present) || table.codec.key.unorderable) return undefined;
  const bound = table.codec.key.bound(leading, true, table.store);
  return { low: bound, high: bound };
}
