import { buildRows, type RootValue, runSteps, type Schema, Table } from '@rowhouse/history';
import type { StoredObject, StoredObjectKind } from '@rowhouse/sql';
import { isJsonObject, Json } from '@rowhouse/values';
import { recordsOf, type TableRecord } from './records.ts';
import { systemSchema } from './system-schemas.ts';

/** Dolt has no stored functions, and passes over their rows. */
const tableFor = (kind: StoredObjectKind): string => (kind === 'procedure' ? 'dolt_procedures' : 'dolt_schemas');

/** What MySQL's default `sql_mode` has beyond Dolt's. */
const MODES_OF_WRITES = new Set(['NO_ZERO_IN_DATE', 'NO_ZERO_DATE', 'ERROR_FOR_DIVISION_BY_ZERO']);

function objectOf(record: TableRecord): StoredObject {
  const extra = record.extra instanceof Json ? record.extra.node : undefined;
  const seconds = isJsonObject(extra) ? Number(extra.get('CreatedAt') ?? 0) : 0;
  return {
    kind: (record.type ?? 'procedure') as StoredObjectKind,
    name: record.name as string,
    definition: (record.fragment ?? record.create_stmt ?? '') as string,
    sqlMode: (record.sql_mode ?? '') as string,
    createdAt: record.created_at ? Math.floor(Number(record.created_at) / 1000) : seconds * 1000,
  };
}

function recordOf({ kind, name, definition, sqlMode: modes, createdAt }: StoredObject): TableRecord {
  // A view recorded under Dolt's modes merges with the same view made in Dolt, and these do not change its meaning.
  const kept = modes.split(',').filter((mode) => kind !== 'view' || !MODES_OF_WRITES.has(mode));
  const sqlMode = kept.sort().join();
  if (kind !== 'procedure') {
    const extra = Json.fromStored(`{"CreatedAt":${Math.floor(createdAt / 1000)}}`);
    return { type: kind, name, fragment: definition, extra, sql_mode: sqlMode };
  }
  const time = createdAt * 1000;
  return { name: name.toLowerCase(), create_stmt: definition, created_at: time, modified_at: time, sql_mode: sqlMode };
}

const NO_OBJECTS: readonly StoredObject[] = [];
const known = new WeakMap<Table, Map<StoredObjectKind, StoredObject[]>>();

/** The same array while the objects are unchanged. */
export function storedObjects(root: RootValue, kind: StoredObjectKind): readonly StoredObject[] {
  const name = tableFor(kind);
  const table = root.tableNames.includes(name) ? root.table(name) : undefined;
  if (!table) return NO_OBJECTS;
  let byKind = known.get(table);
  if (!byKind) {
    const objects = recordsOf(table)
      .map(objectOf)
      .sort((a, b) => a.createdAt - b.createdAt);
    byKind = Map.groupBy(objects, (object) => object.kind);
    known.set(table, byKind);
  }
  return byKind.get(kind) ?? NO_OBJECTS;
}

/** Replaces or drops one object. Writing the table anew also moves one in an older layout to the present one. */
export function withStoredObject(
  root: RootValue,
  kind: StoredObjectKind,
  name: string,
  object: StoredObject | undefined,
): RootValue {
  const tableName = tableFor(kind);
  const stored = root.table(tableName);
  const records = recordsOf(stored).filter((record) => {
    const other = objectOf(record);
    return other.kind !== kind || other.name.toLowerCase() !== name.toLowerCase();
  });
  if (object) records.push(recordOf(object));
  if (records.length === 0 && kind !== 'procedure') return root.withoutTable(tableName);
  const present = systemSchema(tableName) as Schema;
  const names = (schema: Schema) => schema.columns.map((column) => column.name).join();
  const table = stored && names(stored.schema) === names(present) ? stored : Table.create(root.store, present);
  const rows = records.map((record) => table.schema.columns.map((column) => record[column.name] ?? null));
  return root.withTable(tableName, table.with({ rows: runSteps(buildRows(root.store, table.schema, rows)) }));
}
