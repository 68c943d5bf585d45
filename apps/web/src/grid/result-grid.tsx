import type { ReactNode } from 'react';
import type { ColumnInfo } from './column-heading';
import { DataGrid } from './data-grid';
import type { Cell } from './value';
import { RowRange } from './window-footer';

interface ResultGridProps {
  readonly label: string;
  readonly columns: readonly ColumnInfo[];
  readonly rows: readonly (readonly Cell[])[];
  /** How many there were, if these are only the first. */
  readonly outOf?: number;
}

/** Rows that are all at hand. */
export function ResultGrid({ outOf, ...grid }: ResultGridProps): ReactNode {
  const total = grid.rows.length;
  return (
    <DataGrid {...grid} total={total} footer={(from, to) => <RowRange from={from} to={to} total={outOf ?? total} />} />
  );
}
