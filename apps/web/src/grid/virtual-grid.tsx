import {
  type KeyboardEvent,
  type MouseEvent,
  memo,
  type ReactNode,
  type Ref,
  useEffect,
  useEffectEvent,
  useId,
  useImperativeHandle,
  useMemo,
  useRef,
  useState,
} from 'react';
import { classes } from '@/ui/classes';
import { sumOf } from './column-widths';
import type { OpenCell } from './row-drawer';
import { HEADER_HEIGHT, useViewport } from './use-viewport';
import './grid.css';

export interface GridColumn<Row> {
  readonly id: string;
  readonly width: number;
  readonly header: ReactNode;
  /** Stays in view when the grid scrolls sideways. Only leading columns can. */
  readonly sticky?: boolean;
  readonly className?: string;
  readonly sorted?: 'ascending' | 'descending';
  readonly cell: (row: Row, position: number) => ReactNode;
}

export interface GridHandle {
  /** Gives the grid the keyboard again, this far from the cell that it was on. */
  step(rows: number, columns: number): void;
  moveTo(row: number, column: number): void;
}

/** What an editor adds to a grid. */
export interface GridInput {
  readonly handle: Ref<GridHandle>;
  /** True if the key meant something, and the grid should leave it alone. */
  readonly onKey: (event: KeyboardEvent, cell: OpenCell) => boolean;
  readonly onPaste: (text: string, cell: OpenCell) => void;
}

export interface GridProps<Row> {
  readonly label: string;
  readonly columns: readonly GridColumn<Row>[];
  readonly rows: readonly Row[];
  /** The position of `rows[0]` in the whole sequence. */
  readonly first?: number;
  readonly total?: number;
  readonly target?: { readonly row: number };
  readonly heightOf: (row: Row) => number;
  readonly classOf?: (row: Row, position: number) => string | undefined;
  readonly input?: GridInput;
  readonly onOpen: (position: number, columnId: string) => void;
  readonly onShow?: (from: number, to: number) => void;
  readonly footer: (from: number, to: number) => ReactNode;
}

const OVERSCAN_ROWS = 10;

type Placed<Row> = GridColumn<Row> & { readonly left: number | undefined };

/** Columns stop sticking once they would cover half of the grid. */
function placeColumns<Row>(columns: readonly GridColumn<Row>[], room: number): Placed<Row>[] {
  let right = 0;
  return columns.map((column) => {
    const left = right;
    right += column.width;
    return { ...column, left: column.sticky && right <= room / 2 ? left : undefined };
  });
}

