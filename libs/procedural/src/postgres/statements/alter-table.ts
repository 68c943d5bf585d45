import {
  type AlterAction,
  type ColumnSchema,
  commentWithDeclaredType,
  type Expression,
  type FoundTable,
  type ObjectName,
  PRIMARY_INDEX,
  storeConverter,
  type Work,
} from '@rowhouse/sql';
import { withDefault } from '@rowhouse/sql/binding';
import { compileExpression, editorOf, sameName } from '@rowhouse/sql/extension';
import type { Row, SqlType, Value } from '@rowhouse/values';
import { dropRoutine } from '../../routine-store.ts';
import { assignedTo } from '../binding/coercion.ts';
import type { Environment } from '../binding/environment.ts';
import { constraintName, partsOf, ruleOf, storeObject, TABLE_PARTS } from '../catalog/objects.ts';
import { ALWAYS_IDENTITY, keyable, portableDefault, userComment } from '../catalog/portable.ts';
import { resolveTypeName } from '../catalog/user-types.ts';
import { fail, refuse } from '../errors.ts';
import {
  type ColumnSyntax,
  type ConstraintSyntax,
  itemOf,
  numberOf,
  selectOf,
  type TableChange,
} from '../syntax/ast.ts';
import { CAST } from '../types/casts.ts';
import { typeOf } from '../types/types.ts';
import { claimName, engineDdl } from './create-table.ts';
import { allRows, compileSelect } from './query.ts';
import { columnsRead, storableType, TableParts, withNameReplaced } from './table-parts.ts';

function alteredTable(name: ObjectName, { context }: Environment): FoundTable {
  const found = context.catalog.table(name);
  if (!found.temporary) context.catalog.require('ALTER', found.database.name, found.table.name);
  return found;
}

const findColumn = ({ table }: FoundTable, name: string): ColumnSchema | undefined =>
  table.schema.columns.find((column) => sameName(column.name, name));
export const columnOf = (found: FoundTable, name: string): ColumnSchema =>
  findColumn(found, name) ?? fail('42703', `column "${name}" of relation "${found.table.name}" does not exist`);
export const alter = (table: ObjectName, env: Environment, ...actions: AlterAction[]): Work =>
  engineDdl({ kind: 'alterTable', table, actions }, env);

export function retyped(column: ColumnSchema, type: SqlType, comment = userComment(column.comment)): ColumnSchema {
  const { comment: _, ...bare } = column;
  const marked = commentWithDeclaredType(comment, type);
  return { ...bare, type, ...(marked && { comment: marked }) };
}

/** Replaces one column. `compute` gives each row's new value. */
export function* redefineColumn(
  { database, table }: FoundTable,
  old: ColumnSchema,
  column: ColumnSchema,
  compute?: (row: Row) => Value,
): Work {
  const { schema } = table;
  const at = schema.columns.indexOf(old);
  const indexes = schema.indexes.map((index) => ({
    ...index,
    prefixLengths: index.prefixLengths?.map((length, part) =>
      index.columns[part] === at && column.type.kind !== 'text' ? 0 : length,
    ),
  }));
  const convert = (row: Row): Row => {
    const value = compute ? compute(row) : row[at];
    if (value === null && !column.nullable)
      fail('23502', `column "${column.name}" of relation "${table.name}" contains null values`, {
        table: table.name,
        column: column.name,
      });
    return row.with(at, value);
  };
  const changes = compute !== undefined || (old.nullable && !column.nullable);
  yield* editorOf(database).alterTable(table.name, {
    schema: { ...schema, indexes, columns: schema.columns.with(at, column) },
    origins: [...schema.columns.keys()],
    convert: changes ? convert : undefined,
  });
}

