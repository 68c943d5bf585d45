import type { Address } from '@rowhouse/chunks';
import { diffTrees, ENTRIES_PER_STEP, runSteps, type Steps, type Tree } from '@rowhouse/prolly';
import { comparatorFor, type Row } from '@rowhouse/values';
import { haveSameKey } from '../diff/schema-diff.ts';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { ForeignKey, ForeignKeyEnd, ReferentialAction } from '../schema/foreign-keys.ts';
import { newIndex } from '../schema/new-schema.ts';
import { type Index, indexKeyColumns } from '../schema/schema.ts';
import { buildIndex } from '../tables/bulk-build.ts';
import { virtualColumnFiller } from '../tables/generated-columns.ts';
import { indexCodecOf } from '../tables/index-codec.ts';
import type { RootValue } from '../tables/root-value.ts';
import type { Table } from '../tables/table.ts';
import { Artifacts, type BrokenConstraint, brokenConstraint } from './artifacts.ts';
import { type Entry, entriesMatching, entriesSince } from './row-violations.ts';

/** One end of a foreign key in one version of its table. */
class KeyEnd {
  readonly table: Table;
  readonly #positions: readonly number[];
  readonly #compiler: ExpressionCompiler;
  #find: ((values: Row) => Iterable<Entry>) | undefined;
  /** The key's values in a row; `undefined` if one is NULL, since such a row refers to nothing. */
  readonly valuesOf: (key: Uint8Array, value: Uint8Array) => Row | undefined;

  private constructor(table: Table, positions: readonly number[], compiler: ExpressionCompiler) {
    const { schema, codec, store } = table;
    this.table = table;
    this.#positions = positions;
    this.#compiler = compiler;
    const reader = codec.reader(positions);
    const fill = positions.some((at) => schema.columns[at].virtual) ? virtualColumnFiller(schema, compiler) : undefined;
    this.valuesOf = (key, value) => {
      const whole = fill?.(codec.decode(key, value, store));
      const values = positions.map((at) => whole?.[at] ?? null);
      reader.key?.(key, 0, key.length, values, store);
      reader.value?.(value, 0, value.length, values, store);
      return values.includes(null) ? undefined : values;
    };
  }

  static in(root: RootValue | undefined, end: ForeignKeyEnd, compiler: ExpressionCompiler): KeyEnd | undefined {
    const table = root?.table(end.table);
    const positions = end.tags.map((tag) => table?.schema.columns.findIndex((column) => column.tag === tag) ?? -1);
    return table && positions.length > 0 && !positions.includes(-1)
      ? new KeyEnd(table, positions, compiler)
      : undefined;
  }

  get names(): string[] {
    return this.#positions.map((at) => this.table.schema.columns[at].name);
  }

  /** The older rows, if they can be compared with these. */
  rowsBefore(older: KeyEnd | undefined): Tree | undefined {
    return older && haveSameKey(older.table.schema, this.table.schema) ? older.table.rows : undefined;
  }

  sameValues(a: Row, b: Row): boolean {
    return this.#positions.every((at, i) => comparatorFor(this.table.schema.columns[at].type)(a[i], b[i]) === 0);
  }

  matching(values: Row): Iterable<Entry> {
    this.#find ??= this.#finder();
    return this.#find(values);
  }

  has(values: Row): boolean {
    return !this.matching(values)[Symbol.iterator]().next().done;
  }

  #finder(): (values: Row) => Iterable<Entry> {
    const { schema, codec, rows, store } = this.table;
    const leads = (columns: readonly number[]): boolean =>
      this.#positions.every((position, at) => columns[at] === position);
    if (leads(schema.primaryKey)) {
      return function* (values) {
        const bound = codec.key.bound(values, true, store);
        for (const cursor = rows.scan({ low: bound, high: bound }); cursor.next(); )
          yield [cursor.key(), cursor.value()];
      };
    }
    const usable = (index: Index) => index.kind === 'ordered' && !index.predicate && !index.prefixLengths.some(Boolean);
    const found = schema.indexes.find((index) => usable(index) && leads(indexKeyColumns(schema, index)));
    const [table, index] = found ? [this.table, found] : this.#withOwnIndex();
    const { key } = indexCodecOf(table.schema, index);
    return (values) => entriesMatching(table, index, key.encode(values, store), values.length, this.#compiler);
  }

