import { formatValue, type Row } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { IndexSchema, TableSchema } from './schema.ts';

const SHOWN_CHARACTERS = 192;

/** The refusal of `row` by a unique index. */
export function duplicateEntry(table: string, schema: TableSchema, index: IndexSchema, row: Row): SqlError {
  const key = index.columns.map((column) => formatValue(row[column], schema.columns[column].type)).join('-');
  return new SqlError(1062, `Duplicate entry '${key.slice(0, SHOWN_CHARACTERS)}' for key '${table}.${index.name}'`);
}