function* convertColumn(
  found: FoundTable,
  old: ColumnSchema,
  sql: SqlType,
  using: Expression | undefined,
  env: Environment,
): Work {
  const type = typeOf(sql);
  const row = found.table.schema.columns.map((schema) => ({ schema, table: found.table.name }));
  const { evaluate } = compileExpression(
    assignedTo(using ?? { kind: 'column', name: old.name }, type, CAST.assignment, `column "${old.name}"`),
    row,
    env,
  );
  const column = retyped(old, sql);
  const fit = storeConverter({ type: type.sql, nullable: true }, column, env.context, true);
  yield* redefineColumn(found, old, column, (values) => fit(evaluate(values)));
}

export function* makeKeyable(table: ObjectName, names: readonly string[], env: Environment): Work {
  for (const name of names) {
    const found = alteredTable(table, env);
    const column = findColumn(found, name);
    if (column?.type.kind === 'text') yield* convertColumn(found, column, keyable(column.type), undefined, env);
  }
}

function* add(
  name: ObjectName,
  columns: readonly ColumnSyntax[],
  constraints: readonly ConstraintSyntax[],
  env: Environment,
): Work {
  yield* makeKeyable(
    name,
    constraints.flatMap((found) => (found.is === 'check' ? [] : found.columns)),
    env,
  );
  for (const column of constraints.flatMap((found) => (found.is === 'foreign' ? found.columns : []))) {
    const found = alteredTable(name, env);
    const old = findColumn(found, column);
    const held =
      old &&
      new TableParts(found.table.name, found.database, env, found.table).heldLikeParent(
        column,
        old.type,
        constraints,
        [],
      );
    if (old && held && held !== old.type) yield* convertColumn(found, old, held, undefined, env);
  }
  const { database, table, temporary } = alteredTable(name, env);
  const parts = new TableParts(table.name, database, env, table);
  parts.add(columns, constraints);
  const [definition] = parts.definitions;
  const ownDefault = definition && parts.ownDefaults.get(definition.name);
  const additions = parts.constraints.map((constraint): AlterAction => ({ kind: 'addConstraint', constraint }));
  parts.storeOwnParts(temporary);
  if (ownDefault) {
    yield* alter(name, env, { kind: 'addColumn', column: { ...definition, nullable: undefined } });
    const found = alteredTable(name, env);
    const added = columnOf(found, definition.name);
    // The values are computed first, since the default may write.
    const values = yield* allRows(
      compileSelect(
        selectOf([itemOf(assignedTo(ownDefault.expression, typeOf(added.type), CAST.assignment, 'the column'))], {
          kind: 'table',
          ...name,
        }),
        env,
      ),
    );
    const fit = storeConverter({ type: typeOf(added.type).sql, nullable: true }, added, env.context, true);
    let next = 0;
    yield* redefineColumn(found, added, { ...added, nullable: definition.nullable ?? true }, () =>
      fit(values[next++ % values.length][0]),
    );
    yield* alter(name, env, ...additions);
  } else {
    if (
      definition?.nullable === false &&
      !definition.default &&
      !definition.autoIncrement &&
      !definition.generated &&
      table.rowCount?.()
    ) {
      fail('23502', `column "${definition.name}" of relation "${table.name}" contains null values`);
    }
    yield* alter(name, env, ...(definition ? [{ kind: 'addColumn', column: definition } as const] : []), ...additions);
  }
  for (const [constraint, { expression }] of parts.ownChecks) {
    const query = {
      ...selectOf([], { kind: 'table', ...name }),
      where: { kind: 'not', operand: expression },
      limit: { count: numberOf(1) },
    } as const;
    if ((yield* allRows(compileSelect(query, env))).length > 0)
      fail('23514', `check constraint "${constraint}" of relation "${table.name}" is violated by some row`, {
        table: table.name,
        constraint,
      });
  }
}