  /** One side may have dropped the index that the other's new foreign key relies on. */
  #withOwnIndex(): [Table, Index] {
    const index = newIndex({ name: '', columns: this.#positions });
    const schema = { ...this.table.schema, indexes: [index] };
    const tree = runSteps(buildIndex(schema, this.table.rows, index, { compiler: this.#compiler }));
    const table = this.table.with({ schema, indexes: [[index.name, tree]] });
    return [table, table.schema.indexes[0]];
  }
}

function describe(key: ForeignKey, child: KeyEnd, parent: KeyEnd): BrokenConstraint {
  const action = (stated: ReferentialAction): string =>
    (stated === 'cascade' || stated === 'set null' || stated === 'set default' ? stated : 'restrict').toUpperCase();
  return brokenConstraint('foreign key', {
    Columns: child.names,
    ForeignKey: key.name,
    Index: key.child.index,
    OnDelete: action(key.onDelete),
    OnUpdate: action(key.onUpdate),
    ReferencedColumns: parent.names,
    ReferencedIndex: key.parent.index,
    ReferencedTable: key.parent.table,
    Table: key.child.table,
  });
}

/** Reports the child rows without a parent, among those that changed or whose parent did. */
function* findOrphans(
  child: KeyEnd,
  parent: KeyEnd,
  oldChild: KeyEnd | undefined,
  oldParent: KeyEnd | undefined,
  report: (entry: Entry) => void,
): Steps<void> {
  let seen = 0;
  const oldParents = parent.rowsBefore(oldParent);
  for (const entry of entriesSince(oldParents && child.rowsBefore(oldChild), child.table.rows)) {
    const values = child.valuesOf(...entry);
    if (values && !parent.has(values)) report(entry);
    if (++seen % ENTRIES_PER_STEP === 0) yield;
  }
  if (!oldParent || !oldParents) return;
  const sameLayout = oldParent.table.schemaAddress === parent.table.schemaAddress;
  for (const { key, beforeKey, before, after } of diffTrees(oldParents, parent.table.rows)) {
    if (++seen % ENTRIES_PER_STEP === 0) yield;
    const values = before && oldParent.valuesOf(beforeKey, before);
    if (!values) continue;
    const kept = sameLayout && after && parent.valuesOf(key, after);
    if ((kept && parent.sameValues(kept, values)) || parent.has(values)) continue;
    for (const entry of child.matching(values)) report(entry);
  }
}

export interface ForeignKeySearch {
  /** Rows that are as they were here count as sound. Absent: every row is tested. */
  readonly since: RootValue | undefined;
  readonly source: Address;
  readonly compiler: ExpressionCompiler;
  /** Only the keys of these child tables. */
  readonly tables?: readonly string[];
}

/** Records each child row that has no parent. Nothing cascades. */
export function* findForeignKeyViolations(
  root: RootValue,
  { since, source, compiler, tables }: ForeignKeySearch,
): Steps<RootValue> {
  let result = root;
  for (const key of root.foreignKeys) {
    const unchanged = ({ table }: ForeignKeyEnd): boolean => root.tableAddress(table) === since?.tableAddress(table);
    if ((tables && !tables.includes(key.child.table)) || (unchanged(key.child) && unchanged(key.parent))) continue;
    const [child, parent] = [key.child, key.parent].map((end) => KeyEnd.in(result, end, compiler));
    if (!child || !parent) continue;
    const [oldChild, oldParent] = [key.child, key.parent].map((end) => KeyEnd.in(since, end, compiler));
    const artifacts = new Artifacts(child.table);
    const constraint = describe(key, child, parent);
    yield* findOrphans(child, parent, oldChild, oldParent, (entry) =>
      artifacts.addViolation(...entry, source, constraint),
    );
    const saved = yield* artifacts.saveInSteps();
    if (saved !== child.table.artifacts)
      result = result.withTable(key.child.table, child.table.with({ artifacts: saved }));
  }
  return result;
}
