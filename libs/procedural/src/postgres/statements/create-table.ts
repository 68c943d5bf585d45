import type { DdlStatement, ObjectName, Work } from '@rowhouse/sql';
import { runDdl } from '@rowhouse/sql/binding';
import { DEFAULT_COLLATION } from '@rowhouse/values';
import type { Environment } from '../binding/environment.ts';
import { objectsNamed, partsOf, storeObject } from '../catalog/objects.ts';
import { fail } from '../errors.ts';
import type { CreateTable, Insert } from '../syntax/ast.ts';
import { fieldsOfRow } from '../types/types.ts';
import { compileInsert } from './insert.ts';
import { planQuery } from './query.ts';
import { completeWrite } from './returning.ts';
import { TableParts, withNameReplaced } from './table-parts.ts';

/** Inside the caller's transaction, where MySQL's dialect would commit. */
export const engineDdl = (statement: DdlStatement, { context }: Environment): Work =>
  runDdl(statement, context) as Work;

/** Tables, views, sequences and types share their names. Gives whether this one is free. */
export function claimName(
  name: ObjectName,
  tolerant: boolean,
  { context, session }: Environment,
  temporary = false,
): boolean {
  const { catalog } = context;
  const database = catalog.database(name.database);
  const isTaken = temporary
    ? catalog.temporaryDatabase(name.database).table(name.name)
    : (database.table(name.name) ??
      catalog.findObject('view', name) ??
      (['view', 'sequence'] as const).flatMap((kind) => objectsNamed(kind, name.name, context, database))[0]);
  if (isTaken && !tolerant) fail('42P07', `relation "${name.name}" already exists`);
  if (isTaken) session.notify('notice', `relation "${name.name}" already exists, skipping`, '42P07');
  else if (objectsNamed('type', name.name, context, database).length > 0)
    fail('42710', `type "${name.name}" already exists`);
  return !isTaken;
}

export function* createTable(statement: CreateTable, env: Environment): Work<number> {
  const { table, temporary, like, from } = statement;
  const { context, runtime } = env;
  if (!claimName(table, statement.ifNotExists, env, temporary)) return 0;
  const database = context.catalog.database(table.database);
  const parts = new TableParts(table.name, database, env);
  if (from) {
    const fields = fieldsOfRow(planQuery(from.query, env).columns);
    parts.add(
      fields.map(({ name }, at) => ({ name: from.names?.[at] ?? name, type: { name: '' } })),
      [],
      fields.map(({ type }) => type),
    );
  } else if (!like) parts.add(statement.columns, statement.constraints);
  if (parts.definitions.length === 0 && !like) fail('0A000', 'a table must have at least one column');
  const options = { collation: DEFAULT_COLLATION, autoIncrement: parts.start };

  yield* engineDdl(
    {
      kind: 'createTable',
      table,
      temporary,
      ifNotExists: false,
      columns: parts.definitions,
      constraints: parts.constraints,
      options,
      like,
    },
    env,
  );
  parts.storeOwnParts(temporary);
  if (like && !temporary) {
    for (const kind of ['default', 'check'] as const) {
      for (const { name, definition } of partsOf(kind, like.name, database, context))
        storeObject(database, kind, name, table.name, withNameReplaced(definition, like.name, table.name));
    }
  }
  if (statement.dropsOnCommit) env.session.tablesToDrop.push(table);
  if (!from?.withData) return 0;
  const insert: Insert = { kind: 'insert', table: { kind: 'table', ...table }, overriding: false, source: from.query };
  const filling = runtime.environment(context, env.facts, env.variables);
  return yield* completeWrite(() => compileInsert(insert, filling), undefined, filling).run();
}
