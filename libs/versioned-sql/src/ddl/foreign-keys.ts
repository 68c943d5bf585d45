import { type ForeignKey, type ForeignKeyEnd, findColumn, type RootValue, type Schema } from '@rowhouse/history';
import type { ForeignKeySchema } from '@rowhouse/sql';

/** The index that serves one end: the one that it had, if that still fits; else the primary key, or the shortest. */
function backingIndex(schema: Schema, positions: readonly number[], former: string | undefined): string {
  const leads = (columns: readonly number[]) => positions.every((position, at) => columns[at] === position);
  const fitting = schema.indexes.filter((index) => index.kind === 'ordered' && leads(index.columns));
  if (fitting.some(({ name }) => name === former)) return former as string;
  const exact = fitting.find((index) => index.columns.length === positions.length);
  if (leads(schema.primaryKey) && (!exact || former === '' || schema.primaryKey.length === positions.length)) return '';
  return (exact ?? fitting.toSorted((a, b) => a.columns.length - b.columns.length)[0])?.name ?? '';
}

function resolvedEnd(root: RootValue, end: ForeignKeyEnd): ForeignKeyEnd | undefined {
  const table = root.resolveName(end.table);
  const schema = table && root.table(table)?.schema;
  if (!table || !schema) return undefined;
  const byTag = end.tags.map((tag) => schema.columns.findIndex((column) => column.tag === tag));
  const positions =
    byTag.length > 0 && !byTag.includes(-1) ? byTag : end.columns.map((name) => findColumn(schema, name));
  if (positions.length === 0 || positions.includes(-1)) return undefined;
  return {
    table,
    index: backingIndex(schema, positions, end.tags.length > 0 ? end.index : undefined),
    tags: positions.map((position) => schema.columns[position].tag),
    columns: positions.map((position) => schema.columns[position].name),
  };
}

/** Binds a key to its columns' tags and to indexes. While a table is missing, it goes by names alone. */
function resolved(root: RootValue, key: ForeignKey): ForeignKey {
  const [child, parent] = [resolvedEnd(root, key.child), resolvedEnd(root, key.parent)];
  if (child && parent) return { ...key, child, parent };
  const unbound = (end: ForeignKeyEnd): ForeignKeyEnd => ({ ...end, index: '', tags: [] });
  return { ...key, child: unbound(child ?? key.child), parent: unbound(parent ?? key.parent) };
}

const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export function withForeignKey(root: RootValue, key: ForeignKeySchema): RootValue {
  const added: ForeignKey = {
    name: key.name,
    child: { table: key.table, index: '', tags: [], columns: key.columns },
    parent: { table: key.parentTable, index: '', tags: [], columns: key.parentColumns },
    onUpdate: key.onUpdate,
    onDelete: key.onDelete,
  };
  return root.withForeignKeys([...root.foreignKeys, resolved(root, added)]);
}

/** Drops one of a table's own keys, or all of them. */
export function withoutForeignKeys(root: RootValue, table: string, name?: string): RootValue {
  const goes = (key: ForeignKey) =>
    sameName(key.child.table, table) && (name === undefined || sameName(key.name, name));
  return root.foreignKeys.some(goes) ? root.withForeignKeys(root.foreignKeys.filter((key) => !goes(key))) : root;
}

/** Brings the keys at either end of a table in step, after it was created, altered, renamed or dropped in `root`. */
export function withForeignKeysInStep(root: RootValue, table: string, newName = table): RootValue {
  const touches = (key: ForeignKey) => sameName(key.child.table, table) || sameName(key.parent.table, table);
  if (!root.foreignKeys.some(touches)) return root;
  const renamed = (end: ForeignKeyEnd) => (sameName(end.table, table) ? { ...end, table: newName } : end);
  return root.withForeignKeys(
    root.foreignKeys.map((key) =>
      touches(key) ? resolved(root, { ...key, child: renamed(key.child), parent: renamed(key.parent) }) : key,
    ),
  );
}
