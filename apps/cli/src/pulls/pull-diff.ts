import { paint, print, printable, toStandardOutput } from '../terminal/output.ts';
import { TextTable } from '../terminal/text-table.ts';
import type { HostedDatabase } from './hosted-database.ts';

interface TableDiff {
  readonly table: string;
  readonly status: string;
  readonly rows_added: number;
  readonly rows_deleted: number;
  readonly rows_modified: number;
  readonly schema_changed: boolean;
  readonly note: string | null;
  readonly columns: readonly { name: string }[];
  readonly from_create_statement: string | null;
  readonly to_create_statement: string | null;
}

type Cells = readonly (string | null)[];

interface RowDiff {
  readonly before: Cells | null;
  readonly after: Cells | null;
  readonly changed: readonly number[];
  readonly truncated: readonly number[];
  readonly copies: number;
}

function printSchemaChange({ from_create_statement: from, to_create_statement: to }: TableDiff): void {
  const [before, after] = [from, to].map((statement) =>
    printable(statement ?? '')
      .split('\n')
      .filter(Boolean)
      .map((line) => line.replace(/,$/, '')),
  );
  print(...before.filter((line) => !after.includes(line)).map((line) => paint('red', `-${line}`)));
  print(...after.filter((line) => !before.includes(line)).map((line) => paint('green', `+${line}`)));
}

/** With the marks of `rowhouse diff`. */
function drawRow(table: TextTable, { before, after, changed, truncated, copies }: RowDiff): string {
  const side = (mark: string, colour: 'red' | 'green', cells: Cells): string => {
    const texts = cells.map((cell, at) =>
      cell === null ? 'NULL' : printable(cell, true) + (truncated.includes(at) ? '...' : ''),
    );
    const painted = texts.map((text, at) => (before && after && !changed.includes(at) ? text : paint(colour, text)));
    return table.add([paint(colour, copies > 1 ? `${mark}${copies}` : mark), ...painted]);
  };
  return (
    (before ? side(after ? '<' : '-', 'red', before) : '') + (after ? side(before ? '>' : '+', 'green', after) : '')
  );
}

export async function printPullDiff(
  database: HostedDatabase,
  pull: string,
  only: readonly string[],
  withRows: boolean,
): Promise<void> {
  const { data: tables, meta } = await database.call<TableDiff[], { to_commit_sha: string; from_commit_sha: string }>(
    'GET',
    `${pull}/diff`,
  );
  const named = (name: string) => (diff: TableDiff) => diff.table.toLowerCase() === name.toLowerCase();
  const unknown = only.find((name) => !tables.some(named(name)));
  if (unknown !== undefined)
    throw new Error(`This pull request does not change a table ${unknown}. --stat lists those that it does.`);
  for (const diff of tables.filter((table) => only.length === 0 || only.some((name) => named(name)(table)))) {
    const counts = `${diff.rows_added} added, ${diff.rows_deleted} deleted, ${diff.rows_modified} modified`;
    print(
      `${paint('bold', printable(diff.table, true))}: ${diff.status}; rows: ${counts}${diff.schema_changed ? '; schema changed' : ''}`,
    );
    if (!withRows) continue;
    if (diff.note) print(printable(diff.note));
    printSchemaChange(diff);
    const table = new TextTable(['', ...diff.columns.map(({ name }) => name)]);
    const pinned = `from=${meta.from_commit_sha}&to=${meta.to_commit_sha}&limit=1000`;
    for await (const { data } of database.pages<RowDiff>(`${pull}/diff/${encodeURIComponent(diff.table)}?${pinned}`)) {
      await toStandardOutput(data.map((row) => drawRow(table, row)).join(''));
    }
    await toStandardOutput(table.end());
  }
}
