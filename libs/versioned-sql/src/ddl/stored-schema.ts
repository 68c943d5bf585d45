import { isDeepStrictEqual } from 'node:util';
import {
  type Column,
  chooseTag,
  encodingFor,
  type Index,
  newColumn,
  newIndex,
  newSchema,
  type RootValue,
  type Schema,
  tagKindOf,
} from '@rowhouse/history';
import {
  type ColumnSchema,
  type IndexSchema,
  PRIMARY_INDEX,
  primaryKeyOf,
  type TableSchema,
  unsupported,
} from '@rowhouse/sql';
import type { SqlType } from '@rowhouse/values';

/** Hands out the tags of one table's new columns. */
export class TagChooser {
  readonly #table: string;
  readonly #taken = new Set<number>();
  readonly #committed: readonly Column[];

  /** Tags stay unique across both roots, so that a diff never takes a new table for a renamed one. */
  constructor(table: string, working: RootValue, head: RootValue) {
    this.#table = table;
    for (const root of [working, head]) {
      for (const [, { schema }] of root.tables()) for (const { tag } of schema.columns) this.#taken.add(tag);
    }
    this.#committed = working.table(table) ? [] : (head.table(table)?.schema.columns ?? []);
  }

  /** A table that is dropped and made again before a commit keeps its columns' identities. */
  former(column: ColumnSchema): Column | undefined {
    return this.#committed.find(
      ({ name, type }) =>
        name.toLowerCase() === column.name.toLowerCase() && tagKindOf(type) === tagKindOf(column.type),
    );
  }

  choose(column: ColumnSchema, earlier: readonly SqlType[]): number {
    const tag = chooseTag(this.#table, column, earlier, this.#taken);
    this.#taken.add(tag);
    return tag;
  }
}

function storedColumn(column: ColumnSchema, tag: number, old: Column | undefined): Column {
  const sameStorage = old !== undefined && encodingFor(old.type) === encodingFor(column.type);
  return newColumn({
    name: column.name,
    tag,
    type: column.type,
    // A column that an older Dolt made keeps its encoding, and so its rows keep their bytes.
    encoding: sameStorage ? old.encoding : encodingFor(column.type),
    nullable: column.nullable,
    autoIncrement: column.autoIncrement ?? false,
    default: column.generated?.expression ?? column.default ?? '',
    onUpdate: column.onUpdate ?? '',
    comment: column.comment ?? '',
    generated: column.generated !== undefined,
    virtual: column.generated?.stored === false,
    hidden: column.hidden === true && !column.ofIndex,
    systemHidden: column.ofIndex ?? false,
  });
}

function storedIndex(index: IndexSchema, old: Index | undefined): Index {
  if (index.kind && old?.kind !== index.kind) throw unsupported(`creating a ${index.kind.toUpperCase()} index`);
  return newIndex({
    ...(old && (index.kind || old.predicate) && old),
    name: index.name,
    columns: index.columns,
    prefixLengths: index.prefixLengths?.some(Boolean)
      ? index.columns.map((_, at) => index.prefixLengths?.[at] ?? 0)
      : [],
    unique: index.unique,
    system: index.implicit ?? false,
    comment: index.comment ?? '',
  });
}

export interface Lineage {
  readonly old: Schema;
  /** For each new column, its position in the old schema. */
  readonly origins: readonly (number | undefined)[];
}

/** The schema to store for what a CREATE or an ALTER asks for. */
export function storedSchema(schema: TableSchema, tags: TagChooser, lineage?: Lineage): Schema {
  const primary = primaryKeyOf(schema);
  if (primary?.prefixLengths?.some(Boolean)) throw unsupported('a primary key on a prefix of a column');
  const oldColumn = (at: number) => lineage?.old.columns[lineage.origins[at] ?? -1];
  const earlier = schema.columns.flatMap((column, at) => (oldColumn(at) ?? tags.former(column))?.type ?? []);
  const columns = schema.columns.map((column, at) => {
    const old = oldColumn(at);
    const known = old ?? tags.former(column);
    if (known) return storedColumn(column, known.tag, old);
    const tag = tags.choose(column, earlier);
    earlier.push(column.type);
    return storedColumn(column, tag, undefined);
  });
  const stored = newSchema({
    ...lineage?.old,
    columns,
    primaryKey: primary?.columns ?? [],
    indexes: schema.indexes
      .filter(({ name }) => name !== PRIMARY_INDEX)
      .map((index) =>
        storedIndex(
          index,
          lineage?.old.indexes.find(({ name }) => name === index.name),
        ),
      ),
    checks: schema.checks,
    collation: schema.collation,
    comment: schema.comment ?? '',
  });
  return lineage && isDeepStrictEqual(stored, lineage.old) ? lineage.old : stored;
}
