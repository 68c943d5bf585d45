// CREATE, ALTER and DROP. As in SQL Server, they take part in the transaction, and do not commit it.

import {
  type AlterAction,
  type ConstraintDefinition,
  columnPosition,
  type DdlStatement,
  type Execution,
  type Expression,
  type ObjectName,
  PRIMARY_INDEX,
  parseExpression,
  primaryKeyOf,
  type Query,
  type StatementContext,
  type TableSchema,
} from '@rowhouse/sql';
import { compileQuery, runDdl } from '@rowhouse/sql/binding';
import { editorOf, environmentOf, sameName } from '@rowhouse/sql/extension';
import { dropRoutine, putRoutine } from '../../routine-store.ts';
import { storedIn } from '../catalog/library.ts';
import { alreadyExists, cannotDrop, invalidColumn, invalidObject, TsqlError } from '../errors.ts';
import type { Routine, RoutineKind } from '../runtime/program.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { type Action, statementAction } from '../runtime/steps.ts';
import { isTemporaryName } from '../syntax/names.ts';
import { COLLATION, isForeign, LONG_TEXT, storedType, typeOf } from '../types/data-type.ts';
import {
  constraintsOf,
  DefinitionWriter,
  type TableDefinition,
  temporarySchema,
  type WrittenColumn,
} from './table-definition.ts';

/** Temporary tables need no turn at the database's writes, and a read-only session may have them. */
export function changing(names: readonly ObjectName[], compile: (session: TsqlSession) => () => Execution): Action {
  const temporary = names.filter(({ name }) => isTemporaryName(name));
  const isLogged = names.some(({ name }) => name[0] !== '@');
  return statementAction(temporary.length === names.length ? 'read' : 'write', (session) => {
    const { temporaries, transaction } = session;
    const change = compile(session);
    return {
      *run() {
        if (isLogged) transaction.checkWritable();
        session.dataVersion++;
        if (temporary.length === 0) return yield* change();
        for (const { name } of temporary) yield* temporaries.beforeChanging(name);
        const marks = temporary
          .map(({ name }) => temporaries.spaceOf(name).memory)
          .map((memory) => [memory, memory.savepoint()] as const);
        try {
          yield* change();
        } catch (error) {
          for (const [memory, mark] of marks) memory.rollbackTo(mark);
          throw error;
        }
      },
    };
  });
}

export const definitionAction = (table: ObjectName, statement: (context: StatementContext) => DdlStatement): Action =>
  changing(
    [table],
    ({ context }) =>
      () =>
        runDdl(statement(context), context),
  );