function* dropColumn(name: ObjectName, found: FoundTable, column: ColumnSchema, env: Environment): Work {
  const { database, table } = found;
  const position = table.schema.columns.indexOf(column);
  const isColumn = (other: string): boolean => sameName(other, column.name);
  // What MySQL would refuse, or narrow to the other columns, goes with the column here.
  const keys = (database.foreignKeys?.() ?? []).filter(
    (key) => sameName(key.table, table.name) && key.columns.some(isColumn),
  );
  const indexes = table.schema.indexes.filter((index) => index.columns.includes(position));
  const checks = table.schema.checks.filter(({ expression }) =>
    expression.toLowerCase().includes(`\`${column.name.toLowerCase()}\``),
  );
  const dropped = [
    ...keys.map((key) => ['foreignKey', key.name] as const),
    ...indexes.map((index) => ['index', index.name] as const),
    ...checks.map((check) => ['check', check.name] as const),
  ];
  yield* alter(name, env, ...dropped.map(([type, name]): AlterAction => ({ kind: 'dropConstraint', type, name })), {
    kind: 'dropColumn',
    name: column.name,
  });
  for (const part of partsOf('default', table.name, database, env.context))
    if (isColumn(part.name)) dropRoutine(database, part);
  for (const part of partsOf('check', table.name, database, env.context))
    if (columnsRead(ruleOf(part).expression).some(isColumn)) dropRoutine(database, part);
}

function* dropConstraint(
  name: ObjectName,
  { database, table }: FoundTable,
  constraint: string,
  ifExists: boolean,
  env: Environment,
): Work {
  const isIt = (part: { readonly name: string }): boolean => sameName(part.name, constraint);
  const own = partsOf('check', table.name, database, env.context).find(isIt);
  const index = table.schema.indexes.find(
    (candidate) =>
      candidate.unique && sameName(constraintName({ database, table }, candidate, env.context), constraint),
  );
  const key = database.foreignKeys?.().find((candidate) => sameName(candidate.table, table.name) && isIt(candidate));
  const type = key ? 'foreignKey' : index ? 'index' : table.schema.checks.some(isIt) ? 'check' : undefined;
  const missing = `constraint "${constraint}" of relation "${table.name}" does not exist`;
  for (const part of partsOf('key', table.name, database, env.context).filter(isIt)) dropRoutine(database, part);
  if (own) dropRoutine(database, own);
  else if (type)
    yield* alter(name, env, {
      kind: 'dropConstraint',
      type,
      name: type === 'index' ? (index?.name ?? PRIMARY_INDEX) : constraint,
    });
  else if (ifExists) env.session.notify('notice', `${missing}, skipping`);
  else fail('42704', missing);
}

/** What is stored beside a table follows it, or one of its columns, to a new name. */
function renameInParts(
  { database, table }: FoundTable,
  old: string,
  renamed: string,
  isTable: boolean,
  env: Environment,
): void {
  for (const kind of TABLE_PARTS) {
    for (const part of partsOf(kind, table.name, database, env.context)) {
      dropRoutine(database, part);
      const name = !isTable && kind === 'default' && sameName(part.name, old) ? renamed : part.name;
      storeObject(
        database,
        kind,
        name,
        isTable ? renamed : table.name,
        withNameReplaced(part.definition, old, renamed),
      );
    }
  }
}