/** A table that puts only the rows on screen into the page. Arrow keys move between cells, and Enter opens one. */
export function VirtualGrid<Row>({
  label,
  columns,
  rows,
  first = 0,
  total,
  target,
  heightOf,
  classOf,
  input,
  onOpen,
  onShow,
  footer,
  room,
}: GridProps<Row> & { readonly room: number }): ReactNode {
  const id = useId();
  const { scroller, tops, from, to, onScroll } = useViewport(rows, first, heightOf, target);
  const [active, setActive] = useState({ row: -1, column: 0 });
  const placed = useMemo(() => placeColumns(columns, room), [columns, room]);
  const last = first + rows.length - 1;

  // biome-ignore lint/correctness/useExhaustiveDependencies: a page that arrives may still leave the reader near an edge
  useEffect(() => void onShow?.(from, to), [from, to, rows]);

  function moveTo(wantedRow: number, wantedColumn: number): void {
    const element = scroller.current;
    if (!element) return;
    const row = Math.min(Math.max(wantedRow, first), last);
    const column = Math.min(Math.max(wantedColumn, 0), columns.length - 1);
    const between = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);
    const left = sumOf(columns.slice(0, column).map(({ width }) => width));
    const stuck = sumOf(placed.map((each) => (each.left === undefined ? 0 : each.width)));
    element.scrollTop = between(
      element.scrollTop,
      tops[row - first + 1] + HEADER_HEIGHT - element.clientHeight,
      tops[row - first],
    );
    element.scrollLeft = between(element.scrollLeft, left + columns[column].width - element.clientWidth, left - stuck);
    element.parentElement?.scrollIntoView({ block: 'nearest' });
    setActive({ row, column });
  }

  const activeShown = active.row >= from && active.row <= to;

  const activeCell = { position: active.row, columnId: columns[Math.min(active.column, columns.length - 1)].id };
  const table = useRef<HTMLTableElement>(null);

  useImperativeHandle(input?.handle, () => ({
    moveTo,
    step(down, across) {
      table.current?.focus({ preventScroll: true });
      moveTo(active.row + down, active.column + across);
    },
  }));

  // A paste goes to where text is selected, which a table that only has the focus is not.
  const paste = useEffectEvent((event: ClipboardEvent) => {
    if (!input || !activeShown || document.activeElement !== table.current) return;
    event.preventDefault();
    input.onPaste(event.clipboardData?.getData('text/plain') ?? '', activeCell);
  });
  useEffect(() => {
    const listening = new AbortController();
    document.addEventListener('paste', (event) => paste(event), listening);
    return () => listening.abort();
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget || rows.length === 0) return;
    if (activeShown && input?.onKey(event, activeCell)) {
      event.preventDefault();
      return;
    }
    if (event.altKey || event.metaKey || event.ctrlKey) return;
    const { row, column } = active;
    const screen = Math.max(1, to - from);
    const moves: Record<string, [number, number] | undefined> = {
      ArrowDown: [row + 1, column],
      ArrowUp: [row - 1, column],
      ArrowLeft: [row, column - 1],
      ArrowRight: [row, column + 1],
      PageDown: [row + screen, column],
      PageUp: [row - screen, column],
      Home: [row, 0],
      End: [row, columns.length],
    };
    const move = moves[event.key];
    if (!move && event.key !== 'Enter') return;
    event.preventDefault();
    // After scrolling by other means, the first key picks up from what is on screen.
    if (row < from - screen || row > to + screen || row < first) moveTo(from, column);
    else if (move) moveTo(...move);
    else onOpen(row, activeCell.columnId);
  }

  function onClick(event: MouseEvent): void {
    const cell = (event.target as Element).closest('td');
    const position = cell?.parentElement?.dataset.position;
    // A click that ends a selection is someone copying a value.
    if (!cell || position === undefined || getSelection()?.isCollapsed === false) return;
    const column = Math.min(cell.cellIndex, columns.length - 1);
    setActive({ row: Number(position), column });
    onOpen(Number(position), columns[column].id);
  }

  const start = Math.min(Math.max(from - OVERSCAN_ROWS - first, 0), rows.length);
  const end = Math.max(Math.min(to + OVERSCAN_ROWS + 1 - first, rows.length), start);
  return (
    <>
      <div className="grid-scroller" ref={scroller} onScroll={onScroll}>
        <table
          ref={table}
          className="grid"
          // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: ARIA's own pattern for a table worked by keyboard
          role="grid"
          tabIndex={0}
          aria-label={label}
          aria-rowcount={total === undefined ? -1 : total + 1}
          aria-activedescendant={activeShown && active.column < columns.length ? id : undefined}
          style={{ minWidth: sumOf(columns.map(({ width }) => width)) }}
          onKeyDown={onKeyDown}
          onClick={onClick}
          onFocus={(event) =>
            event.target === event.currentTarget && !activeShown && setActive({ ...active, row: from })
          }
        >
          <thead>
            <tr aria-rowindex={1} style={{ height: HEADER_HEIGHT }}>
              {placed.map(({ id: key, header, className, left, width, sorted }) => (
                <th
                  key={key}
                  scope="col"
                  aria-sort={sorted}
                  className={classes(className, left !== undefined && 'stuck')}
                  style={{ left, width }}
                >
                  {header}
                </th>
              ))}
              <Filler />
            </tr>
          </thead>
          <tbody>
            <Spacer height={tops[start]} />
            {rows.slice(start, end).map((row, step) => {
              const position = first + start + step;
              return (
                <GridRow
                  key={position}
                  {...{ row, position, placed }}
                  height={heightOf(row)}
                  className={classOf?.(row, position)}
                  activeId={id}
                  activeColumn={position === active.row ? active.column : undefined}
                />
              );
            })}
            <Spacer height={tops[rows.length] - tops[end]} />
          </tbody>
        </table>
      </div>
      <div className="card-footer grid-footer">{footer(from, to)}</div>
    </>
  );
}

/** Takes up the width that the columns leave over. */
function Filler(): ReactNode {
  return <td className="filler" aria-hidden />;
}

function Spacer({ height }: { readonly height: number }): ReactNode {
  return <tr aria-hidden style={{ height }} />;
}

interface RowProps<Row> {
  readonly row: Row;
  readonly position: number;
  readonly placed: readonly Placed<Row>[];
  readonly height: number;
  readonly className: string | undefined;
  readonly activeId: string;
  readonly activeColumn: number | undefined;
}

function PlainRow<Row>({ row, position, placed, height, className, activeId, activeColumn }: RowProps<Row>): ReactNode {
  return (
    <tr className={className} data-position={position} aria-rowindex={position + 2} style={{ height }}>
      {placed.map((column, place) => (
        <td
          key={column.id}
          id={place === activeColumn ? activeId : undefined}
          className={classes(
            column.className,
            column.left !== undefined && 'stuck',
            place === activeColumn && 'active',
          )}
          style={{ left: column.left }}
        >
          {column.cell(row, position)}
        </td>
      ))}
      <Filler />
    </tr>
  );
}

// Scrolling then costs only the rows that come into view.
const GridRow = memo(PlainRow) as typeof PlainRow;
