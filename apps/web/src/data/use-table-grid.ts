import { useMemo } from 'react';
import { call } from '@/api/client';
import type { Commit, Row, Table } from '@/api/generated/schema';
import { useDatabase } from '@/database/database-context';
import type { Sorting } from '@/grid/column-heading';
import { type RowPage, type RowWindow, startOf } from '@/grid/row-window';
import { useRowWindow } from '@/grid/use-row-window';
import { useAddressQuery } from '@/ui/use-address-query';
import { parseFilters, type RowFilter, whereOf } from './row-filters';

export interface ListedRow extends Row {
  /** With blame, the commit behind each cell. */
  readonly commits: readonly Commit[] | undefined;
  /** The newest of those. */
  readonly latest: Commit | undefined;
}

export interface TableGrid {
  readonly table: Table;
  /** The commit that is read, and the one that the page's ref is at. */
  readonly commit: string;
  readonly head: string;
  readonly rowWindow: RowWindow<RowPage<ListedRow> & { readonly total: number; readonly sequence: string }>;
  /** Whether the rows at hand are those that the address asks for. */
  readonly isCurrent: boolean;
  readonly total: number;
  readonly filters: readonly RowFilter[];
  readonly where: string;
  readonly sorting: Sorting;
}

/** A table's rows, sorted and filtered as the page's address says. */
export function useTableGrid(table: Table, commit: string, head: string, blame: boolean): TableGrid {
  const { at } = useDatabase();
  const [query, changeQuery] = useAddressQuery();
  const filters = parseFilters(query.get('filters'), table.columns);
  const where = whereOf(table.columns, filters, query.get('search') ?? '');
  const sort = table.columns.find(({ name }) => name === query.get('sort'))?.name;
  const order = sort && query.get('order') === 'desc' ? 'desc' : undefined;
  const sequence = JSON.stringify([where, sort, order]);
  const rowWindow = useRowWindow(async (cursor, signal) => {
    const wanted = { ...at, table: table.name, ref: commit, where, sort, order, blame: blame || undefined } as const;
    const { data, meta } = await call('listRows', { ...wanted, ...startOf(cursor) }, undefined, signal);
    const { commits = [] } = meta;
    const rows = data.map((row) => ({
      ...row,
      commits: row.blame?.map((place) => commits[place]),
      latest: row.blame && commits[Math.min(...row.blame)],
    }));
    return { rows, nextToken: meta.next_page_token ?? undefined, total: meta.total, sequence };
  }, sequence);
  const sorting = useMemo(
    (): Sorting => ({
      column: sort,
      direction: order ? 'descending' : 'ascending',
      onSort: (column) =>
        changeQuery(
          column !== sort ? { sort: column, order: null } : order ? { sort: null, order: null } : { order: 'desc' },
        ),
    }),
    [sort, order, changeQuery],
  );
  const { latest } = rowWindow.state;
  const isCurrent = latest?.sequence === sequence;
  return { table, commit, head, rowWindow, isCurrent, total: latest?.total ?? 0, filters, where, sorting };
}
