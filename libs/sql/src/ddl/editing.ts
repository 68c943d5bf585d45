import { SqlError, unsupported } from '../errors.ts';
import type { Database, SchemaEditor } from '../source/index.ts';
import { checkName, sameName } from './names.ts';

export function editorOf(database: Database): SchemaEditor {
  if (database.edit) return database.edit();
  throw unsupported(`changing the schema of the read-only database ${database.name}`);
}

export function hasView(database: Database, name: string): boolean {
  return database.objects?.('view').some((view) => sameName(view.name, name)) ?? false;
}

/** Tables and views share their names. */
export function isNameTaken(database: Database, name: string): boolean {
  // A source may leave tables of its own out of its list, though they hold rows.
  const isStored = database.table(name)?.openWriter !== undefined;
  return isStored || database.tableNames().some((table) => sameName(table, name)) || hasView(database, name);
}

export function tableExists(name: string): SqlError {
  return new SqlError(1050, `Table '${name}' already exists`);
}

export function checkNewTableName(database: Database, name: string): void {
  checkName('table', name);
  if (isNameTaken(database, name)) throw tableExists(name);
}

export function wrongObject(database: Database, name: string, wanted: 'VIEW' | 'BASE TABLE'): SqlError {
  return new SqlError(1347, `'${database.name}.${name}' is not ${wanted}`);
}
