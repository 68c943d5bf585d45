import {
  descendantsOf,
  type Execution,
  type Expression,
  type FoundTable,
  type ObjectName,
  PAUSE,
  type SelectItem,
} from '@rowhouse/sql';
import type { RowColumn } from '@rowhouse/sql/binding';
import { compileExpression, environmentOf } from '@rowhouse/sql/extension';
import type { Row, SqlType } from '@rowhouse/values';
import { column } from '../binding/queries.ts';
import { notSupported } from '../errors.ts';
import { sender } from '../runtime/queries.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { dataType } from '../types/data-type.ts';
import { rowInserter } from './inserting.ts';

export interface Output {
  readonly items: readonly SelectItem[];
  readonly into?: ObjectName;
  readonly columns?: readonly string[];
}

type Reference = Extract<Expression, { kind: 'column' }>;

const isTransition = (table: string | undefined): boolean => /^(inserted|deleted)$/i.test(table ?? '');

/** The columns of other tables that OUTPUT reads, which the statement's query must give. */
export function outsideColumns(outputs: readonly Output[]): Reference[] {
  const all = outputs
    .flatMap(({ items }) =>
      items.flatMap((entry) => (entry.kind === 'expression' ? [...descendantsOf(entry.expression)] : [])),
    )
    .filter(
      (node): node is Reference => node.kind === 'column' && node.table !== undefined && !isTransition(node.table),
    );
  return [...new Map(all.map((node) => [`${node.table}.${node.name}`.toLowerCase(), node])).values()];
}

/** What it gives takes rows of: the row as written, the row as it was, `$action`, and the outside columns. */
export function compileOutput(
  { items, into, columns }: Output,
  target: FoundTable,
  outside: readonly (Reference & { readonly type: SqlType })[],
  session: TsqlSession,
): (rows: readonly Row[]) => Execution {
  const { context } = session;
  const stored = target.table.schema.columns;
  const row: RowColumn[] = [
    ...['inserted', 'deleted'].flatMap((table) =>
      stored.map((schema) => ({ table, schema: { ...schema, nullable: true } })),
    ),
    { schema: { name: '$action', type: dataType('nvarchar', 10).sql, nullable: false } },
    ...outside.map(({ table, name, type }) => ({
      table: table?.toLowerCase(),
      schema: { name, type, nullable: true },
    })),
  ];
  const written = items.flatMap((entry) => {
    if (entry.kind === 'expression')
      return [{ name: entry.alias ?? (entry.expression as Reference).name, expression: entry.expression }];
    if (!isTransition(entry.table)) throw notSupported('A * in OUTPUT, other than inserted.* and deleted.*,');
    return stored.filter(({ hidden }) => !hidden).map(({ name }) => ({ name, expression: column(name, entry.table) }));
  });
  const compiled = written.map(({ expression }) => compileExpression(expression, row, environmentOf(context)));
  const project = (rows: readonly Row[]): Iterable<Row[]> =>
    context.resumer.map(rows, (values) => compiled.map(({ evaluate }) => evaluate(values)));
  if (!into) {
    const send = sender(written.map(({ name }, at) => ({ name, type: compiled[at].type, nullable: true })));
    return (rows) => send(project(rows));
  }
  const inserter = rowInserter(
    context.catalog.table(into),
    columns,
    compiled.map(({ type }) => type),
    session,
  );
  return function* insertAll(rows) {
    inserter.open();
    for (const batch of project(rows)) {
      for (const values of batch) yield* inserter.writer.insert(inserter.rowFrom(values));
      yield PAUSE;
    }
  };
}
