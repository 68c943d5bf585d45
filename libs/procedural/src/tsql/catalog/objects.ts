import { crc32 } from 'node:zlib';
import { PRIMARY_INDEX, ROUTINES_TABLE, type StatementContext, type Table } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { sessionOf } from '../runtime/session.ts';
import { nameParts, objectNameOf, splitSchema } from '../syntax/names.ts';
import { defaultNameOf } from '../writes/table-definition.ts';
import { storedIn } from './library.ts';

/** What OBJECT_ID() and sys.objects know of. */
export interface CatalogObject {
  readonly id: number;
  readonly name: string;
  /** As in `U` for a table and `P` for a procedure. */
  readonly type: string;
  readonly table?: Table;
  /** A constraint's table. */
  readonly parent?: number;
  readonly definition?: string;
}

const TYPES: Readonly<Record<string, string>> = {
  procedure: 'P',
  function: 'FN',
  view: 'V',
  trigger: 'TR',
  type: 'TT',
};

/** Made from the name, so that it is the same on every branch and in every clone. */
export const idOf = (name: string): number => (sameName(name, 'dbo') ? 1 : crc32(name.toLowerCase()) >>> 1);

/** Those that the user has some right on. Tables are opened only when asked for. */
export function objectsOf(context: StatementContext, given?: string): CatalogObject[] {
  const database = (given ?? context.database) === undefined ? undefined : context.catalog.findDatabase(given);
  if (!database) return [];
  const tables = database
    .tableNames()
    .filter((name) => name !== ROUTINES_TABLE)
    .map((name) => ({
      name,
      type: 'U',
      get table() {
        return database.table(name);
      },
    }));
  const own = (['view', 'procedure', 'function', 'trigger'] as const).flatMap((kind) => database.objects?.(kind) ?? []);
  const showsText = context.access?.allows('SELECT', database.name, ROUTINES_TABLE) ?? true;
  // A function's signature says which of the three sorts it is.
  const routines = [...storedIn(given, context), ...own].flatMap((stored) => {
    const type =
      stored.kind === 'function' && 'signature' in stored && stored.signature ? stored.signature : TYPES[stored.kind];
    return type ? [{ name: stored.name, type, definition: showsText ? stored.definition : undefined }] : [];
  });
  return [...tables, ...routines]
    .filter(({ name }) => context.access?.sees(database.name, name) ?? true)
    .map((object) => Object.assign(object, { id: idOf(object.name) }));
}

/** Foreign keys, checks, unique keys and named defaults. Listing them opens every table. */
export function constraintsIn(context: StatementContext, given?: string): CatalogObject[] {
  const keys =
    ((given ?? context.database) === undefined ? undefined : context.catalog.findDatabase(given))?.foreignKeys?.() ??
    [];
  return objectsOf(context, given).flatMap(({ id: parent, name: owner, table }) => {
    const { checks = [], indexes = [], columns = [] } = table?.schema ?? {};
    const names = {
      F: table ? keys.filter((key) => sameName(key.table, owner)).map(({ name }) => name) : [],
      C: checks.map(({ name }) => name),
      UQ: indexes.filter(({ name, unique }) => unique && name !== PRIMARY_INDEX).map(({ name }) => name),
      D: columns.flatMap((column) => defaultNameOf(column) ?? []),
    };
    const prefix = owner.slice(0, owner.indexOf('.') + 1);
    return Object.entries(names).flatMap(([type, list]) =>
      list.map((name) => ({ id: idOf(prefix + name), name: prefix + name, type, parent })),
    );
  });
}

/** By a name that is given as text, as in `tempdb..#t`. */
export function findObject(text: string, context: StatementContext): CatalogObject | undefined {
  const parts = nameParts(text);
  const { database, name } = objectNameOf(parts.slice(-3));
  const isNamed = (object: CatalogObject): boolean => sameName(object.name, name);
  if (name[0] !== '#')
    return objectsOf(context, database).find(isNamed) ?? constraintsIn(context, database).find(isNamed);
  const table = sameName(parts[0], 'tempdb')
    ? sessionOf(context).temporaries.spaceOf(name).database?.table(name)
    : undefined;
  return table && { id: -idOf(name), name, type: 'U', table };
}

export function schemaNames(context: StatementContext): string[] {
  const created = storedIn(undefined, context).flatMap(({ kind, name }) => (kind === 'schema' ? [name] : []));
  const names = ['dbo', ...created, ...objectsOf(context).map(({ name }) => splitSchema(name).schema)];
  return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()];
}
