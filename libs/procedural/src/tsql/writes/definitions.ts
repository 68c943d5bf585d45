// CREATE, ALTER and DROP. As in SQL Server, they take part in the transaction, and do not commit it.

import {
  type ConstraintDefinition,
  type DdlStatement,
  type Execution,
  type ObjectName,
  primaryKeyOf,
  type StatementContext,
} from '@rowhouse/sql';
import { runDdl } from '@rowhouse/sql/binding';
import { editorOf, sameName } from '@rowhouse/sql/extension';
import { dropRoutine } from '../../routine-store.ts';
import { storedIn } from '../catalog/library.ts';
import { alreadyExists, cannotDrop, TsqlError } from '../errors.ts';
import type { TsqlSession } from '../runtime/session.ts';
import type { Action } from '../runtime/steps.ts';
import { isTemporaryName } from '../syntax/names.ts';
import { COLLATION } from '../types/data-type.ts';
import { changing } from './changing.ts';
import { constraintsOf, DefinitionWriter, type TableDefinition, temporarySchema } from './table-definition.ts';

export const definitionAction = (table: ObjectName, statement: (context: StatementContext) => DdlStatement): Action =>
  changing(
    [table],
    ({ context }) =>
      () =>
        runDdl(statement(context), context),
  );

export function withParentKey(
  constraint: ConstraintDefinition,
  own: ObjectName,
  definition: TableDefinition,
  context: StatementContext,
): ConstraintDefinition {
  if (constraint.kind !== 'foreignKey' || constraint.parentColumns.length > 0) return constraint;
  const schema = context.catalog.findTable(constraint.parent)?.table.schema;
  const written = sameName(constraint.parent.name, own.name)
    ? definition.constraints.find((other) => other.kind === 'index' && other.type === 'primary')
    : undefined;
  const parentColumns =
    written?.kind === 'index'
      ? written.parts.map(({ column }) => column as string)
      : schema && primaryKeyOf(schema)?.columns.map((at) => schema.columns[at].name);
  if (!parentColumns)
    throw new TsqlError(
      1767,
      `A foreign key references '${constraint.parent.name}', which is no table with a primary key.`,
    );
  return { ...constraint, parentColumns };
}

export function checkNameIsFree({ database, name }: ObjectName, context: StatementContext): void {
  if (
    storedIn(database, context).some(
      (other) => sameName(other.name, name) && other.kind !== 'type' && other.kind !== 'schema',
    )
  )
    throw alreadyExists(name);
}

export function* create(
  table: ObjectName,
  definition: TableDefinition,
  { context, temporaries }: TsqlSession,
): Execution {
  if (isTemporaryName(table.name)) {
    // Others can see a `##` table, and it holds the server's memory beyond this session's statements.
    if (table.name.startsWith('##')) context.catalog.require('CREATE TEMPORARY TABLES', context.catalog.databaseName());
    return yield* temporaries.create(table.name, temporarySchema(definition, context));
  }
  checkNameIsFree(table, context);
  const writer = new DefinitionWriter([], definition.columns, context);
  const columns = definition.columns.map((column) => writer.column(column));
  const constraints = constraintsOf(definition).map((constraint) =>
    withParentKey(writer.constraint(constraint), table, definition, context),
  );
  yield* runDdl(
    {
      kind: 'createTable',
      table,
      temporary: false,
      ifNotExists: false,
      columns,
      constraints,
      options: { collation: COLLATION },
    },
    context,
  );
}

export const createTable = (table: ObjectName, definition: TableDefinition): Action =>
  changing([table], (session) => () => create(table, definition, session));

export function dropTable(table: ObjectName, ifExists: boolean): Action {
  return changing(
    [table],
    ({ context }) =>
      function* drop() {
        const found = context.catalog.findTable(table);
        if (!found && !ifExists) throw cannotDrop('table', table.name);
        if (!found) return;
        if (found.temporary) return editorOf(found.database).dropTable(found.table.name);
        yield* runDdl({ kind: 'dropTable', tables: [table], temporary: false, ifExists }, context);
        for (const stored of storedIn(table.database, context))
          if (stored.kind === 'trigger' && sameName(stored.signature, table.name)) dropRoutine(found.database, stored);
      },
  );
}
