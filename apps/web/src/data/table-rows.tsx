import { Rows3 } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { call } from '@/api/client';
import type { Table } from '@/api/generated/schema';
import { Failure } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { DataGrid } from '@/grid/data-grid';
import { startOf } from '@/grid/row-window';
import { useRowWindow } from '@/grid/use-row-window';
import { WindowFooter } from '@/grid/window-footer';
import { Empty, Loading, Notice } from '@/ui/states';
import { RowEditButtons } from '@/workspaces/row-editor';
import { CellHistory } from './cell-history';

export function TableRows({ commit, table }: { readonly commit: string; readonly table: Table }): ReactNode {
  const { at } = useDatabase();
  const rowWindow = useRowWindow(async (cursor, signal) => {
    const { data, meta } = await call(
      'listRows',
      { ...at, table: table.name, ref: commit, ...startOf(cursor) },
      undefined,
      signal,
    );
    return { rows: data, nextToken: meta.next_page_token ?? undefined, columns: meta.columns };
  });
  const { rows, first, target, latest, error } = rowWindow.state;
  const cells = useMemo(() => rows.map((row) => row.cells), [rows]);

  if (!latest) return error ? <Failure error={error} onRetry={() => rowWindow.retry()} /> : <Loading />;
  if (table.row_count === 0) return <Empty icon={Rows3} title="This table has no rows" />;
  return (
    <DataGrid
      label={`Rows of ${table.name}`}
      columns={latest.columns}
      rows={cells}
      first={first}
      target={target}
      total={table.row_count}
      onShow={(from, to) => rowWindow.show(from, to)}
      footer={(from, to) => <WindowFooter rowWindow={rowWindow} from={from} to={to} total={table.row_count} />}
      details={(position, place) => {
        const row = rows[position - first];
        const cut = row.truncated.map((each) => latest.columns[each].name).join(', ');
        return (
          <div className="card-body stack drawer-notes">
            {cut && <Notice tone="info">Only the start of {cut} is shown. Download the table to get all of it.</Notice>}
            <div className="row wrap row-actions">
              <RowEditButtons key={row.key} table={table.name} columns={latest.columns} row={row} />
            </div>
            <CellHistory
              key={`${row.key} ${place}`}
              commit={commit}
              table={table.name}
              rowKey={row.key}
              column={latest.columns[place]?.name}
            />
          </div>
        );
      }}
    />
  );
}
