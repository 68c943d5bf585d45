import type { Row } from '@rowhouse/values';
import type { RowColumn } from '../binder/environment.ts';
import { environmentOf } from '../engine/environment.ts';
import type { CompiledStatement, Execution } from '../engine/execution.ts';
import { compileSubordinateQuery } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import {
  type Expression as CompiledExpression,
  type Evaluator,
  NULL_LITERAL,
  numberLiteral,
  storeConverter,
  stringLiteral,
} from '../expressions/index.ts';
import { type ColumnReference, descendantsOf, type Expression, type Insert, type Query } from '../parser/index.ts';
import { columnPosition, PAUSE, type Pausing } from '../source/index.ts';
import { RowInserter } from './row-inserter.ts';
import { cannotAssignGenerated, rowColumnsOf, storing } from './row-rules.ts';
import { RowUpdater } from './row-updater.ts';
import { readAhead } from './spool.ts';
import { TableEditor } from './table-editor.ts';
import { givenColumns, requireColumn, type WriteTarget, writeTarget } from './write-target.ts';

const ROWS_BETWEEN_PAUSES = 256;

function wrongValueCount(row: number): SqlError {
  return new SqlError(1136, `Column count doesn't match value count at row ${row}`);
}

function compileOnDuplicate(
  insert: Insert,
  editor: TableEditor,
  given: readonly number[],
  extra: readonly RowColumn[],
  context: StatementContext,
): RowUpdater | undefined {
  if (!insert.onDuplicate) return undefined;
  const { view, table } = editor.target;
  const shown = view?.shownRow(insert.table.name);
  const stored = shown?.columns ?? rowColumnsOf(editor.target);
  const givenNames =
    insert.columns ?? view?.columnNames ?? given.map((position) => table.schema.columns[position].name);
  const refused = stored.map(({ schema }) => {
    const at = givenNames.findIndex((name) => name.toLowerCase() === schema.name.toLowerCase());
    const name = insert.rowAlias?.columns?.[at] ?? schema.name;
    return { schema: { ...schema, name }, table: insert.rowAlias?.name, inserted: true };
  });
  const width = table.schema.columns.length;
  const env = environmentOf(context);
  function compileValue(value: Expression): CompiledExpression {
    const compiled = compileExpression(value, [...stored, ...refused, ...extra], env);
    if (!shown) return compiled;
    const throughView = (row: Row): Row => [
      ...shown.from(row),
      ...shown.from(row.slice(width)),
      ...row.slice(2 * width),
    ];
    return { ...compiled, evaluate: (row) => compiled.evaluate(throughView(row)) };
  }
  const assignments = insert.onDuplicate.map(({ column, value }) => ({
    position: requireColumn(editor.target, column.name),
    value,
  }));
  return new RowUpdater(editor, assignments, compileValue, insert.ignore, context);
}

function compileRows(
  insert: Insert,
  rows: readonly (readonly Expression[])[],
  editor: TableEditor,
  context: StatementContext,
): CompiledStatement {
  const { name, schema } = editor.target.table;
  const given = givenColumns(editor.target, insert.columns?.length || rows[0].length > 0 ? insert.columns : []);
  const rowColumns = rowColumnsOf(editor.target);
  const env = environmentOf(context);

  function compileCell(value: Expression, position: number): Evaluator {
    const column = schema.columns[position];
    if (value.kind === 'default' && !value.column) return editor.rules.defaultOf(position);
    if (column.generated) {
      const refusal = cannotAssignGenerated(column, name);
      if (context.strictMode) throw refusal;
      // mariadb-dump turns strict mode off and lists these values too.
      return () => {
        context.warn(refusal.code, refusal.message);
        return null;
      };
    }
    // A dump is millions of literals, which need no binding or planning.
    const literal =
      value.kind === 'number'
        ? numberLiteral(value.text)
        : value.kind === 'string'
          ? stringLiteral(value.value, context, value.charset)
          : value.kind === 'null'
            ? NULL_LITERAL
            : undefined;
    if (literal) return () => storeConverter(literal, column, context)(literal.constant);
    return storing(compileExpression(value, rowColumns, env), column, context);
  }

  const compiled = rows.map((row, i) => {
    if (row.length !== given.length) throw wrongValueCount(i + 1);
    return row.map((value, j) => compileCell(value, given[j]));
  });
  const onDuplicate = compileOnDuplicate(insert, editor, given, [], context);
  const inserter = new RowInserter(editor, { ...insert, given, onDuplicate, singleRow: rows.length === 1 }, context);
  function* run(): Execution {
    inserter.open();
    for (const cells of compiled) {
      const row = inserter.newRow();
      const fill = (): void => {
        for (let i = 0; i < cells.length; i++) row[given[i]] = cells[i](row);
      };
      yield* context.resumer.run(fill, undefined);
      yield* inserter.add(row);
      if (inserter.records % ROWS_BETWEEN_PAUSES === 0) yield PAUSE;
    }
    yield inserter.finish();
  }
  return { run };
}

