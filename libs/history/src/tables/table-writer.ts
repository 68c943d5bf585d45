import type { ChunkWriter } from '@rowhouse/chunks';
import { EditBuffer, type EditSavepoint, EMPTY_TUPLE, equalBytes, type Steps } from '@rowhouse/prolly';
import { type Integer, isSameValue, type Row } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import { Artifacts, saveUnlessEmpty } from '../merge/artifacts.ts';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { Index } from '../schema/schema.ts';
import { requireEditable } from './edit-refusal.ts';
import { type IndexCodec, type IndexKeyMaker, indexCodecOf } from './index-codec.ts';
import type { RowCodec } from './row-codec.ts';
import type { Table } from './table.ts';

interface IndexState {
  readonly codec: IndexCodec;
  readonly entries: EditBuffer;
  makeKey?: IndexKeyMaker;
}

export interface WriterSavepoint {
  readonly trees: readonly EditSavepoint[];
  readonly autoIncrement: Integer;
  readonly artifacts: EditSavepoint | undefined;
  readonly gained: number;
}

/**
 * Edits a table's rows and keeps its indexes in step. It checks no constraint, uniqueness included:
 * ask `findRow` and `findDuplicate` first. Rows are whole, with their generated columns computed.
 */
export class TableWriter {
  /** The rows, with the edits so far. */
  readonly rows: EditBuffer;
  autoIncrement: Integer;
  readonly store: ChunkWriter;
  readonly #codec: RowCodec;
  readonly #indexes: readonly IndexState[];
  readonly #compiler: ExpressionCompiler | undefined;
  /** Present if the table has conflicts or violations. */
  readonly #artifacts: EditBuffer | undefined;
  #table: Table;
  /** Rows added less rows removed, in all and as of `#table`. NaN after `putEntry`, which does not look. */
  #gained = 0;
  #flushedGain = 0;

