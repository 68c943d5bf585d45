import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { DdlStatement, ObjectName } from '../parser/index.ts';
import type { Database, ForeignKeySchema } from '../source/index.ts';
import { editorOf, wrongObject } from './editing.ts';
import { checksForeignKeys } from './foreign-keys.ts';
import { repeatedName, sameName } from './names.ts';
import { moveTriggers } from './table-triggers.ts';

type Statement<Kind> = Extract<DdlStatement, { kind: Kind }>;

/** Another table's key that would lose its parent. */
function dependentKey(
  database: Database,
  table: string,
  going: readonly string[],
  context: StatementContext,
): ForeignKeySchema | undefined {
  if (!checksForeignKeys(context)) return undefined;
  return database
    .foreignKeys?.()
    .find((key) => sameName(key.parentTable, table) && !going.some((name) => sameName(name, key.table)));
}

/** Finds what each name stands for. Unless all are there, nothing is dropped. */
function findAll<Found>(
  names: readonly ObjectName[],
  ifExists: boolean,
  context: StatementContext,
  find: (name: ObjectName) => Found | undefined,
): Found[] {
  const qualified = names.map((name) => `${context.catalog.databaseName(name.database)}.${name.name}`);
  const repeated = repeatedName(qualified);
  if (repeated) throw new SqlError(1066, `Not unique table/alias: '${repeated}'`);
  const found = names.map(find);
  const missing = qualified.filter((_, at) => found[at] === undefined);
  if (missing.length > 0 && !ifExists) throw new SqlError(1051, `Unknown table '${missing.join(',')}'`);
  for (const name of missing) context.warn(1051, `Unknown table '${name}'`, 'Note');
  return found.filter((item) => item !== undefined);
}

export function dropTables({ tables, temporary, ifExists }: Statement<'dropTable'>, context: StatementContext): void {
  const { catalog } = context;
  const targets = findAll(tables, ifExists, context, (name) => {
    const found = catalog.findTable(name);
    if (found?.temporary) return found;
    if (temporary) return undefined;
    catalog.require('DROP', catalog.databaseName(name.database), name.name);
    return found;
  });
  for (const { database, table } of targets) {
    const going = targets.filter((other) => other.database.name === database.name).map((other) => other.table.name);
    const key = dependentKey(database, table.name, going, context);
    if (key) {
      throw new SqlError(
        3730,
        `Cannot drop table '${table.name}' referenced by a foreign key constraint '${key.name}' on table '${key.table}'.`,
      );
    }
  }
  for (const { database, table } of targets) {
    editorOf(database).dropTable(table.name);
    moveTriggers(database, table.name, undefined);
  }
}

export function dropViews({ views, ifExists }: Statement<'dropView'>, context: StatementContext): void {
  const { catalog } = context;
  const targets = findAll(views, ifExists, context, (name) => {
    catalog.require('DROP', catalog.databaseName(name.database), name.name);
    if (catalog.findObject('view', name)) return name;
    const found = ifExists ? undefined : catalog.findTable(name);
    if (found) throw wrongObject(found.database, name.name, 'VIEW');
    return undefined;
  });
  for (const { database, name } of targets) editorOf(catalog.database(database)).dropObject('view', name);
}

export function truncateTable(name: ObjectName, context: StatementContext): void {
  const { database, table, temporary } = context.catalog.table(name);
  if (!temporary) context.catalog.require('DROP', database.name, table.name);
  const key = dependentKey(database, table.name, [table.name], context);
  if (key) {
    throw new SqlError(
      1701,
      `Cannot truncate a table referenced in a foreign key constraint (\`${key.table}\`, CONSTRAINT \`${key.name}\`)`,
    );
  }
  editorOf(database).truncateTable(table.name);
}
