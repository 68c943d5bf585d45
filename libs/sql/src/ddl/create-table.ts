import { type Integer, toInteger } from '@rowhouse/values';
import { environmentOf } from '../engine/environment.ts';
import type { Execution, ResultColumn } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { compileQuery } from '../executor/index.ts';
import type { CreateTable, Insert, ObjectName } from '../parser/index.ts';
import { parseExpression } from '../parser/index.ts';
import { resolveCollation } from '../parser/resolve-type.ts';
import { type ColumnSchema, columnPosition, type TableSchema } from '../source/index.ts';
import { addCheck } from './checks.ts';
import { defineColumn } from './columns.ts';
import { completeTable } from './complete-table.ts';
import { editorOf, isNameTaken, tableExists } from './editing.ts';
import { ForeignKeyDraft } from './foreign-keys.ts';
import { checkName, sameName } from './names.ts';
import { storableType } from './stored-expressions.ts';
import { type DraftColumn, TableDraft } from './table-draft.ts';

export function* createTable(statement: CreateTable, context: StatementContext): Execution {
  const { catalog } = context;
  const { table, temporary, options, query } = statement;
  const home = catalog.database(table.database);
  if (temporary) catalog.require('CREATE TEMPORARY TABLES', home.name);
  else catalog.require('CREATE', home.name, table.name);
  const database = temporary ? catalog.temporaryDatabase(home.name) : home;
  checkName('table', table.name);
  if (isNameTaken(database, table.name)) {
    const error = tableExists(table.name);
    if (!statement.ifNotExists) throw error;
    return context.warn(error.code, error.message, 'Note');
  }
  if (statement.like)
    return editorOf(database).createTable(table.name, schemaLike(statement.like, table.name, context));

  const collation = resolveCollation(options) ?? home.collation();
  const draft = new TableDraft(table.name, {
    columns: [],
    indexes: [],
    checks: [],
    collation,
    comment: options.comment,
  });
  draft.columns = statement.columns.map((definition) => ({
    schema: defineColumn(definition, collation, context),
    declaredNull: definition.nullable,
  }));
  const selected = query && compileQuery(query, environmentOf(context)).columns;
  if (selected) draft.columns = withSelected(draft, selected, context);
  const keys = temporary ? undefined : new ForeignKeyDraft(draft, database, context);
  const schema = completeTable(draft, statement.constraints, keys, context);

  const editor = editorOf(database);
  editor.createTable(table.name, schema, startingValue(options.autoIncrement));
  for (const key of keys?.added ?? []) editor.addForeignKey(key);
  if (!query || !selected) return;
  const insert: Insert = {
    kind: 'insert',
    table,
    columns: selected.map((column) => column.name),
    source: { kind: 'query', query },
    ignore: statement.duplicates === 'ignore',
    replace: statement.duplicates === 'replace',
  };
  const parameters = context.parameters.map((value, at) => ({ value, type: context.parameterTypes[at] }));
  yield* context.run({ statement: insert, text: '', parameterCount: parameters.length }, parameters);
}

export function startingValue(option: bigint | undefined): Integer | undefined {
  return option === undefined ? undefined : toInteger(option < 1n ? 1n : option < 2n ** 64n ? option : 2n ** 64n - 1n);
}

/** Foreign keys are not copied, and checks are named anew. */
function schemaLike(model: ObjectName, name: string, context: StatementContext): TableSchema {
  const { database, table } = context.catalog.table(model);
  context.catalog.require('SELECT', database.name, table.name);
  const draft = new TableDraft(name, { ...table.schema, checks: [] });
  for (const { expression, enforced } of table.schema.checks) {
    addCheck(draft, { kind: 'check', expression: parseExpression(expression), enforced }, context);
  }
  return draft.toSchema();
}

/** Columns that are only declared come first, then the query's, in its order. */
function withSelected(draft: TableDraft, selected: readonly ResultColumn[], context: StatementContext): DraftColumn[] {
  const onlyDeclared = draft.columns.filter(
    ({ schema }) => !selected.some((column) => sameName(column.name, schema.name)),
  );
  return [
    ...onlyDeclared,
    ...selected.map((column) => draft.findColumn(column.name) ?? { schema: columnFor(column, context) }),
  ];
}

function columnFor({ name, type, nullable, origin }: ResultColumn, context: StatementContext): ColumnSchema {
  checkName('column', name);
  const schema = origin?.database
    ? context.catalog.findTable({ database: origin.database, name: origin.table })?.table.schema
    : undefined;
  const model = origin && schema?.columns[columnPosition(schema, origin.column)];
  const fallback = model?.default?.startsWith('(') ? undefined : model?.default;
  return {
    name,
    type: storableType(type),
    nullable,
    ...(fallback && { default: fallback }),
    ...(model?.comment && { comment: model.comment }),
  };
}
