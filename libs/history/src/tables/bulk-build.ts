import type { ChunkWriter } from '@rowhouse/chunks';
import {
  compareKeys,
  EMPTY_TUPLE,
  ENTRIES_PER_STEP,
  EntrySorter,
  fieldBytes,
  type Steps,
  Tree,
  TreeBuilder,
} from '@rowhouse/prolly';
import type { Row } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { Index, Schema } from '../schema/schema.ts';
import { indexCodecOf } from './index-codec.ts';
import { rowCodecOf } from './row-codec.ts';

/** Two rows share a primary key, or the key of a unique index. */
export class DuplicateKeyError extends HistoryError {
  /** Absent for the primary key. */
  readonly index: Index | undefined;
  /** The shared values, in the key's order. */
  readonly values: Row;

  constructor(index: Index | undefined, values: Row) {
    super(
      'duplicate-key',
      `Two rows have the same ${index ? `key in ${index.name}` : 'primary key'}. Change or remove one.`,
    );
    this.index = index;
    this.values = values;
  }
}

export interface IndexBuildOptions {
  /** Needed for an index on a virtual column. */
  readonly compiler?: ExpressionCompiler | undefined;
  /** Throws `DuplicateKeyError` when a unique index would hold a key twice. */
  readonly refuseDuplicates?: boolean;
}

/** Builds an index from a table's rows, by sorting in bounded memory. */
export function* buildIndex(schema: Schema, rows: Tree, index: Index, options: IndexBuildOptions = {}): Steps<Tree> {
  const { store } = rows;
  const codec = indexCodecOf(schema, index);
  const rowCodec = rowCodecOf(schema);
  const makeKey = codec.keyMakerInPlace(store, options.compiler);
  const unique = index.unique && options.refuseDuplicates;
  const sameValues = codec.key.orderOf(index.columns.length);
  const refuseUnlessNull = (key: Uint8Array): void => {
    if (index.columns.some((_, field) => fieldBytes(key, field) === undefined)) return;
    throw new DuplicateKeyError(index, codec.key.decode(key, store).slice(0, index.columns.length));
  };

  const sorter = new EntrySorter(store, codec.format);
  try {
    let seen = 0;
    for (const cursor = rows.scan(); cursor.next(); ) {
      const key = makeKey(
        cursor.keyBytes,
        cursor.keyStart,
        cursor.keyEnd,
        cursor.valueBytes,
        cursor.valueStart,
        cursor.valueEnd,
      );
      if (unique && rowCodec.countOf(cursor.valueBytes, cursor.valueStart) > 1) refuseUnlessNull(key);
      sorter.add(key, EMPTY_TUPLE);
      if (++seen % ENTRIES_PER_STEP === 0) yield;
    }
    const builder = new TreeBuilder(store, codec.format);
    let previous: Uint8Array | undefined;
    for (const cursor = sorter.scan(); cursor.next(); ) {
      const key = unique || !codec.findsRows ? cursor.key() : undefined;
      if (unique && key && previous && compareKeys(sameValues, previous, key, store) === 0) refuseUnlessNull(key);
      // Rows share an entry only when the index cuts their primary keys short.
      if (codec.findsRows || !key || !previous || compareKeys(codec.format.order, previous, key, store) !== 0)
        builder.addEntry(cursor);
      previous = key;
      if (++seen % ENTRIES_PER_STEP === 0) yield;
    }
    return new Tree(store, codec.format, builder.finish());
  } finally {
    sorter.close();
  }
}

/** Builds a table's row tree from whole rows in any order. Throws `DuplicateKeyError`. */
export function* buildRows(store: ChunkWriter, schema: Schema, rows: Iterable<Row>): Steps<Tree> {
  const codec = rowCodecOf(schema);
  const sorter = new EntrySorter(store, codec.format);
  try {
    let seen = 0;
    for (const row of rows) {
      const value = codec.encodeValue(row, store);
      sorter.add(codec.keyless ? codec.keyOfValue(value, store) : codec.encodeKey(row, store), value);
      if (++seen % ENTRIES_PER_STEP === 0) yield;
    }
    const builder = new TreeBuilder(store, codec.format);
    let held: { key: Uint8Array; value: Uint8Array; copies: number } | undefined;
    const release = (): void => {
      if (held) builder.add(held.key, held.copies > 1 ? codec.withCount(held.value, held.copies) : held.value);
    };
    for (const { key, value } of sorter.sorted()) {
      if (held && compareKeys(codec.format.order, held.key, key, store) === 0) {
        if (!codec.keyless) throw new DuplicateKeyError(undefined, codec.key.decode(key, store));
        held.copies++;
      } else {
        release();
        held = { key, value: value as Uint8Array, copies: 1 };
      }
      if (++seen % ENTRIES_PER_STEP === 0) yield;
    }
    release();
    return new Tree(store, codec.format, builder.finish());
  } finally {
    sorter.close();
  }
}
