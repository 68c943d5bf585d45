import { Trash2, Undo2 } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import type { Column } from '@/api/generated/schema';
import type { TableGrid } from '@/data/use-table-grid';
import { isNumericType, isOpaqueType } from '@/grid/column-types';
import { DataGrid } from '@/grid/data-grid';
import type { OpenCell } from '@/grid/row-drawer';
import { type Cell, Value } from '@/grid/value';
import type { GridHandle } from '@/grid/virtual-grid';
import { WindowFooter } from '@/grid/window-footer';
import { formatCount } from '@/text/format';
import { classes } from '@/ui/classes';
import { CellEditor, type Step } from './cell-editor';
import { type Draft, type DraftRow, faultOf, newRow, setCell, toggleDeleted } from './draft';
import { DraftBar } from './draft-bar';
import { copiedCell, pastedCells } from './pasted-cells';
import type { DraftState } from './use-draft';
import './editor.css';

type ShownRow = DraftRow & { readonly truncated?: readonly number[] };

interface Typing {
  readonly row: DraftRow;
  readonly place: number;
  readonly text: string;
  /** Until it is, the cell keeps its value, be that NULL, a default, or text with carriage returns. */
  readonly touched: boolean;
}

const ROW_COLUMN = 'row';
const MOST_PASTED_ROWS = 2000;

const valueIn = ({ stored, typed }: DraftRow, place: number): Cell | undefined =>
  place in typed ? typed[place] : stored?.[place];

const unsetLabel = (column: Column): string =>
  column.auto_increment || column.generated
    ? 'automatic'
    : column.default !== null
      ? 'default'
      : column.nullable
        ? 'NULL'
        : 'required';

/** A spreadsheet has one kind of empty cell. It is the empty string only where that is a value and NULL is not. */
const blankFor = ({ nullable, type }: Column): Cell => (!nullable && /^\w*(char|text)\b/.test(type) ? '' : null);

/** Why a cell cannot be changed here, or with no `place`, why its row cannot. */
function lockOn(columns: readonly Column[], row: ShownRow, place?: number): string | undefined {
  const keyed = columns.some((column) => column.is_primary_key);
  const isPartial = (at: number): boolean => !!row.truncated?.includes(at) || isOpaqueType(columns[at].type);
  if (row.stored && columns.some((column, at) => (column.is_primary_key || !keyed) && isPartial(at)))
    return 'This row cannot be told from others by what is shown of it. Change it with SQL.';
  if (place === undefined) return undefined;
  if (row.deleted) return 'This row is deleted. Restore it to edit it.';
  if (columns[place].generated) return `${columns[place].name} is computed from other columns.`;
  return isPartial(place) ? 'This value is not shown in full. Change it with SQL.' : undefined;
}

