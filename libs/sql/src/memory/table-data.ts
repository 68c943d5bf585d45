import { BIGINT, type Integer, isSameValue, type Row } from '@rowhouse/values';
import { type IndexSchema, type KeyRange, primaryKeyOf, type TableSchema } from '../source/index.ts';
import { type KeyPart, RowIndex } from './row-index.ts';

/** Shared by every version of a table, so that a rollback returns no value. */
export interface Counters {
  autoIncrement: Integer;
  rowId: number;
}

/**
 * A table's rows, held once in each index. Without a primary key, a row gains a last field that counts insertions,
 * and two more indexes follow the schema's: by that count, and by every column, which finds a row to delete.
 */
export class TableData {
  readonly name: string;
  readonly schema: TableSchema;
  readonly counters: Counters;
  readonly #indexes: readonly RowIndex[];
  readonly #keyless: boolean;

  constructor(name: string, schema: TableSchema, counters: Counters, indexes = emptyIndexes(schema)) {
    this.name = name;
    this.schema = schema;
    this.counters = counters;
    this.#indexes = indexes;
    this.#keyless = !primaryKeyOf(schema);
  }

  get size(): number {
    return this.#indexes[0].size;
  }

  copy(name = this.name): TableData {
    return new TableData(
      name,
      this.schema,
      this.counters,
      this.#indexes.map((index) => index.copy()),
    );
  }

  #indexFor(index: IndexSchema | undefined): RowIndex {
    if (index) return this.#indexes[this.schema.indexes.findIndex(({ name }) => name === index.name)];
    return this.#indexes[this.#keyless ? this.schema.indexes.length : 0];
  }

  rows(index?: IndexSchema, ranges?: readonly KeyRange[], reverse?: boolean): Generator<Row> {
    return this.#indexFor(index).rows(ranges, reverse);
  }

  findDuplicate(index: IndexSchema, row: Row): Row | undefined {
    const [found] = this.#indexFor(index).matching(row, index.columns.length);
    return found?.slice(0, this.schema.columns.length);
  }

  insert(row: Row, rowId = this.counters.rowId++): void {
    const stored = this.#keyless ? [...row, rowId] : [...row];
    for (const index of this.#indexes) index.add(stored);
  }

  update(before: Row, after: Row): void {
    this.insert(after, this.delete(before).at(-1) as number);
  }

  delete(row: Row): Row {
    const stored = this.#keyless ? this.#findKeyless(row) : row;
    for (const index of this.#indexes) index.remove(stored);
    return stored;
  }

  #findKeyless(row: Row): Row {
    for (const stored of this.#indexes[this.#indexes.length - 1].matching(row, row.length)) {
      if (row.every((value, column) => isSameValue(value, stored[column]))) return stored;
    }
    throw new Error(`Table ${this.name} does not hold the row to be removed`);
  }
}

function emptyIndexes(schema: TableSchema): RowIndex[] {
  const partsOf = (index: Pick<IndexSchema, 'columns' | 'prefixLengths'>): KeyPart[] =>
    index.columns.map((column, i) => ({
      column,
      type: schema.columns[column].type,
      prefixLength: index.prefixLengths?.[i],
    }));
  const primaryKey = primaryKeyOf(schema);
  const identity = primaryKey ? partsOf(primaryKey) : [{ column: schema.columns.length, type: BIGINT }];
  const keys = schema.indexes.map((index) => (index === primaryKey ? [] : partsOf(index)));
  if (!primaryKey) keys.push([], partsOf({ columns: [...schema.columns.keys()] }));
  return keys.map((parts) => new RowIndex([...parts, ...identity]));
}