  /** `name` is for errors. The compiler is needed only by `putEntry`, for an index on a virtual column. */
  constructor(name: string, table: Table, compiler?: ExpressionCompiler) {
    const { schema } = table;
    requireEditable(name, schema);
    this.#table = table;
    this.store = table.store;
    this.#codec = table.codec;
    this.#compiler = compiler;
    this.rows = new EditBuffer(table.rows);
    this.#artifacts = table.artifacts && new EditBuffer(new Artifacts(table).tree);
    this.autoIncrement = table.autoIncrement;
    this.#indexes = schema.indexes.map((index) => ({
      codec: indexCodecOf(schema, index),
      entries: new EditBuffer(table.index(index.name)),
    }));
  }

  get rowCount(): number {
    const pending = this.#gained - this.#flushedGain;
    return Number.isNaN(pending) ? this.flush().rowCount : this.#table.rowCount + pending;
  }

  /** An index's entries, with the edits so far. */
  index(index: Index): EditBuffer {
    return this.#indexState(index).entries;
  }

  /** The stored row with this one's primary key. Its virtual columns are NULL. */
  findRow(row: Row): Row | undefined {
    const key = this.#codec.encodeKey(row, this.store);
    const value = this.rows.get(key);
    if (!value) return undefined;
    // Under a collation the stored key may be spelled otherwise.
    const cursor = this.rows.scan({ low: this.rows.base.boundAt(key, true) });
    return cursor.next() ? this.#codec.decode(cursor.key(), value, this.store) : undefined;
  }

  /** A stored row that equals this one in the index's columns. Its virtual columns are NULL. */
  findDuplicate(index: Index, row: Row): Row | undefined {
    const { codec } = this.#indexState(index);
    const bound = codec.key.bound(codec.indexedValues(row), true, this.store);
    const entry = this.index(index).scan({ low: bound, high: bound });
    if (!entry.next()) return undefined;
    if (!codec.findsRows)
      return this.#searchRows((key, value) => equalBytes(this.#keyMaker(index)(key, value), entry.key()))?.row;
    const key = codec.rowKeyOf(entry.keyBytes, entry.keyStart, entry.keyEnd, this.store);
    const value = this.rows.get(key);
    if (value) return this.#codec.decode(key, value, this.store);
    throw new HistoryError('corrupt', `Index ${index.name} lists a row that is gone. Drop it and create it again.`);
  }

  /** No row may have this key yet. A keyless table gains one more copy. */
  insert(row: Row): void {
    const codec = this.#codec;
    const value = codec.encodeValue(row, this.store);
    const key = codec.keyless ? codec.keyOfValue(value, this.store) : codec.encodeKey(row, this.store);
    const copies = codec.keyless ? this.rows.get(key) : undefined;
    this.rows.put(key, copies ? codec.withCount(copies, codec.countOf(copies) + 1) : value);
    this.#gained++;
    if (copies) return;
    for (const index of this.#indexes) index.entries.put(index.codec.keyOfRow(row, key, this.store), EMPTY_TUPLE);
  }

  /** `row` must be as it is stored. A keyless table loses one copy. */
  delete(row: Row): void {
    const codec = this.#codec;
    const key = codec.keyless ? this.#keylessKey(row) : codec.encodeKey(row, this.store);
    const copies = codec.keyless ? this.rows.get(key) : undefined;
    this.#gained--;
    if (copies && codec.countOf(copies) > 1) {
      this.rows.put(key, codec.withCount(copies, codec.countOf(copies) - 1));
      return;
    }
    this.rows.delete(key);
    for (const index of this.#indexes) index.entries.delete(index.codec.keyOfRow(row, key, this.store));
  }

  update(before: Row, after: Row): void {
    const codec = this.#codec;
    const differs = (column: number) => !isSameValue(before[column], after[column]);
    if (codec.keyless || codec.schema.primaryKey.some(differs)) {
      this.delete(before);
      this.insert(after);
      return;
    }
    const key = codec.encodeKey(after, this.store);
    this.rows.put(key, codec.encodeValue(after, this.store));
    for (const index of this.#indexes) {
      if (!index.codec.index.columns.some(differs)) continue;
      index.entries.delete(index.codec.keyOfRow(before, key, this.store));
      index.entries.put(index.codec.keyOfRow(after, key, this.store), EMPTY_TUPLE);
    }
  }

  /** Sets or deletes an entry whose tuples are already in this table's layout, whatever was there. */
  putEntry(key: Uint8Array, value: Uint8Array | undefined): void {
    const old = this.#indexes.length > 0 ? this.rows.get(key) : undefined;
    for (const { codec, entries } of this.#indexes) {
      const makeKey = this.#keyMaker(codec.index);
      if (old) entries.delete(makeKey(key, old));
      if (value) entries.put(makeKey(key, value), EMPTY_TUPLE);
    }
    this.#gained = Number.NaN;
    if (value) this.rows.put(key, value);
    else this.rows.delete(key);
  }

  /** Marks a conflict or violation as resolved. */
  removeArtifact(id: Uint8Array): void {
    this.#artifacts?.delete(id);
  }

  savepoint(): WriterSavepoint {
    const trees = [this.rows.savepoint()];
    for (const index of this.#indexes) trees.push(index.entries.savepoint());
    return { trees, artifacts: this.#artifacts?.savepoint(), autoIncrement: this.autoIncrement, gained: this.#gained };
  }

  rollbackTo({ trees, artifacts, autoIncrement, gained }: WriterSavepoint): void {
    this.#gained = gained;
    this.rows.rollbackTo(trees[0]);
    if (artifacts) this.#artifacts?.rollbackTo(artifacts);
    for (const [at, index] of this.#indexes.entries()) index.entries.rollbackTo(trees[at + 1]);
    this.autoIncrement = autoIncrement;
  }

  /** Does the long part of `flush` ahead of it. */
  *storeEdits(): Steps<void> {
    yield* this.rows.flushInSteps();
    for (const { entries } of this.#indexes) yield* entries.flushInSteps();
  }

  /** The table with every edit so far. The writer and its savepoints stay usable. */
  flush(): Table {
    const table = this.#table;
    const rows = this.rows.flush();
    const indexes = this.#indexes
      .map(({ codec, entries }) => [codec.index.name, entries.flush()] as const)
      .filter(([name, tree]) => tree !== table.index(name));
    if (rows !== table.rows || indexes.length > 0 || this.autoIncrement !== table.autoIncrement) {
      const gained = this.#gained - this.#flushedGain;
      const rowsGained = Number.isNaN(gained) ? undefined : gained;
      this.#table = table.with({ rows, rowsGained, indexes, autoIncrement: this.autoIncrement });
      this.#flushedGain = this.#gained;
    }
    const artifacts = this.#artifacts && saveUnlessEmpty(this.#artifacts.flush());
    if (artifacts !== table.artifacts) this.#table = this.#table.with({ artifacts });
    return this.#table;
  }

  #indexState({ name }: Index): IndexState {
    return this.#indexes.find(({ codec }) => codec.index.name === name) as IndexState;
  }

  #keyMaker(index: Index): IndexKeyMaker {
    const state = this.#indexState(index);
    state.makeKey ??= state.codec.keyMaker(this.store, this.#compiler);
    return state.makeKey;
  }

  /** A row's id hashes its bytes. An older writer may have encoded the same values otherwise: then search. */
  #keylessKey(row: Row): Uint8Array {
    const codec = this.#codec;
    const key = codec.keyOfValue(codec.encodeValue(row, this.store), this.store);
    if (this.rows.has(key)) return key;
    const found = this.#searchRows((storedKey, value) => {
      const stored = codec.decode(storedKey, value, this.store);
      return codec.schema.columns.every((column, at) => column.virtual || isSameValue(stored[at], row[at]));
    });
    return found?.key ?? key;
  }

  #searchRows(matches: (key: Uint8Array, value: Uint8Array) => boolean): { key: Uint8Array; row: Row } | undefined {
    for (const cursor = this.rows.scan(); cursor.next(); ) {
      const [key, value] = [cursor.key(), cursor.value()];
      if (matches(key, value)) return { key, row: this.#codec.decode(key, value, this.store) };
    }
    return undefined;
  }
}