/** A table's rows, edited in place. New rows stand above the stored ones. */
export function GridEditor({ grid, state }: { readonly grid: TableGrid; readonly state: DraftState }): ReactNode {
  const { table, rowWindow, sorting, total } = grid;
  const { columns } = table;
  const { draft, change, undo } = state;
  const { rows: stored, first: firstStored, target } = rowWindow.state;
  const handle = useRef<GridHandle>(null);
  const [typing, setTyping] = useState<Typing>();
  const [refusal, setRefusal] = useState<string>();
  const [wantedRow, setWantedRow] = useState<number>();

  const added = useMemo(() => draft.filter((row) => !row.stored), [draft]);
  const first = firstStored === 0 ? 0 : firstStored + added.length;
  const rows = useMemo((): ShownRow[] => {
    const edits = new Map(draft.map((row) => [row.id, row]));
    let copy = 0;
    const listed = stored.map(({ key, cells, truncated }, at) => {
      // Equal rows of a table without a key share theirs.
      copy = stored[at - 1]?.key === key ? copy + 1 : 0;
      const id = `${key} ${copy}`;
      return { ...(edits.get(id) ?? { id, stored: cells, typed: {} }), truncated };
    });
    return firstStored === 0 ? [...added, ...listed] : listed;
  }, [draft, added, stored, firstStored]);
  const cells = useMemo(
    () => rows.map((row) => columns.map((_, place) => valueIn(row, place) ?? null)),
    [rows, columns],
  );

  useEffect(() => {
    if (wantedRow === undefined || first !== 0) return;
    handle.current?.step(0, 0);
    handle.current?.moveTo(
      wantedRow,
      1 +
        Math.max(
          0,
          columns.findIndex((column) => unsetLabel(column) !== 'automatic'),
        ),
    );
    setWantedRow(undefined);
  }, [wantedRow, first, columns]);

  function allowed(row: ShownRow, place?: number): boolean {
    const lock = lockOn(columns, row, place);
    setRefusal(lock);
    return !lock;
  }

  function open(position: number, columnId: string, text?: string): void {
    const [row, place] = [rows[position - first], Number(columnId)];
    if (columnId === ROW_COLUMN) {
      if (allowed(row)) change(toggleDeleted(draft, row));
    } else if (!(typing?.row.id === row.id && typing.place === place) && allowed(row, place)) {
      setTyping({ row, place, text: text ?? valueIn(row, place) ?? '', touched: text !== undefined });
    }
  }

  const written = (into: Draft, row: DraftRow, place: number, text: string): Draft =>
    setCell(into, row, place, isNumericType(columns[place].type) ? text.trim() || null : text);

  // Moving the focus blurs the field, which would end the edit a second time.
  const ended = useRef<Typing>(null);
  function end(keep: boolean, step?: Step): void {
    if (!typing || ended.current === typing) return;
    ended.current = typing;
    if (keep && typing.touched) change(written(draft, typing.row, typing.place, typing.text));
    setTyping(undefined);
    if (step) handle.current?.step(...step);
  }

  function addRow(): void {
    change([...draft, newRow(draft)]);
    setWantedRow(added.length);
    if (firstStored > 0) rowWindow.jump(0);
  }

  function onKey(event: KeyboardEvent, { position, columnId }: OpenCell): boolean {
    const { key, shiftKey } = event;
    const [row, place] = [rows[position - first], Number(columnId)];
    const command = (event.ctrlKey || event.metaKey) && !event.getModifierState('AltGraph');
    const erases = key === 'Delete' || key === 'Backspace';
    if (command && key === 'z') undo?.();
    else if (command && key === 'Enter') addRow();
    else if (command && key === 'c' && getSelection()?.isCollapsed !== false)
      navigator.clipboard?.writeText(copiedCell(valueIn(row, place) ?? ''));
    else if (erases && (command || shiftKey || columnId === ROW_COLUMN)) open(position, ROW_COLUMN);
    else if (command || columnId === ROW_COLUMN) return false;
    else if (erases) allowed(row, place) && change(setCell(draft, row, place, blankFor(columns[place])));
    else if (key === 'F2') open(position, columnId);
    else if ([...key].length === 1) open(position, columnId, key);
    else return false;
    return true;
  }

  /** A block that starts among the new rows, or runs past the table's end, makes more. */
  function onPaste(text: string, { position, columnId }: OpenCell): void {
    const block = pastedCells(text);
    const start = columnId === ROW_COLUMN ? 0 : Number(columnId);
    const isNew = position < added.length;
    const room = isNew ? added.slice(position) : rows.slice(position - first);
    let fault: string | undefined;
    if (block.length > MOST_PASTED_ROWS || (block.length > room.length && !isNew && !rowWindow.state.atEnd))
      fault = 'That is too many rows to paste here. Upload them as a file instead.';
    else if (block.some((line) => start + line.length > columns.length))
      fault = 'What you pasted runs past the last column.';
    let next = draft;
    for (const [down, line] of fault ? [] : block.entries()) {
      const row = room[down] ?? newRow(next);
      for (const [across, value] of line.entries()) {
        const place = start + across;
        fault ??= lockOn(columns, row, place);
        next = value === '' ? setCell(next, row, place, blankFor(columns[place])) : written(next, row, place, value);
      }
    }
    setRefusal(fault && `${fault} Nothing was pasted.`);
    if (!fault) change(next);
  }

  function cellOf(value: Cell, position: number, place: number): ReactNode {
    const [row, column] = [rows[position - first], columns[place]];
    const isUnset = valueIn(row, place) === undefined;
    if (typing?.row.id === row.id && typing.place === place) {
      const placeholder = typing.touched ? '' : isUnset ? unsetLabel(column) : value === null ? 'NULL' : '';
      const onChange = (text: string): void => setTyping({ ...typing, text, touched: true });
      return (
        <CellEditor label={`Value of ${column.name}`} {...{ placeholder, onChange }} text={typing.text} onEnd={end} />
      );
    }
    const isTyped = place in row.typed && !row.deleted;
    const fault = (isTyped || isUnset) && faultOf(column, valueIn(row, place));
    const was = isTyped && row.stored ? `Was ${row.stored[place] ?? 'NULL'}`.slice(0, 300) : undefined;
    return (
      <div className={classes('cell', was && 'edited', fault && 'faulty')} title={fault || was}>
        {isUnset ? <span className="unset">{unsetLabel(column)}</span> : <Value value={value} />}
      </div>
    );
  }

  function rowCell(_: unknown, position: number): ReactNode {
    const { stored: isStored, deleted } = rows[position - first];
    const [Icon, action] = deleted ? [Undo2, 'Restore'] : [Trash2, 'Delete'];
    return (
      <span className="row-action" title={`${action} this row`}>
        <Icon role="img" aria-label={`${action} row`} />
        {isStored ? formatCount(position + 1 - added.length) : 'new'}
      </span>
    );
  }

  const header = <span className="visually-hidden">Row</span>;
  const width = 44 + 8 * Math.max(3, formatCount(total).length);
  return (
    <>
      <DraftBar table={table} state={state} head={grid.head} refusal={refusal} onAdd={addRow} />
      <DataGrid
        label={`Rows of ${table.name}, to edit`}
        {...{ columns, first, target, sorting, cellOf }}
        rows={cells}
        total={total + added.length}
        lead={{ id: ROW_COLUMN, width, sticky: true, className: 'row-number', header, cell: rowCell }}
        classOf={(_, position) => {
          const row = rows[position - first];
          return row.deleted ? 'row-deleted struck' : row.stored ? undefined : 'row-added';
        }}
        input={{ handle, onKey, onPaste }}
        onOpen={open}
        onShow={(from, to) => rowWindow.show(from - added.length, to - added.length)}
        footer={(from, to) => (
          <WindowFooter {...{ rowWindow, from, to }} total={total + added.length} hint={<Keys />} />
        )}
      />
    </>
  );
}

function Keys(): ReactNode {
  return (
    <>
      Type to edit · <kbd>Del</kbd> NULL · <kbd>Shift</kbd> <kbd>Del</kbd> delete row · <kbd>Ctrl</kbd> <kbd>Enter</kbd>{' '}
      add row · <kbd>Ctrl</kbd> <kbd>V</kbd> paste cells
    </>
  );
}