function* changeColumn(
  name: ObjectName,
  found: FoundTable,
  change: TableChange & { name: string },
  env: Environment,
): Work {
  const { database, table } = found;
  const column = columnOf(found, change.name);
  const isIndexed = table.schema.indexes.some((index) => index.columns.includes(table.schema.columns.indexOf(column)));
  if (change.is === 'renameColumn') {
    yield* alter(name, env, { kind: 'renameColumn', name: column.name, newName: change.newName });
    renameInParts(found, column.name, change.newName, false, env);
  } else if (change.is === 'setNullable') {
    if (
      change.nullable &&
      table.schema.indexes[0]?.name === PRIMARY_INDEX &&
      table.schema.indexes[0].columns.some((at) => table.schema.columns[at] === column)
    ) {
      fail('42P16', `column "${column.name}" is in a primary key`);
    }
    yield* redefineColumn(found, column, { ...column, nullable: change.nullable });
  } else if (change.is === 'setType') {
    const sql = storableType(resolveTypeName(change.type, env), column.name);
    const inKey = database
      .foreignKeys?.()
      .some(
        (key) =>
          (sameName(key.table, table.name) && key.columns.includes(column.name)) ||
          (sameName(key.parentTable, table.name) && key.parentColumns.includes(column.name)),
      );
    if ((inKey || column.autoIncrement) && (change.using || typeOf(sql).category !== typeOf(column.type).category))
      refuse('changing the kind of a counter, or of a column in a foreign key', 'Drop the constraint first.');
    yield* convertColumn(found, column, isIndexed ? keyable(sql) : sql, change.using, env);
  } else if (change.is === 'setDefault') {
    for (const part of partsOf('default', table.name, database, env.context))
      if (sameName(part.name, column.name)) dropRoutine(database, part);
    const value = change.value && portableDefault(change.value.expression, column.name, column.type, env);
    const { autoIncrement: _, ...uncounted } = column;
    yield* redefineColumn(found, column, withDefault(uncounted, value, env.context));
    const parts = new TableParts(table.name, database, env, table);
    if (change.value && !value) parts.ownDefaults.set(column.name, change.value);
    parts.storeOwnParts(found.temporary);
  } else if (change.is === 'setIdentity') {
    if (
      column.type.kind !== 'integer' ||
      table.schema.columns.some(({ autoIncrement }) => autoIncrement) ||
      (change.identity.options.increment ?? 1n) !== 1n
    ) {
      refuse('adding this identity', 'Create a sequence, and make nextval the default.');
    }
    const { default: _, ...bare } = change.identity.always
      ? retyped(column, { ...column.type, declared: ALWAYS_IDENTITY })
      : column;
    if (!isIndexed)
      yield* alter(name, env, {
        kind: 'addConstraint',
        constraint: {
          kind: 'index',
          type: 'plain',
          name: `${table.name}_${column.name}_idx`,
          parts: [{ column: column.name }],
        },
      });
    const indexed = alteredTable(name, env);
    yield* redefineColumn(indexed, columnOf(indexed, column.name), { ...bare, nullable: false, autoIncrement: true });
    yield* alter(name, env, { kind: 'setOptions', options: { autoIncrement: change.identity.options.start ?? 1n } });
  }
}

export function* alterTable(name: ObjectName, changes: readonly TableChange[], env: Environment): Work {
  const skip = (message: string): void => env.session.notify('notice', `${message}, skipping`);
  for (const change of changes) {
    const found = alteredTable(name, env);
    const ofTable = `of relation "${found.table.name}"`;
    if (change.is === 'addConstraint') yield* add(name, [], [change.constraint], env);
    else if (change.is === 'addColumn') {
      const taken = findColumn(found, change.column.name) && `column "${change.column.name}" ${ofTable} already exists`;
      if (!taken) yield* add(name, [change.column], change.constraints, env);
      else if (change.ifNotExists) skip(taken);
      else fail('42701', taken);
    } else if (change.is === 'rename') {
      claimName({ ...name, name: change.newName }, false, env, found.temporary);
      yield* alter(name, env, { kind: 'renameTable', newName: { name: change.newName } });
      renameInParts(found, found.table.name, change.newName, true, env);
    } else if (change.is === 'dropConstraint') yield* dropConstraint(name, found, change.name, change.ifExists, env);
    else if (change.is !== 'dropColumn') yield* changeColumn(name, found, change, env);
    else if (change.ifExists && !findColumn(found, change.name))
      skip(`column "${change.name}" ${ofTable} does not exist`);
    else yield* dropColumn(name, found, columnOf(found, change.name), env);
  }
}

export function* setComment(name: ObjectName, columnName: string | undefined, comment: string, env: Environment): Work {
  if (columnName === undefined) return yield* alter(name, env, { kind: 'setOptions', options: { comment } });
  const found = alteredTable(name, env);
  const column = columnOf(found, columnName);
  yield* redefineColumn(found, column, retyped(column, column.type, comment));
}
