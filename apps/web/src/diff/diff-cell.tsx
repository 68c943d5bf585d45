import type { ReactNode } from 'react';
import type { DiffColumn, RowDiff } from '@/api/generated/schema';
import { type Cell, Value } from '@/grid/value';
import { ChangedValue } from './changed-value';

/** A cell on both sides. A side that has no such row or column is left out, which is not the same as NULL. */
export function sidesOf(
  row: RowDiff,
  column: DiffColumn,
  place: number,
): { before: Cell | undefined; after: Cell | undefined } {
  return {
    before: column.status === 'added' ? undefined : row.before?.[place],
    after: column.status === 'dropped' ? undefined : row.after?.[place],
  };
}

interface DiffCellProps {
  readonly row: RowDiff;
  readonly column: DiffColumn;
  readonly place: number;
  /** How many characters fit. */
  readonly room: number;
}

export function DiffCell({ row, column, place, room }: DiffCellProps): ReactNode {
  const { before, after } = sidesOf(row, column, place);
  if (row.changed.includes(place)) {
    if (before === after && row.truncated.includes(place))
      return (
        <div className="cell toned" data-tone="warning">
          ± differs far in; open the row
        </div>
      );
    return <ChangedValue before={before} after={after} room={room} />;
  }
  const value = after === undefined ? before : after;
  return (
    value !== undefined && (
      <div className={column.is_primary_key ? 'cell' : 'cell unchanged'}>
        <Value value={value} />
      </div>
    )
  );
}
