import type { Table } from '@rowhouse/history';
import type { Value } from '@rowhouse/values';

export type TableRecord = Readonly<Record<string, Value | undefined>>;

/** A small system table's rows, by column name, since older versions of Dolt laid those tables out otherwise. */
export function recordsOf(table: Table | undefined): TableRecord[] {
  if (!table) return [];
  const records: TableRecord[] = [];
  for (const cursor = table.rows.scan(); cursor.next(); ) {
    const row = table.codec.decode(cursor.key(), cursor.value(), table.store);
    records.push(Object.fromEntries(table.schema.columns.map(({ name }, at) => [name, row[at]])));
  }
  return records;
}
