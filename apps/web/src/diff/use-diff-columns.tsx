import { UnfoldHorizontal } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { ChangeKind, DiffColumn, RowDiff, TableDiff } from '@/api/generated/schema';
import { ColumnHeading, headingWidth } from '@/grid/column-heading';
import { isNumericType, shortType } from '@/grid/column-types';
import { CELL_PADDING, CHARACTER_WIDTH, fitWidths, sumOf, textWidth, USUAL_CAP } from '@/grid/column-widths';
import { useHighWater } from '@/grid/use-high-water';
import type { GridColumn } from '@/grid/virtual-grid';
import { formatShortCount, plural } from '@/text/format';
import { classes } from '@/ui/classes';
import { DiffCell } from './diff-cell';
import { KindSign } from './diff-counts';
import { FOLD_WIDTH, foldColumns } from './fold-columns';

interface Inputs {
  readonly table: TableDiff;
  readonly rows: readonly RowDiff[];
  readonly room: number;
  readonly kind: ChangeKind | undefined;
  readonly withNotes: ((row: RowDiff) => readonly (string | null)[]) | undefined;
}

interface DiffColumns {
  readonly columns: readonly GridColumn<RowDiff>[];
  readonly foldedCount: number;
  /** Whether the reader has unfolded anything. */
  readonly unfolded: boolean;
  readonly setAllUnfolded: (unfolded: boolean) => void;
}

/** The − or + before a changed value. */
const SIGN_WIDTH = 12;
const CONTEXT_COLUMNS = 3;
/** When room is short, unchanged columns narrow to this before any is folded. */
const CONTEXT_WIDTH = 180;

const NoteMark = (): ReactNode => <span className="note-mark" role="img" aria-label="Has comments" />;

/** What a heading says under the column's name. */
function noteOn(column: DiffColumn, table: TableDiff, changes: number): string {
  const type = shortType(column.type);
  if (table.status === 'added' || table.status === 'dropped') return type;
  if (column.status === 'added') return `+ new · ${type}`;
  if (column.status === 'dropped') return `− dropped · ${type}`;
  if (column.old_name && column.old_name !== column.name) return `was ${column.old_name} · ${type}`;
  if (column.old_type && shortType(column.old_type) !== type) return `${shortType(column.old_type)} → ${type}`;
  return changes ? `${formatShortCount(changes)} changed` : type;
}

function valueWidth(rows: readonly RowDiff[], place: number): number {
  let widest = 0;
  for (const { before, after, changed } of rows) {
    if (after) widest = Math.max(widest, textWidth(after[place]));
    if (before && (!after || changed.includes(place))) widest = Math.max(widest, textWidth(before[place]));
  }
  return widest + CELL_PADDING;
}

function kindColumn(width: number, withNotes: Inputs['withNotes']): GridColumn<RowDiff> {
  return {
    id: 'kind',
    width,
    sticky: true,
    className: 'kind',
    header: <span className="visually-hidden">Change</span>,
    cell: (row) => (
      <>
        <KindSign kind={row.kind} />
        {row.copies > 1 && <span title={`${row.copies} equal rows`}> ×{formatShortCount(row.copies)}</span>}
        {withNotes?.(row).length ? <NoteMark /> : null}
      </>
    ),
  };
}

function foldColumn(names: readonly string[], onUnfold: () => void): GridColumn<RowDiff> {
  const label = `Unfold ${plural(names.length, 'column')}: ${names.length > 2 ? `${names[0]} to ${names.at(-1)}` : names.join(' and ')}`;
  return {
    id: `fold ${names[0]}`,
    width: FOLD_WIDTH,
    className: 'fold',
    header: (
      <button type="button" className="fold-button" title={label} onClick={onUnfold}>
        <UnfoldHorizontal />
        <span aria-hidden>{names.length}</span>
        <span className="visually-hidden">{label}</span>
      </button>
    ),
    cell: () => null,
  };
}

