import { type ReactNode, useMemo, useState } from 'react';
import { formatCount } from '@/text/format';
import { ColumnHeading, type ColumnInfo, headingWidth, SortButton, type Sorting } from './column-heading';
import { isNumericType } from './column-types';
import { CELL_PADDING, fitWidths, textWidth } from './column-widths';
import { FullValue } from './full-value';
import { type OpenCell, RowDrawer, RowField } from './row-drawer';
import { useHighWater } from './use-high-water';
import { useWidth } from './use-width';
import { type Cell, Value } from './value';
import { type GridColumn, type GridProps, VirtualGrid } from './virtual-grid';

type Row = readonly Cell[];

interface DataGridProps
  extends Pick<
    GridProps<Row>,
    'label' | 'rows' | 'first' | 'total' | 'target' | 'onShow' | 'footer' | 'classOf' | 'input'
  > {
  readonly columns: readonly ColumnInfo[];
  /** More about an opened row, given its position and the place of the column that was chosen. */
  readonly details?: (position: number, place: number) => ReactNode;
  /** In place of opening the row. */
  readonly onOpen?: GridProps<Row>['onOpen'];
  readonly sorting?: Sorting;
  /** A column in place of the row's number. */
  readonly lead?: GridColumn<Row>;
  /** A cell, in place of its plain value. */
  readonly cellOf?: (value: Cell, position: number, place: number) => ReactNode;
}

const heightOf = (): number => 29;

/** The rows of a table or a query. */
export function DataGrid({ columns, details, onOpen, sorting, lead, cellOf, ...grid }: DataGridProps): ReactNode {
  const { rows, first = 0 } = grid;
  const [frame, room] = useWidth();
  const [open, setOpen] = useState<OpenCell>();
  const arrowWidth = sorting ? 14 : 0;
  const natural = useHighWater(
    useMemo(
      () => [
        textWidth(formatCount(first + rows.length)) + CELL_PADDING,
        ...columns.map((column, place) =>
          rows.reduce(
            (widest, row) => Math.max(widest, textWidth(row[place]) + CELL_PADDING),
            headingWidth(column) + arrowWidth,
          ),
        ),
      ],
      [columns, rows, first, arrowWidth],
    ),
  );

  const gridColumns = useMemo((): GridColumn<Row>[] => {
    const leading = lead && { ...lead, width: Math.min(lead.width, Math.floor(room * 0.4)) };
    const [numberWidth, ...widths] = fitWidths(natural, room - (leading ? leading.width - natural[0] : 0));
    const leadingKeys = columns.findIndex((column) => !column.is_primary_key);
    const number: GridColumn<Row> = {
      id: 'number',
      width: numberWidth,
      sticky: true,
      className: 'row-number',
      header: <span className="visually-hidden">Row</span>,
      cell: (_, position) => formatCount(position + 1),
    };
    return [
      leading ?? number,
      ...columns.map((column, place) => ({
        id: String(place),
        width: widths[place],
        sticky: place < leadingKeys,
        className: isNumericType(column.type) ? 'numeric' : undefined,
        sorted: sorting?.column === column.name ? sorting.direction : undefined,
        header: sorting ? <SortButton column={column} sorting={sorting} /> : <ColumnHeading column={column} />,
        cell: (row: Row, position: number) =>
          cellOf?.(row[place], position, place) ?? (
            <div className="cell">
              <Value value={row[place]} />
            </div>
          ),
      })),
    ];
  }, [columns, natural, room, sorting, lead, cellOf]);

  const openRow = open && rows[open.position - first];
  return (
    <div ref={frame}>
      {room > 0 && (
        <VirtualGrid
          {...grid}
          room={room}
          columns={gridColumns}
          heightOf={heightOf}
          onOpen={onOpen ?? ((position, columnId) => setOpen({ position, columnId }))}
        />
      )}
      {openRow && (
        <RowDrawer
          title={`Row ${formatCount(open.position + 1)}`}
          open={open}
          bounds={[first, first + rows.length - 1]}
          onChange={setOpen}
        >
          {details?.(open.position, Number(open.columnId))}
          <dl>
            {columns.map((column, place) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: a query may give two columns one name
              <RowField key={place} column={column} chosen={String(place) === open.columnId}>
                <FullValue value={openRow[place]} type={column.type} />
              </RowField>
            ))}
          </dl>
        </RowDrawer>
      )}
    </div>
  );
}