function withParentKey(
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

function checkNameIsFree({ database, name }: ObjectName, context: StatementContext): void {
  if (
    storedIn(database, context).some(
      (other) => sameName(other.name, name) && other.kind !== 'type' && other.kind !== 'schema',
    )
  )
    throw alreadyExists(name);
}

function* create(table: ObjectName, definition: TableDefinition, { context, temporaries }: TsqlSession): Execution {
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

/** The first half of SELECT INTO. `identity` is the column that IDENTITY() stands for. */
export function createForQuery(
  table: ObjectName,
  query: Query,
  identity: (WrittenColumn & { readonly position: number }) | undefined,
): Action {
  return changing([table], (session) => {
    const columns: WrittenColumn[] = compileQuery(query, environmentOf(session.context)).columns.map(
      ({ name, type, nullable, origin }) => {
        if (name === '')
          throw new TsqlError(
            1038,
            'An object or column name is missing or empty. For SELECT INTO statements, verify each column has a name.',
          );
        const given = typeOf(type);
        return {
          name,
          type: isForeign(given) || (given.size === 0 && given.family === 'text') ? LONG_TEXT : storedType(given),
          nullable: nullable || !origin,
        };
      },
    );
    const definition = {
      columns: identity ? columns.toSpliced(identity.position, 0, identity) : columns,
      constraints: [],
    };
    return () => create(table, definition, session);
  });
}

export type Alteration =
  | { readonly kind: 'add'; readonly definition: TableDefinition }
  | { readonly kind: 'alterColumn'; readonly column: WrittenColumn }
  | { readonly kind: 'default'; readonly name: string; readonly value: Expression }
  | { readonly kind: 'drop'; readonly isColumn: boolean; readonly name: string; readonly ifExists: boolean };

function actionsFor(
  alteration: Alteration,
  table: ObjectName,
  schema: TableSchema,
  context: StatementContext,
): AlterAction[] {
  const writer = new DefinitionWriter(
    schema.columns,
    alteration.kind === 'add' ? alteration.definition.columns : [],
    context,
  );
  const existing = (name: string) => {
    if (columnPosition(schema, name) < 0) throw invalidColumn(name);
    return schema.columns[columnPosition(schema, name)];
  };
  switch (alteration.kind) {
    case 'add': {
      const { definition } = alteration;
      const constraints = constraintsOf(definition).map((constraint) =>
        withParentKey(writer.constraint(constraint), table, definition, context),
      );
      const required = definition.columns.find(
        ({ nullable, fallback, identity, computed }) => nullable === false && !fallback && !identity && !computed,
      );
      if (required && context.catalog.table(table).table.rowCount?.())
        throw new TsqlError(
          4901,
          `Column '${required.name}' cannot be added to non-empty table '${table.name}'. Let it be NULL, or give it a DEFAULT.`,
        );
      return [
        ...definition.columns.map((column) => ({ kind: 'addColumn', column: writer.column(column) }) as const),
        ...constraints.map((constraint) => ({ kind: 'addConstraint', constraint }) as const),
      ];
    }
    case 'alterColumn': {
      const { name, default: fallback, autoIncrement } = existing(alteration.column.name);
      const kept =
        fallback === undefined
          ? undefined
          : { expression: parseExpression(fallback), bracketed: fallback.startsWith('(') };
      return [
        { kind: 'changeColumn', name, column: { ...writer.column(alteration.column), default: kept, autoIncrement } },
      ];
    }
    case 'default':
      return [
        {
          kind: 'setDefault',
          name: alteration.name,
          default: writer.fallback(alteration.value, typeOf(existing(alteration.name).type)),
        },
      ];
    default: {
      const { isColumn, name, ifExists } = alteration;
      if (isColumn) return ifExists && columnPosition(schema, name) < 0 ? [] : [{ kind: 'dropColumn', name }];
      // MySQL keeps no name for a primary key.
      const isPrimary =
        /^pk/i.test(name) &&
        primaryKeyOf(schema) &&
        ![...schema.indexes, ...schema.checks].some((other) => sameName(other.name, name));
      return [
        { kind: 'dropConstraint', type: isPrimary ? 'index' : 'any', name: isPrimary ? PRIMARY_INDEX : name, ifExists },
      ];
    }
  }
}

export function alterTable(table: ObjectName, alterations: readonly Alteration[]): Action {
  return definitionAction(table, (context) => {
    const { schema } = context.catalog.table(table).table;
    return {
      kind: 'alterTable',
      table,
      actions: alterations.flatMap((alteration) => actionsFor(alteration, table, schema, context)),
    };
  });
}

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

const PRIVILEGES: Readonly<Record<RoutineKind, readonly [create: string, drop: string]>> = {
  procedure: ['CREATE ROUTINE', 'ALTER ROUTINE'],
  function: ['CREATE ROUTINE', 'ALTER ROUTINE'],
  trigger: ['TRIGGER', 'TRIGGER'],
  view: ['CREATE VIEW', 'DROP'],
  type: ['CREATE', 'DROP'],
  schema: ['CREATE', 'DROP'],
};

export function storeRoutine(
  routine: Routine,
  definition: string,
  mode: 'create' | 'alter' | 'create or alter',
): Action {
  const { kind, name, trigger, query, returnsTable } = routine;
  return changing(
    [{ name }],
    ({ context }) =>
      function* store() {
        const database = context.catalog.database();
        const existing = storedIn(undefined, context).find(
          (other) => other.kind === kind && sameName(other.name, name),
        );
        context.catalog.require(PRIVILEGES[kind][0], database.name, trigger?.table.name);
        if (existing && mode === 'create') throw alreadyExists(name);
        if (!existing && mode === 'alter') throw invalidObject(name);
        if (existing) context.catalog.require(PRIVILEGES[kind][1], database.name, trigger ? existing.signature : name);
        else if (kind !== 'type' && kind !== 'schema') checkNameIsFree({ name }, context);
        if (kind === 'view' && (database.table(name) || context.catalog.findObject('view', { name })))
          throw alreadyExists(name);
        if (kind === 'view' && query)
          compileQuery(
            {
              kind: 'select',
              distinct: false,
              items: [{ kind: 'star' }],
              from: { kind: 'derived', query, alias: name, columns: routine.columns, lateral: false },
            },
            environmentOf(context),
          );
        for (const table of [...routine.program.tableVariables.values(), ...(routine.table ? [routine.table] : [])])
          temporarySchema(table, context);
        const sort = kind === 'function' ? (returnsTable ? 'TF' : query ? 'IF' : 'FN') : '';
        if (existing) dropRoutine(database, existing);
        putRoutine(database, {
          dialect: 'tsql',
          kind,
          name,
          signature: trigger ? context.catalog.table(trigger.table).table.name : sort,
          definition,
        });
        yield [];
      },
  );
}

export function dropStored(kind: RoutineKind, given: ObjectName, ifExists: boolean): Action {
  return changing(
    [given],
    ({ context }) =>
      function* drop() {
        const stored = storedIn(given.database, context).find(
          (other) => other.kind === kind && sameName(other.name, given.name),
        );
        if (!stored && kind === 'view' && context.catalog.findObject('view', given))
          return yield* runDdl({ kind: 'dropView', views: [given], ifExists }, context);
        if (!stored && !ifExists) throw cannotDrop(kind, given.name);
        if (!stored) return;
        const database = context.catalog.database(given.database);
        context.catalog.require(
          PRIVILEGES[kind][1],
          database.name,
          kind === 'trigger' ? stored.signature : stored.name,
        );
        dropRoutine(database, stored);
      },
  );
}
