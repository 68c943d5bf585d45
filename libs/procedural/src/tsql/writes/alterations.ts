import {
  type AlterAction,
  type ColumnDefinition,
  type ColumnSchema,
  columnPosition,
  type Expression,
  type ObjectName,
  PRIMARY_INDEX,
  parseExpression,
  primaryKeyOf,
  type StatementContext,
  type TableSchema,
} from '@rowhouse/sql';
import { runDdl } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import { dropRoutine, putRoutine } from '../../routine-store.ts';
import { storedIn } from '../catalog/library.ts';
import { invalidColumn, TsqlError } from '../errors.ts';
import type { Action } from '../runtime/steps.ts';
import { typeOf } from '../types/data-type.ts';
import { changing } from './changing.ts';
import { definitionAction, withParentKey } from './definitions.ts';
import { identityOf } from './identity.ts';
import {
  constraintsOf,
  DefinitionWriter,
  defaultComment,
  defaultNameOf,
  type TableDefinition,
  typeNameOf,
  type WrittenColumn,
} from './table-definition.ts';

export type Alteration =
  | { readonly kind: 'add'; readonly definition: TableDefinition }
  | { readonly kind: 'alterColumn'; readonly column: WrittenColumn }
  | { readonly kind: 'default'; readonly column: string; readonly name: string | undefined; readonly value: Expression }
  | { readonly kind: 'drop'; readonly isColumn: boolean; readonly name: string; readonly ifExists: boolean };

const ownComment = ({ comment, type }: ColumnSchema): string | undefined =>
  comment?.replace(`[${type.declared}]`, '').trim() || undefined;

function existing(schema: TableSchema, name: string): ColumnSchema {
  const column = schema.columns[columnPosition(schema, name)];
  if (!column) throw invalidColumn(name);
  return column;
}

function withDefault(
  { name, type, nullable }: ColumnSchema,
  fallback: ColumnDefinition['default'],
  comment?: string,
): AlterAction {
  return {
    kind: 'changeColumn',
    name,
    column: { name, type: { ...typeNameOf(type), declared: type.declared }, nullable, default: fallback, comment },
  };
}

/** Rows that are there already have NULL in a new column that allows it, so its default is set in a second round. */
function added(
  definition: TableDefinition,
  table: ObjectName,
  schema: TableSchema,
  context: StatementContext,
): AlterAction[][] {
  const writer = new DefinitionWriter(schema.columns, definition.columns, context);
  const required = definition.columns.find(
    ({ nullable, fallback, identity, computed }) => nullable === false && !fallback && !identity && !computed,
  );
  if (required && context.catalog.table(table).table.rowCount?.())
    throw new TsqlError(
      4901,
      `Column '${required.name}' cannot be added to non-empty table '${table.name}'. Let it be NULL, or give it a DEFAULT.`,
    );
  const [first, second]: AlterAction[][] = [[], []];
  for (const written of definition.columns) {
    const column = writer.column(written);
    const waits = column.default && written.nullable !== false && !written.fillsRows;
    first.push({ kind: 'addColumn', column: waits ? { ...column, default: undefined } : column });
    if (waits) second.push({ kind: 'setDefault', name: column.name, default: column.default });
  }
  for (const constraint of constraintsOf(definition))
    first.push({
      kind: 'addConstraint',
      constraint: withParentKey(writer.constraint(constraint), table, definition, context),
    });
  return [first, second];
}

function dropped(
  { isColumn, name, ifExists }: Extract<Alteration, { kind: 'drop' }>,
  schema: TableSchema,
): AlterAction[] {
  if (isColumn) return ifExists && columnPosition(schema, name) < 0 ? [] : [{ kind: 'dropColumn', name }];
  const defaulted = schema.columns.find((column) => sameName(defaultNameOf(column) ?? '', name));
  if (defaulted) return [withDefault(defaulted, undefined)];
  // MySQL keeps no name for a primary key.
  const isPrimary =
    /^pk/i.test(name) &&
    primaryKeyOf(schema) &&
    ![...schema.indexes, ...schema.checks].some((other) => sameName(other.name, name));
  return [
    { kind: 'dropConstraint', type: isPrimary ? 'index' : 'any', name: isPrimary ? PRIMARY_INDEX : name, ifExists },
  ];
}

function roundsFor(alteration: Alteration, table: ObjectName, context: StatementContext): AlterAction[][] {
  const { schema } = context.catalog.table(table).table;
  if (alteration.kind === 'add') return added(alteration.definition, table, schema, context);
  if (alteration.kind === 'drop') return [dropped(alteration, schema)];
  const writer = new DefinitionWriter(schema.columns, [], context);
  if (alteration.kind === 'default') {
    const column = existing(schema, alteration.column);
    const fallback = writer.fallback(alteration.value, typeOf(column.type));
    const keepsName =
      alteration.name !== undefined && !ownComment(column) && !column.onUpdate && !('members' in column.type);
    return [
      [
        keepsName
          ? withDefault(column, fallback, defaultComment(alteration.name))
          : { kind: 'setDefault', name: column.name, default: fallback },
      ],
    ];
  }
  const old = existing(schema, alteration.column.name);
  const kept =
    old.default === undefined
      ? undefined
      : { expression: parseExpression(old.default), bracketed: old.default.startsWith('(') };
  const column = {
    ...writer.column({ ...alteration.column, identity: old.autoIncrement ? identityOf(schema) : undefined }),
    default: kept,
    comment: ownComment(old),
  };
  return [[{ kind: 'changeColumn', name: old.name, column }]];
}

export function alterTable(table: ObjectName, alterations: readonly Alteration[]): Action {
  return changing(
    [table],
    ({ context }) =>
      function* alter() {
        for (const alteration of alterations) {
          for (const actions of roundsFor(alteration, table, context))
            if (actions.length > 0) yield* runDdl({ kind: 'alterTable', table, actions }, context);
        }
      },
  );
}

/** DBCC CHECKIDENT (table, RESEED, last). The counter never goes below a value that is in use. */
export function reseed(table: ObjectName, last: number): Action {
  const options = { autoIncrement: BigInt(last) + 1n };
  return definitionAction(table, () => ({ kind: 'alterTable', table, actions: [{ kind: 'setOptions', options }] }));
}

/** sp_rename. A table's triggers follow it. */
export function rename(table: ObjectName, action: AlterAction): Action {
  return changing(
    [table],
    ({ context }) =>
      function* alter() {
        yield* runDdl({ kind: 'alterTable', table, actions: [action] }, context);
        if (action.kind !== 'renameTable') return;
        for (const stored of storedIn(table.database, context).filter(
          ({ kind, signature }) => kind === 'trigger' && sameName(signature, table.name),
        )) {
          const database = context.catalog.database(table.database);
          dropRoutine(database, stored);
          putRoutine(database, { ...stored, signature: action.newName.name });
        }
      },
  );
}
