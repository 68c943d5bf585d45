import { Rows3, SearchX } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { Table } from '@/api/generated/schema';
import { Failure } from '@/api/loaded';
import { GridEditor } from '@/editor/grid-editor';
import type { DraftState } from '@/editor/use-draft';
import { DataGrid } from '@/grid/data-grid';
import { WindowFooter } from '@/grid/window-footer';
import { Empty, Loading, Notice } from '@/ui/states';
import { RowEditButtons } from '@/workspaces/row-editor';
import { blameLook } from './blame';
import { CellHistory } from './cell-history';
import { RowToolbar } from './row-toolbar';
import { type TableGrid, useTableGrid } from './use-table-grid';
import './table.css';

interface TableRowsProps {
  readonly table: Table;
  readonly head: string;
  readonly blame: boolean;
  /** Present while the rows are being edited. */
  readonly editing: DraftState | undefined;
}

export function TableRows({ table, head, blame, editing }: TableRowsProps): ReactNode {
  const grid = useTableGrid(table, editing?.commit ?? head, head, blame);
  const { rowWindow } = grid;
  const { latest, error } = rowWindow.state;
  function body(): ReactNode {
    if (error && !grid.isCurrent) return <Failure error={error} onRetry={() => rowWindow.retry()} />;
    if (!latest) return <Loading />;
    if (editing) return <GridEditor grid={grid} state={editing} />;
    if (table.row_count === 0) return <Empty icon={Rows3} title="This table has no rows" />;
    return grid.total === 0 ? <Empty icon={SearchX} title="No rows match" /> : <StoredRows grid={grid} blame={blame} />;
  }
  return (
    <>
      <RowToolbar grid={grid} />
      {body()}
    </>
  );
}

function StoredRows({ grid, blame }: { readonly grid: TableGrid; readonly blame: boolean }): ReactNode {
  const { table, commit, rowWindow, total, sorting } = grid;
  const { columns } = table;
  const { rows, first, target } = rowWindow.state;
  const cells = useMemo(() => rows.map((row) => row.cells), [rows]);
  const look = useMemo(() => blame && blameLook((position) => rows[position - first]), [blame, rows, first]);
  const hint = blame ? 'Marked cells are what the last change touched. Click one for its history' : undefined;
  return (
    <DataGrid
      label={`${blame ? 'Blame' : 'Rows'} of ${table.name}`}
      {...{ columns, first, target, total, sorting }}
      {...look}
      rows={cells}
      onShow={(from, to) => rowWindow.show(from, to)}
      footer={(from, to) => <WindowFooter {...{ rowWindow, from, to, total, hint }} />}
      details={(position, place) => {
        const row = rows[position - first];
        const cut = row.truncated.map((each) => columns[each].name).join(', ');
        return (
          <div className="card-body stack drawer-notes">
            {cut && <Notice tone="info">Only the start of {cut} is shown. Download the table to get all of it.</Notice>}
            <div className="row wrap row-actions">
              <RowEditButtons key={row.key} table={table.name} columns={columns} row={row} />
            </div>
            <CellHistory
              key={`${row.key} ${place}`}
              commit={commit}
              table={table.name}
              rowKey={row.key}
              column={columns[place]?.generated ? undefined : columns[place]?.name}
              unasked={blame}
            />
          </div>
        );
      }}
    />
  );
}
