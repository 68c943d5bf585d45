import type { Column, ForeignKey, ForeignKeyEnd, Index, RootValue, Schema } from '@rowhouse/history';
import {
  type ColumnSchema,
  type ForeignKeySchema,
  type IndexSchema,
  PRIMARY_INDEX,
  type TableSchema,
  typeWithDeclared,
} from '@rowhouse/sql';

function sqlColumn(column: Column): ColumnSchema {
  return {
    name: column.name,
    type: typeWithDeclared(column.type, column.comment),
    nullable: column.nullable,
    ...(column.generated
      ? { generated: { expression: column.default, stored: !column.virtual } }
      : column.default !== '' && { default: column.default }),
    ...(column.onUpdate !== '' && { onUpdate: column.onUpdate }),
    ...(column.autoIncrement && { autoIncrement: true }),
    ...(column.comment !== '' && { comment: column.comment }),
    ...((column.hidden || column.systemHidden) && { hidden: true }),
    ...(column.systemHidden && { ofIndex: true }),
  };
}

function sqlIndex(index: Index): IndexSchema {
  return {
    name: index.name,
    columns: index.columns,
    unique: index.unique,
    ...(index.prefixLengths.some(Boolean) && { prefixLengths: index.prefixLengths }),
    ...(index.kind !== 'ordered' && { kind: index.kind }),
    ...(index.system && { implicit: true }),
    ...(index.comment !== '' && { comment: index.comment }),
  };
}

const schemas = new WeakMap<Schema, TableSchema>();

/** A stored schema, as the SQL engine sees it. */
export function sqlSchemaOf(schema: Schema): TableSchema {
  let found = schemas.get(schema);
  if (!found) {
    const primary =
      schema.primaryKey.length > 0 ? [{ name: PRIMARY_INDEX, columns: schema.primaryKey, unique: true }] : [];
    found = {
      columns: schema.columns.map(sqlColumn),
      indexes: [...primary, ...schema.indexes.map(sqlIndex)],
      checks: schema.checks,
      collation: schema.collation,
      ...(schema.comment !== '' && { comment: schema.comment }),
    };
    schemas.set(schema, found);
  }
  return found;
}

/** The present names of the columns at one end of a foreign key. */
function columnNames(root: RootValue, end: ForeignKeyEnd): readonly string[] {
  const columns = root.table(end.table)?.schema.columns ?? [];
  const names = end.tags.flatMap((tag) => columns.find((column) => column.tag === tag)?.name ?? []);
  return names.length > 0 && names.length === end.tags.length ? names : end.columns;
}

export function sqlForeignKey(root: RootValue, key: ForeignKey): ForeignKeySchema {
  return {
    name: key.name,
    table: key.child.table,
    columns: columnNames(root, key.child),
    parentTable: key.parent.table,
    parentColumns: columnNames(root, key.parent),
    ...(key.onUpdate && { onUpdate: key.onUpdate }),
    ...(key.onDelete && { onDelete: key.onDelete }),
  };
}

interface KnownKeys {
  /** The schemas that the columns' names came from. */
  readonly schemas: readonly (readonly [table: string, address: string | undefined])[];
  readonly keys: readonly ForeignKeySchema[];
}

const foreignKeys = new WeakMap<readonly ForeignKey[], KnownKeys>();

/** The same array for as long as the keys and their tables' schemas are unchanged, since it is asked before each write. */
export function sqlForeignKeysOf(root: RootValue): readonly ForeignKeySchema[] {
  const stored = root.foreignKeys;
  const known = foreignKeys.get(stored);
  if (known?.schemas.every(([table, address]) => root.table(table)?.schemaAddress === address)) return known.keys;
  const tables = new Set(stored.flatMap((key) => [key.child.table, key.parent.table]));
  const keys = stored.map((key) => sqlForeignKey(root, key));
  foreignKeys.set(stored, { keys, schemas: [...tables].map((table) => [table, root.table(table)?.schemaAddress]) });
  return keys;
}
