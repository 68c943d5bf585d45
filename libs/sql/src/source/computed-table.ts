import type { Row } from '@rowhouse/values';
import { DEFAULT_COLLATION } from '@rowhouse/values';
import type { ColumnSchema } from './schema.ts';
import type { Table } from './table.ts';

const BATCH_ROWS = 256;

/** The least that a table can be: columns, and a function that gives its rows anew for each scan. */
export function computedTable(name: string, columns: readonly ColumnSchema[], rows: () => Iterable<Row>): Table {
  return {
    name,
    schema: { columns, indexes: [], checks: [], collation: DEFAULT_COLLATION },
    prepareScan: (shape) => () => projectedBatches(rows(), shape.columns),
  };
}

/** Cuts whole rows down to the columns that a scan asked for, and groups them. */
export function* projectedBatches(
  rows: Iterable<Row>,
  columns: readonly number[],
  firstSize = BATCH_ROWS,
): Generator<Row[]> {
  let batch: Row[] = [];
  let size = Math.min(firstSize, BATCH_ROWS);
  for (const row of rows) {
    if (batch.push(columns.map((column) => row[column])) < size) continue;
    yield batch;
    batch = [];
    size = BATCH_ROWS;
  }
  if (batch.length > 0) yield batch;
}
