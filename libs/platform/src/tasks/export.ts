import { join } from 'node:path';
import { type Table, virtualColumnFiller } from '@rowhouse/history';
import { SqlError } from '@rowhouse/sql';
import type { Value } from '@rowhouse/values';
import { sqlCompiler } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import type { TaskContext } from '../workers/task.ts';
import { type Cell, cellFormatter, rowFormatter } from './cells.ts';
import { userTables, visibleColumns } from './contents.ts';
import { CsvWriter } from './csv-writer.ts';
import { type Between, DiffLayout, kindOf } from './diff-layout.ts';
import { type AtCommit, rootAt, tableIn, withStore } from './open.ts';
import type { Query } from './query.ts';
import { withSession } from './sql-session.ts';

/** Files are written whole and then sent, so that a slow client holds no worker, and a failure is never half a file. */
export interface CsvOptions {
  /** An empty folder, which the caller removes. */
  readonly folder: string;
  readonly spreadsheet: boolean;
  readonly maxBytes: number;
}

export interface CsvFile {
  readonly name: string;
  readonly path: string;
  readonly bytes: number;
}

async function writeCsv(
  options: CsvOptions,
  name: string,
  earlier: readonly CsvFile[],
  fill: (csv: CsvWriter) => unknown,
): Promise<CsvFile> {
  const path = join(options.folder, `${earlier.length}.csv`);
  using csv = new CsvWriter(
    path,
    options.spreadsheet,
    earlier.reduce((left, { bytes }) => left - bytes, options.maxBytes),
  );
  await fill(csv);
  csv.flush();
  return { name, path, bytes: csv.bytes };
}

function writeTable(csv: CsvWriter, table: Table): void {
  const { schema, codec, store } = table;
  const positions = visibleColumns(table);
  const [format, fill] = [rowFormatter(table, positions), virtualColumnFiller(schema, sqlCompiler)];
  csv.header(positions.map((at) => schema.columns[at]));
  for (const cursor = table.rows.scan(); cursor.next(); ) {
    const value = cursor.value();
    const cells = format(fill(codec.decode(cursor.key(), value, store)));
    for (let copies = codec.countOf(value); copies > 0; copies--) csv.row(cells);
  }
}

/** Every table of the user's, or just the one named. */
export function exportTables(input: AtCommit & CsvOptions & { table?: string }): Promise<CsvFile[]> {
  return withStore(input, async (store) => {
    const root = rootAt(store, input.commit);
    const one = input.table === undefined ? undefined : tableIn(root, input.table);
    const files: CsvFile[] = [];
    for (const [name, table] of one ? [[one.name, one.table] as const] : userTables(root)) {
      files.push(await writeCsv(input, name, files, (csv) => writeTable(csv, table)));
    }
    return files;
  });
}

export function exportDiff(input: Between & CsvOptions & { table: string }): Promise<CsvFile> {
  return withStore(input, (store) => {
    const layout = DiffLayout.open(store, input, input.table);
    const absent: Cell[] = layout.pairs.map(() => null);
    const side = (end: 'from' | 'to') =>
      layout.pairs.map((pair) => ({ name: `${end}_${pair.name}`, type: pair[end]?.type }));
    return writeCsv(input, `${layout.delta.name}-diff`, [], (csv) => {
      csv.header([{ name: 'diff_type' }, ...side('from'), ...side('to')]);
      for (const entry of layout.diff.entries()) {
        const { before, after } = layout.cells(entry);
        for (let copies = entry.count; copies > 0; copies--)
          csv.row([kindOf(entry), ...(before ?? absent), ...(after ?? absent)]);
      }
    });
  });
}

export function exportQuery(input: Omit<Query, 'limits'> & CsvOptions, context: TaskContext): Promise<CsvFile> {
  return withStore(input, (store) =>
    withSession(store, input, context, (session) =>
      writeCsv(input, 'query', [], async (csv) => {
        let formats: ((value: Value) => Cell)[] = [];
        try {
          await session.run(session.prepare(input.sql), [], {
            outcome() {},
            columns(columns) {
              csv.header(columns);
              formats = columns.map(({ type }) => cellFormatter(type));
            },
            rows(batch) {
              for (const row of batch) csv.row(formats.map((format, at) => format(row[at])));
            },
          });
        } catch (error) {
          throw error instanceof SqlError ? new PlatformError('VALIDATION_FAILED', error.message) : error;
        }
      }),
    ),
  );
}
