import { type ColumnSchema, computedTable, type Table } from '@rowhouse/sql';
import type { Row, Value } from '@rowhouse/values';
import { asSqlError } from '../errors.ts';

/** A row, or `undefined` as a chance to pause during a long search. */
export type Found = Row | undefined;

const BATCH_ROWS = 256;
/** The search behind one such chance is taken to cost as much as this many rows. */
const ROWS_PER_CHANCE = 64;

/** Is true once in so many calls, for a loop whose turns each cost about as much as a row. */
export function everyFewRows(): () => boolean {
  let count = 0;
  return () => ++count % ROWS_PER_CHANCE === 0;
}

function* batchesOf(found: Iterable<Found>, columns: readonly number[], firstSize = BATCH_ROWS): Generator<Row[]> {
  let batch: Row[] = [];
  let left = Math.min(firstSize, BATCH_ROWS);
  for (const row of found) {
    if (row) batch.push(columns.map((column) => row[column]));
    left -= row ? 1 : ROWS_PER_CHANCE;
    if (left > 0) continue;
    yield batch;
    batch = [];
    left = BATCH_ROWS;
  }
  if (batch.length > 0) yield batch;
}

/** Rows are found after the statement is bound, so a wrong revision may show only now. */
function* translated(batches: () => Iterable<Row[]>): Generator<Row[]> {
  try {
    yield* batches();
  } catch (error) {
    throw asSqlError(error);
  }
}

/** A computed table that hears what the `filters` columns must equal, by their names, and so can skip most of its work. */
export function filteredTable(
  name: string,
  columns: readonly ColumnSchema[],
  filters: readonly string[],
  rows: (equal: (column: string) => Value | undefined) => Iterable<Found>,
): Table {
  const positionOf = (column: string) => columns.findLastIndex((candidate) => candidate.name === column);
  return {
    ...computedTable(name, columns, () => []),
    filterColumns: filters.map(positionOf),
    prepareScan: (shape) => (bounds) =>
      translated(() =>
        batchesOf(
          rows((column) => bounds.equalities?.get(positionOf(column))),
          shape.columns,
          bounds.expectedRows,
        ),
      ),
  };
}
