import type { Execution } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { DdlStatement } from '../parser/index.ts';
import { resolveCollation } from '../parser/resolve-type.ts';
import { editorOf } from './editing.ts';
import { checkName, sameName } from './names.ts';

type Statement<Kind> = Extract<DdlStatement, { kind: Kind }>;

export function* createDatabase(
  { name, ifNotExists, options }: Statement<'createDatabase'>,
  context: StatementContext,
): Execution {
  const { catalog, source } = context;
  checkName('database', name);
  catalog.require('CREATE', name);
  if (catalog.findDatabase(name)) {
    const message = `Can't create database '${name}'; database exists`;
    if (!ifNotExists) throw new SqlError(1007, message);
    return context.warn(1007, message, 'Note');
  }
  if (!source.createDatabase) throw unsupported('CREATE DATABASE on this data source');
  yield* source.createDatabase(name, resolveCollation(options) ?? (context.variable('collation_server') as string));
  yield { kind: 'outcome', affectedRows: 1 };
}

export function alterDatabase({ name, options }: Statement<'alterDatabase'>, context: StatementContext): void {
  const database = context.catalog.database(name);
  context.catalog.require('ALTER', database.name);
  const collation = resolveCollation(options);
  if (collation) editorOf(database).setCollation(collation);
}

export function* dropDatabase({ name, ifExists }: Statement<'dropDatabase'>, context: StatementContext): Execution {
  const { catalog, source } = context;
  catalog.require('DROP', name);
  const database = catalog.findDatabase(name);
  if (!database) {
    const message = `Can't drop database '${name}'; database doesn't exist`;
    if (!ifExists) throw new SqlError(1008, message);
    return context.warn(1008, message, 'Note');
  }
  if (!source.dropDatabase) throw unsupported('DROP DATABASE on this data source');
  const affectedRows = database.tableNames().length;
  yield* source.dropDatabase(database.name);
  if (context.database !== undefined && sameName(context.database, database.name)) context.database = undefined;
  yield { kind: 'outcome', affectedRows };
}
