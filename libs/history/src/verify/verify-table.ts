import type { Address } from '@rowhouse/chunks';
import { compareKeys, diffTrees, equalBytes, fieldBytes, Tree } from '@rowhouse/prolly';
import { HistoryError } from '../errors.ts';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { Index } from '../schema/schema.ts';
import { indexCodecOf } from '../tables/index-codec.ts';
import type { Table } from '../tables/table.ts';
import { verifyTree } from './verify-tree.ts';

/** Checks the versions of tables that share one schema, each by how it differs from the last sound one. */
export class TableVerifier {
  readonly #compiler: ExpressionCompiler | undefined;
  /** By index name; the rows go under the empty one. */
  readonly #soundNodes = new Map<string, Set<Address>>();
  #last: Table | undefined;

  constructor(compiler: ExpressionCompiler | undefined) {
    this.#compiler = compiler;
  }

  /** Throws at the first flaw. What we cannot order or compute goes unchecked. */
  verify(table: Table): void {
    const { schema, codec } = table;
    if (new Set(schema.columns.map((column) => column.tag)).size < schema.columns.length) {
      throw new HistoryError('corrupt', 'two of its columns share a tag');
    }
    for (const index of schema.indexes) table.indexAddress(index.name);
    if (codec.key.unorderable) return;
    this.#verifyTree('', table.rows);
    this.#verifyRows(table);
    for (const index of schema.indexes) {
      const { key, keyColumns, findsRows } = indexCodecOf(schema, index);
      const computable = this.#compiler || !keyColumns.some((column) => schema.columns[column].virtual);
      if (index.kind !== 'ordered' || key.unorderable) continue;
      this.#verifyTree(index.name, table.index(index.name));
      if (computable && findsRows && !index.predicate) this.#verifyIndex(table, index);
    }
    this.#last = table;
  }

  #verifyTree(name: string, tree: Tree): void {
    const sound = this.#soundNodes.get(name) ?? new Set();
    this.#soundNodes.set(name, sound);
    verifyTree(tree, sound);
  }

  #changedRows(table: Table) {
    return diffTrees(this.#last?.rows ?? Tree.empty(table.store, table.codec.format), table.rows);
  }

  #verifyRows(table: Table): void {
    const { codec, schema, store } = table;
    const required = codec.valueColumns.flatMap((column, field) =>
      schema.columns[column]?.nullable === false ? [field] : [],
    );
    for (const { key, after } of this.#changedRows(table)) {
      if (!after) continue;
      const empty = required.find((field) => fieldBytes(after, field) === undefined);
      if (empty !== undefined) {
        throw new HistoryError(
          'corrupt',
          `its NOT NULL column ${schema.columns[codec.valueColumns[empty]].name} holds a NULL`,
        );
      }
      if (codec.keyless && (codec.countOf(after) === 0 || !equalBytes(key, codec.keyOfValue(after, store)))) {
        throw new HistoryError('corrupt', 'a row has a wrong id or count');
      }
    }
  }

  /** As many entries as rows, and one for each row: then there is no room for a stale entry. */
  #verifyIndex(table: Table, index: Index): void {
    const { store, rows } = table;
    const codec = indexCodecOf(table.schema, index);
    const makeKey = codec.keyMaker(store, this.#compiler);
    const entries = table.index(index.name);
    const stale = () => new HistoryError('corrupt', `its index ${index.name} does not match its rows`);
    if (entries.count !== rows.count) throw stale();
    for (const { key, after } of this.#changedRows(table))
      if (after && !entries.has(makeKey(key, after))) throw stale();
    if (!this.#last) return;
    for (const change of diffTrees(this.#last.index(index.name), entries)) {
      if (change.after) continue;
      const key = codec.rowKeyOf(change.key, 0, change.key.length, store);
      const value = rows.get(key);
      if (value && compareKeys(codec.format.order, makeKey(key, value), change.key, store) === 0) throw stale();
    }
  }
}
