import type { Session } from '@rowhouse/sql';
import { TabularError } from '../errors.ts';
import { DELIMITERS } from '../read/open-table-file.ts';
import type { FileFormat } from '../read/table-file.ts';
import { type Column, delimitedWriter, jsonWriter, type Output, type RowWriter } from './row-writers.ts';

/** Streams a query's rows through a writer, and returns how many there were. */
export async function writeQuery(
  session: Session,
  query: string,
  makeWriter: (columns: readonly Column[]) => RowWriter,
  output: Output,
): Promise<number> {
  let writer: RowWriter | undefined;
  let pending = '';
  let count = 0;
  await session.run(session.prepare(query), [], {
    outcome() {},
    columns(columns) {
      writer = makeWriter(columns);
      pending = writer.start;
    },
    rows(batch) {
      const text = pending + writer?.rows(batch);
      pending = '';
      count += batch.length;
      return output(text);
    },
  });
  await output(pending + (writer?.end() ?? ''));
  return count;
}

/** Writes a query's rows as a file that `importTable` reads back to the same values. Returns how many there were. */
export async function exportQuery(
  session: Session,
  query: string,
  format: FileFormat,
  output: Output,
): Promise<number> {
  switch (format) {
    case 'json':
    case 'jsonl':
      return writeQuery(session, query, (columns) => jsonWriter(columns, { asLines: format === 'jsonl' }), output);
    case 'parquet':
      return (await import('./parquet-writer.ts')).writeParquet(session, query, output);
    case 'xlsx':
      throw new TabularError('Workbooks are read, but not written. Export CSV, which spreadsheets open.');
    case 'yaml':
      throw new TabularError('YAML is read, but not written. Export JSON, which YAML readers accept.');
    default:
      return writeQuery(
        session,
        query,
        (columns) => delimitedWriter(columns, { delimiter: DELIMITERS[format] }),
        output,
      );
  }
}
