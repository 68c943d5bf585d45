import { ArrowDown, ArrowUp, KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { shortType } from './column-types';
import { CELL_PADDING, textWidth } from './column-widths';

export interface ColumnInfo {
  readonly name: string;
  readonly type: string;
  readonly is_primary_key: boolean;
}

export function headingWidth(column: ColumnInfo, note = shortType(column.type)): number {
  return Math.max(textWidth(column.name) + (column.is_primary_key ? 16 : 0), note.length * 6.3) + CELL_PADDING;
}

/** A column's name over its type, or over `children` when there is more to say. */
export function ColumnHeading({
  column,
  children,
}: {
  readonly column: ColumnInfo;
  readonly children?: ReactNode;
}): ReactNode {
  return (
    <div className="column-heading" title={`${column.name} ${column.type}`}>
      <div className="column-name">
        {column.is_primary_key && <KeyRound role="img" aria-label="Primary key" />}
        <span className="truncate">{column.name}</span>
      </div>
      <div className="column-note truncate">{children ?? shortType(column.type)}</div>
    </div>
  );
}

export interface Sorting {
  readonly column: string | undefined;
  readonly direction: 'ascending' | 'descending';
  readonly onSort: (column: string) => void;
}

export function SortButton({ column, sorting }: { readonly column: ColumnInfo; readonly sorting: Sorting }): ReactNode {
  const Arrow = sorting.column === column.name && sorting.direction === 'descending' ? ArrowDown : ArrowUp;
  return (
    <button type="button" className="sort-button" onClick={() => sorting.onSort(column.name)}>
      <ColumnHeading column={column} />
      <Arrow />
    </button>
  );
}