/** Lays a table's diff out for the room there is: keys first, then every changed column, with the rest folded. */
export function useDiffColumns({ table, rows, room, kind, withNotes }: Inputs): DiffColumns {
  const [opened, setOpened] = useState<readonly number[]>([]);
  const valueWidths = useHighWater(
    useMemo(() => table.columns.map((_, place) => valueWidth(rows, place)), [table, rows]),
  );
  // Until the counts come, the rows at hand say which columns changed.
  const seenChanged = useHighWater(
    useMemo(
      () => table.columns.map((_, place) => Number(rows.some((row) => row.changed.includes(place)))),
      [table, rows],
    ),
  );
  const kindWidth = rows.some((row) => row.copies > 1) ? 76 : 36;

  const layout = useMemo(() => {
    const showsCells = kind !== 'added' && kind !== 'deleted';
    const described = table.columns
      .map((column, place) => {
        const changes = showsCells ? (table.cells_modified?.[place] ?? 0) : 0;
        const note = noteOn(column, table, changes);
        const changed = changes > 0 || seenChanged[place] > 0;
        const natural = Math.max(valueWidths[place], headingWidth(column, note)) + (changed ? SIGN_WIDTH : 0);
        return { column, place, note, natural, changed };
      })
      .sort((left, right) => Number(right.column.is_primary_key) - Number(left.column.is_primary_key));

    // Every value in an added or deleted row is a change, so with no modified rows there is nothing to fold,
    // and among modified rows they get whatever room is left.
    const foldable = described.some(({ changed }) => changed);
    const hasWholeRows = kind !== 'modified' && !!(table.rows_added || table.rows_deleted);
    if (foldable && sumOf(described.map(({ natural }) => natural)) > room - kindWidth) {
      for (const each of described) {
        if (!each.changed && !each.column.is_primary_key) each.natural = Math.min(each.natural, CONTEXT_WIDTH);
      }
    }
    const slots = foldColumns(
      described.map(({ column, place, natural, changed }) => ({
        width: Math.min(natural, USUAL_CAP),
        needed:
          !foldable || changed || column.is_primary_key || column.status !== 'unchanged' || opened.includes(place),
      })),
      room - kindWidth,
      hasWholeRows ? described.length : CONTEXT_COLUMNS,
    );
    const widths = fitWidths(
      slots.map((slot) => ('column' in slot ? described[slot.column].natural : FOLD_WIDTH)),
      room - kindWidth,
    );

    const columns = slots.map((slot, index): GridColumn<RowDiff> => {
      if ('folded' in slot) {
        const hidden = slot.folded.map((each) => described[each]);
        return foldColumn(
          hidden.map(({ column }) => column.name),
          () => setOpened([...opened, ...hidden.map(({ place }) => place)]),
        );
      }
      const { column, place, note, changed } = described[slot.column];
      const characters = Math.floor((widths[index] - CELL_PADDING - SIGN_WIDTH) / CHARACTER_WIDTH) + 1;
      return {
        id: String(place),
        width: widths[index],
        sticky: column.is_primary_key,
        className: classes(isNumericType(column.type) && 'numeric', changed && 'has-changes'),
        header: <ColumnHeading column={column}>{note}</ColumnHeading>,
        cell: (row) => (
          <>
            <DiffCell row={row} column={column} place={place} room={characters} />
            {withNotes?.(row).includes(column.name) && <NoteMark />}
          </>
        ),
      };
    });
    const foldedCount = slots.reduce((sum, slot) => sum + ('folded' in slot ? slot.folded.length : 0), 0);
    return { columns: [kindColumn(kindWidth, withNotes), ...columns], foldedCount };
  }, [table, kind, room, valueWidths, seenChanged, opened, kindWidth, withNotes]);

  return {
    ...layout,
    unfolded: opened.length > 0,
    setAllUnfolded: (all) => setOpened(all ? [...table.columns.keys()] : []),
  };
}