/** The columns of the query's own tables that ON DUPLICATE KEY UPDATE names. */
function sourceColumnsRead(
  insert: Insert,
  query: Query,
  { table: { schema }, view }: WriteTarget,
  context: StatementContext,
): ColumnReference[] {
  if (query.kind !== 'select' || query.groupBy || query.distinct) return [];
  const inTarget = (name: string): boolean =>
    view
      ? view.columnNames.some((own) => own.toLowerCase() === name.toLowerCase())
      : columnPosition(schema, name) !== -1;
  const isTarget = ({ table, name }: ColumnReference): boolean =>
    table === undefined ? inTarget(name) : table.toLowerCase() === insert.table.name.toLowerCase();
  const named = (insert.onDuplicate ?? [])
    .flatMap(({ value }) => [...descendantsOf(value)])
    .filter((node) => node.kind === 'column')
    .filter((column) => !isTarget(column) && !context.scope?.read(column));
  return [...new Map(named.map((column) => [`${column.table}.${column.name}`.toLowerCase(), column])).values()];
}

function compileFromQuery(
  insert: Insert,
  source: Query,
  editor: TableEditor,
  context: StatementContext,
): CompiledStatement {
  const { name, schema } = editor.target.table;
  const given = givenColumns(editor.target, insert.columns?.length ? insert.columns : undefined);
  const read = sourceColumnsRead(insert, source, editor.target, context);
  const extraItems = read.map((expression) => ({ kind: 'expression', expression, text: '' }) as const);
  const query = compileSubordinateQuery(
    source.kind === 'select' ? { ...source, items: [...source.items, ...extraItems] } : source,
    context,
  );
  if (query.columns.length !== given.length + read.length) throw wrongValueCount(1);
  const converters = given.map((position, i) => {
    const column = schema.columns[position];
    if (column.generated) throw cannotAssignGenerated(column, name);
    return storeConverter(query.columns[i], column, context);
  });
  const extra = read.map(({ table, name }, i) => ({ table, schema: { ...query.columns[given.length + i], name } }));
  const onDuplicate = compileOnDuplicate(insert, editor, given, extra, context);
  const inserter = new RowInserter(editor, { ...insert, given, onDuplicate }, context);
  function add(values: Row): Pausing {
    const row = inserter.newRow();
    for (let i = 0; i < given.length; i++) row[given[i]] = converters[i](values[i]);
    return inserter.add(row, onDuplicate && values.slice(given.length));
  }
  function* run(): Execution {
    inserter.open();
    for (const batch of readAhead(query.run(), context)) {
      for (const values of batch) yield* add(values);
      yield PAUSE;
    }
    yield inserter.finish();
  }
  return { run };
}

export function compileInsert(insert: Insert, context: StatementContext): CompiledStatement {
  const privileges = ['INSERT', ...(insert.replace ? ['DELETE'] : []), ...(insert.onDuplicate ? ['UPDATE'] : [])];
  const editor = new TableEditor(writeTarget(insert.table, { privileges, columns: insert.columns }, context), context);
  const { source } = insert;
  return source.kind === 'rows'
    ? compileRows(insert, source.rows, editor, context)
    : compileFromQuery(insert, source.query, editor, context);
}
