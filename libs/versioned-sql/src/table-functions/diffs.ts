import { type ChangeCounts, type Column, RowDiff, type TableDelta } from '@rowhouse/history';
import { computedTable } from '@rowhouse/sql';
import { BIGINT, BOOLEAN, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { Arguments, textOf } from '../session/arguments.ts';
import { columnsOf, type TableFunction, TEXT } from '../session/extensions.ts';
import { changeFlags } from '../system-tables/changes.ts';
import { filteredTable } from '../system-tables/filtered-table.ts';
import { diffColumns, diffRows } from '../system-tables/row-diffs.ts';
import { tableIn } from '../system-tables/row-shapes.ts';
import { DATABASE_PREFIX } from '../version-control/staging.ts';
import { diffRange, requireTableInRange } from './diff-range.ts';

/** Passes all columns but those that no row changes. */
function changingColumns(diff: RowDiff): (column: Column) => boolean {
  const { added, removed, modifiedCells } = diff.count();
  const still = diff.columns.filter((pair, at) => added + removed + modifiedCells[at] === 0 && pair.from && pair.to);
  return (column) => !still.some((pair) => pair.from === column || pair.to === column);
}

/** `dolt_diff`: one table's changed rows, each side in its own schema. */
export const diff: TableFunction = (scope, values, name) => {
  const args = new Arguments(values.map(textOf), ['skinny|sk', 'include-cols|ic=']);
  const range = diffRange(scope.workspace(), name, args.positional);
  if (range.table === undefined) throw refusal(`function '${name}' needs a table's name as its last argument`);
  requireTableInRange(range);
  const same = tableIn(range.to.root, range.table);
  const tables = range.deltas[0] ?? { from: same, to: same };
  const included = args.values('include-cols').flatMap((list) => list.toLowerCase().split(','));
  const changes = args.has('skinny') ? changingColumns(new RowDiff(tables.from, tables.to)) : () => true;
  const [from, to] = (['from', 'to'] as const).map((side) => {
    const schema = (tables[side] ?? tables.to ?? tables.from)?.schema;
    const shown = (column: Column, at: number) =>
      schema?.primaryKey.includes(at) || included.includes(column.name.toLowerCase()) || changes(column);
    return {
      table: tables[side],
      label: range[side].revision,
      commit: range[side].commit,
      columns: schema?.columns.filter(shown) ?? [],
    };
  });
  return filteredTable(name, diffColumns(from.columns, to.columns), ['diff_type'], (equal) =>
    diffRows(scope, from, to, equal),
  );
};

const SUMMARY_COLUMNS = columnsOf({
  from_table_name: TEXT,
  to_table_name: TEXT,
  diff_type: TEXT,
  data_change: BOOLEAN,
  schema_change: BOOLEAN,
});

export const diffSummary: TableFunction = (scope, values, name) => {
  const { from, to, table, deltas } = diffRange(scope.workspace(), name, values.map(textOf));
  const rows: Row[] = deltas.map((delta) => [
    delta.fromName ?? '',
    delta.to ? delta.name : '',
    delta.kind,
    ...changeFlags(delta),
  ]);
  const database = DATABASE_PREFIX + scope.repository.name;
  if (table === undefined && from.root.collation !== to.root.collation)
    rows.unshift([database, database, 'modified', 0, 1]);
  return computedTable(name, SUMMARY_COLUMNS, () => rows);
};

const COUNTS =
  'rows_unmodified rows_added rows_deleted rows_modified cells_added cells_deleted cells_modified old_row_count new_row_count old_cell_count new_cell_count';
const STAT_COLUMNS = columnsOf({
  table_name: TEXT,
  ...Object.fromEntries(COUNTS.split(' ').map((column) => [column, BIGINT])),
});

function statRow({ name, from, to }: TableDelta, counts: ChangeCounts): Row | undefined {
  const { added, removed, modified, modifiedCells } = counts;
  const [oldWidth, newWidth] = [from, to].map((table) => table?.schema.columns.length ?? 0);
  const [oldRows, newRows] = [from, to].map((table) => table?.rows.count ?? 0);
  const growth = newRows * newWidth - oldRows * oldWidth;
  if ((to ?? from)?.codec.keyless)
    return added + removed > 0 ? [name, null, added, removed, ...new Array(8).fill(null)] : undefined;
  if (added + removed + modified === 0 && growth === 0) return undefined;
  // Dolt counts added and removed rows at the new width, and books what is left of the growth as cells of columns.
  const [inAdded, inRemoved] = [added * newWidth, removed * newWidth];
  const rest = growth - (inAdded - inRemoved);
  const cells = [
    inAdded + Math.max(rest, 0),
    inRemoved + Math.max(-rest, 0),
    modifiedCells.reduce((sum, count) => sum + count, 0),
  ];
  return [
    name,
    oldRows - modified - removed,
    added,
    removed,
    modified,
    ...cells,
    oldRows,
    newRows,
    oldRows * oldWidth,
    newRows * newWidth,
  ];
}

export const diffStat: TableFunction = (scope, values, name) => {
  const range = diffRange(scope.workspace(), name, values.map(textOf));
  requireTableInRange(range);
  return filteredTable(name, STAT_COLUMNS, [], function* () {
    for (const delta of range.deltas) {
      const rows = new RowDiff(delta.from, delta.to);
      if (!rows.primaryKeyChanged) yield statRow(delta, yield* rows.countInSteps());
      else {
        const reason = `failed to compute diff stat for table ${delta.name}: primary key set changed`;
        if (range.table !== undefined) throw refusal(reason);
        scope.connection.host.warn(1105, reason);
      }
    }
  });
};
