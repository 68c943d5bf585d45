import { sameName } from '../ddl/names.ts';
import type { Database, StoredObject, StoredObjectKind, Table } from '../source/index.ts';
import type { Focus } from './listing.ts';

// Each of these gives only what the user may see.

export function databasesIn({ context: { catalog }, database }: Focus): Database[] {
  return database ? [database] : catalog.databaseNames().flatMap((name) => catalog.findDatabase(name) ?? []);
}

export function isInFocus({ context, table }: Focus, database: Database, name: string): boolean {
  if (table !== undefined && !sameName(table, name)) return false;
  return context.catalog.isSystemDatabase(database.name) || context.access?.sees(database.name, name) !== false;
}

export function* tablesIn(focus: Focus): Generator<[Database, Table]> {
  for (const database of databasesIn(focus)) {
    for (const name of database.tableNames()) {
      const table = isInFocus(focus, database, name) ? database.table(name) : undefined;
      if (table) yield [database, table];
    }
  }
}

export function* objectsIn(focus: Focus, kind: StoredObjectKind): Generator<[Database, StoredObject]> {
  for (const database of databasesIn(focus)) {
    for (const object of database.objects?.(kind) ?? []) {
      if (kind !== 'view' || isInFocus(focus, database, object.name)) yield [database, object];
    }
  }
}
