import { isUtf8 } from 'node:buffer';
import {
  bufferOf,
  decodeText,
  findCharset,
  isBinary,
  LONGBLOB,
  LONGTEXT,
  type Row,
  type Value,
} from '@rowhouse/values';
import { environmentOf } from '../engine/environment.ts';
import type { CompiledStatement, Execution } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unknownCharset } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import { storeConverter } from '../expressions/index.ts';
import type { LoadData } from '../parser/index.ts';
import { PAUSE, type Pausing, waitFor } from '../source/index.ts';
import { DelimitedText, type Fields } from './delimited-text.ts';
import { RowInserter } from './row-inserter.ts';
import { rowColumnsOf, storing } from './row-rules.ts';
import { TableEditor } from './table-editor.ts';
import { givenColumns, requireColumn, writeTarget } from './write-target.ts';

/** Stores a line's field, which is `undefined` when the line is short. */
type FieldTarget = (field: string | null | undefined, row: Row) => void;

const BYTE_ORDER_MARKS = [
  { mark: Buffer.of(0xef, 0xbb, 0xbf), encoding: 'utf-8' },
  { mark: Buffer.of(0xff, 0xfe), encoding: 'utf-16le' },
  { mark: Buffer.of(0xfe, 0xff), encoding: 'utf-16be' },
];

/** A file that starts with a byte order mark comes out as plain UTF-8. */
async function* withoutByteOrderMark(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let isFirst = true;
  for await (const piece of pieces) {
    const bytes = bufferOf(piece);
    const marked = isFirst && BYTE_ORDER_MARKS.find(({ mark }) => mark.equals(bytes.subarray(0, mark.length)));
    if (marked) decoder = new TextDecoder(marked.encoding);
    isFirst = false;
    yield decoder ? Buffer.from(decoder.decode(bytes, { stream: true })) : bytes;
  }
}

export function compileLoadData(load: LoadData, context: StatementContext): CompiledStatement {
  const { readLocalFile } = context.options;
  if (!load.local)
    throw new SqlError(1290, "The server reads no files of its own. Use LOAD DATA LOCAL, which reads the client's");
  if (!readLocalFile || !context.variable('local_infile')) {
    throw new SqlError(
      3948,
      'Loading local data is disabled; this must be enabled on both the client and server sides',
    );
  }
  const charset = findCharset(load.charset ?? 'utf8mb4')?.name;
  if (!charset) throw unknownCharset(load.charset ?? '');
  const replace = load.duplicates === 'replace';
  const editor = new TableEditor(
    writeTarget(load.table, { privileges: replace ? ['INSERT', 'DELETE'] : ['INSERT'] }, context),
    context,
  );
  const { schema } = editor.target.table;

  function textOf(field: string): Value {
    const bytes = Buffer.from(field, 'latin1');
    if (!charset?.startsWith('utf8') || isUtf8(bytes)) return decodeText(bytes, charset);
    throw new SqlError(
      1300,
      `Invalid ${charset} character string at row ${context.rowNumber}. Name the file's encoding, as in CHARACTER SET latin1`,
    );
  }

  function columnTarget(position: number): FieldTarget {
    const column = schema.columns[position];
    const asBytes = isBinary(column.type) || column.type.kind === 'bit';
    const convert = storeConverter({ type: asBytes ? LONGBLOB : LONGTEXT, nullable: true }, column, context);
    const fallback = editor.rules.defaultOf(position);
    return (field, row) => {
      if (field === undefined) context.warn(1261, `Row ${context.rowNumber} doesn't contain data for all columns`);
      row[position] =
        field === undefined
          ? fallback(row)
          : field === null
            ? null
            : convert(asBytes ? Buffer.from(field, 'latin1') : textOf(field));
    };
  }

  function variableTarget(name: string): FieldTarget {
    context.setUserVariable(name, { value: null, type: LONGTEXT });
    return (field) =>
      context.setUserVariable(name, { value: typeof field === 'string' ? textOf(field) : null, type: LONGTEXT });
  }

  const fromFile = givenColumns(
    editor.target,
    load.targets?.filter((target) => target.kind === 'column').map(({ name }) => name),
  );
  const targets =
    load.targets?.map(({ kind, name }) =>
      kind === 'column' ? columnTarget(requireColumn(editor.target, name)) : variableTarget(name),
    ) ?? fromFile.map(columnTarget);
  const assignments = load.assignments.map(({ column, value }) => {
    const position = requireColumn(editor.target, column.name);
    const compiled = compileExpression(value, rowColumnsOf(editor.target), environmentOf(context));
    return { position, evaluate: storing(compiled, schema.columns[position], context) };
  });
  const given = [...fromFile, ...assignments.map(({ position }) => position)];
  const inserter = new RowInserter(editor, { given, replace, ignore: !replace }, context);

  function assign(row: Row): void {
    for (const { position, evaluate } of assignments) row[position] = evaluate(row);
  }

  function* add(fields: Fields): Pausing {
    const row = inserter.newRow();
    for (let i = 0; i < targets.length; i++) targets[i](fields[i], row);
    if (fields.length > targets.length) {
      context.warn(
        1262,
        `Row ${context.rowNumber} was truncated; it contained more data than there were input columns`,
      );
    }
    if (assignments.length > 0) yield* context.resumer.run(assign, row);
    yield* inserter.add(row);
  }

  function* run(readFile: (name: string) => AsyncIterable<Uint8Array>): Execution {
    // As in MySQL, LOCAL without REPLACE implies IGNORE.
    context.strict &&= replace;
    inserter.open();
    const text = new DelimitedText(load.format);
    const pieces = withoutByteOrderMark(readFile(load.file));
    let skipped = 0;
    for (let done = false; !done; ) {
      const next = yield* waitFor(pieces.next());
      done = next.done === true;
      for (const fields of text.lines(next.value)) {
        if (skipped++ >= load.ignoreLines) yield* add(fields);
      }
      yield PAUSE;
    }
    yield inserter.finish();
  }
  return { run: () => run(readLocalFile) };
}
