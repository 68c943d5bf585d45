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
import { LOB_BYTES, type SqlType } from '@rowhouse/values';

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

/** Whether Dolt changes a column to this type without writing its table anew. */
function widens(from: SqlType, to: SqlType): boolean {
  if (encodingFor(from) !== encodingFor(to)) return false;
  if ('collation' in from && 'collation' in to && from.collation !== to.collation) return false;
  if ('members' in from && 'members' in to) return from.members.every((member, at) => to.members[at] === member);
  if ('length' in from && 'length' in to) return from.length <= to.length;
  if ('size' in from && 'size' in to) return LOB_BYTES[from.size] <= LOB_BYTES[to.size];
  return (
    from.kind === to.kind && (from.kind === 'datetime' || from.kind === 'timestamp' || isDeepStrictEqual(from, to))
  );
}

/** In Dolt, a column that is renamed by a change that also writes its table anew becomes another column. */
function losesIdentity(column: ColumnSchema, at: number, { old, origins, referenced }: Lineage): boolean {
  const origin = origins[at] as number;
  const was = old.columns[origin];
  if (was.name.toLowerCase() === column.name.toLowerCase() || referenced.has(was.tag)) return false;
  const kept = origins.filter((other) => other !== undefined);
  const moves = kept.indexOf(origin) !== kept.filter((other) => other < origin).length;
  return moves || (was.nullable && !column.nullable) || !widens(was.type, column.type);
}

export interface Lineage {
  readonly old: Schema;
  /** For each new column, its position in the old schema. */
  readonly origins: readonly (number | undefined)[];
  /** The tags that foreign keys hold. */
  readonly referenced: ReadonlySet<number>;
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
    if (old && lineage && losesIdentity(column, at, lineage)) {
      const before = lineage.old.columns.map(({ type }) => type);
      return storedColumn(column, tags.choose(column, before), old);
    }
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
