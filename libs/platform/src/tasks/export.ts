import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoteName, type Session, SqlError } from '@rowhouse/sql';
import {
  delimitedWriter,
  exportQuery,
  type FileFormat,
  type Output,
  TabularError,
  writeQuery,
  writeSqlDump,
} from '@rowhouse/tabular';
import { NULL_TYPE, varchar } from '@rowhouse/values';
import { PlatformError } from '../errors.ts';
import type { TaskContext } from '../workers/task.ts';
import { userTables } from './contents.ts';
import { enterDialect } from './dialects.ts';
import { type Between, DiffLayout, kindOf } from './diff-layout.ts';
import { type AtCommit, rootAt, tableIn, withStore } from './open.ts';
import type { Query } from './query.ts';
import { withSession } from './sql-session.ts';

/** Files are written whole and then sent, so that a slow client holds no worker, and a failure is never half a file. */
export interface ExportOptions {
  /** An empty folder, which the caller removes. */
  readonly folder: string;
  readonly format: Exclude<FileFormat, 'xlsx' | 'yaml'>;
  /** Applies to CSV. */
  readonly spreadsheet: boolean;
  /** For all the files together. */
  readonly maxBytes: number;
}

export interface ExportedFile {
  readonly name: string;
  readonly path: string;
  readonly bytes: number;
}

const DIFF_BATCH = 1000;

async function writeFile(
  options: ExportOptions,
  name: string,
  earlier: readonly ExportedFile[],
  fill: (output: Output) => unknown,
): Promise<ExportedFile> {
  const path = join(options.folder, String(earlier.length));
  const room = earlier.reduce((left, file) => left - file.bytes, options.maxBytes);
  const file = openSync(path, 'wx', 0o600);
  let bytes = 0;
  try {
    await fill((piece) => {
      bytes += Buffer.byteLength(piece);
      if (bytes > room)
        throw new PlatformError(
          'UNPROCESSABLE',
          'This download is larger than the limit. Ask for less, or clone the database.',
        );
      return void writeFileSync(file, piece);
    });
  } catch (error) {
    throw error instanceof SqlError || error instanceof TabularError
      ? new PlatformError('VALIDATION_FAILED', error.message)
      : error;
  } finally {
    closeSync(file);
  }
  return { name, path, bytes };
}

function rowsOf(
  session: Session,
  sql: string,
  { format, spreadsheet }: ExportOptions,
): (output: Output) => Promise<number> {
  return (output) =>
    format === 'csv' && spreadsheet
      ? writeQuery(session, sql, (columns) => delimitedWriter(columns, { forSpreadsheet: true }), output)
      : exportQuery(session, sql, format, output);
}

/** Every table of the user's, or just the one named. */
export function exportTables(
  input: AtCommit & ExportOptions & { table?: string },
  context: TaskContext,
): Promise<ExportedFile[]> {
  return withStore(input, (store) => {
    const root = rootAt(store, input.commit);
    const names =
      input.table === undefined ? userTables(root).map(([name]) => name) : [tableIn(root, input.table).name];
    return withSession(store, { name: 'export', revision: input.commit }, context, async (session) => {
      const files: ExportedFile[] = [];
      for (const name of names)
        files.push(await writeFile(input, name, files, rowsOf(session, `SELECT * FROM ${quoteName(name)}`, input)));
      return files;
    });
  });
}

/** The database, or one of its tables, as SQL. It names no database, so that it loads into any. */
export function exportDump(
  input: AtCommit & ExportOptions & { name: string; table?: string },
  context: TaskContext,
): Promise<ExportedFile> {
  return withStore(input, (store) => {
    const table = input.table && tableIn(rootAt(store, input.commit), input.table).name;
    return withSession(store, { name: input.name, revision: input.commit }, context, (session) =>
      writeFile(input, table ?? input.name, [], (output) => writeSqlDump(session, output, { table })),
    );
  });
}

export function exportResult(
  input: Omit<Query, 'limits'> & ExportOptions,
  context: TaskContext,
): Promise<ExportedFile> {
  return withStore(input, (store) =>
    withSession(store, input, context, async (session) => {
      await enterDialect(session, input);
      return writeFile(input, 'query', [], rowsOf(session, input.sql, input));
    }),
  );
}

/** Always CSV. */
export function exportDiff(input: Between & ExportOptions & { table: string }): Promise<ExportedFile> {
  return withStore(input, (store) => {
    const { pairs, diff, delta } = DiffLayout.open(store, input, input.table);
    const side = (end: 'from' | 'to') =>
      pairs.map((pair) => ({ name: `${end}_${pair.name}`, type: pair[end]?.type ?? NULL_TYPE }));
    const writer = delimitedWriter([{ name: 'diff_type', type: varchar(8) }, ...side('from'), ...side('to')], {
      forSpreadsheet: input.spreadsheet,
    });
    return writeFile(input, `${delta.name}-diff`, [], (output) => {
      let [text, held] = [writer.start, 0];
      for (const entry of diff.entries()) {
        const { before, after } = diff.decode(entry);
        const cells = [
          ...pairs.map((pair) => before?.[pair.fromPosition] ?? null),
          ...pairs.map((pair) => after?.[pair.toPosition] ?? null),
        ];
        const line = writer.rows([[kindOf(entry), ...cells]]);
        for (let copies = entry.count; copies > 0; copies--) {
          text += line;
          if (++held % DIFF_BATCH > 0) continue;
          output(text);
          text = '';
        }
      }
      output(text);
    });
  });
}
