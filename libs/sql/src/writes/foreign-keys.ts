import { comparatorFor, formatValue, isSameValue, type Row, type Value } from '@rowhouse/values';
import type { FoundTable } from '../engine/catalog.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import type { SqlError } from '../errors.ts';
import { converter } from '../expressions/index.ts';
import type { ColumnSchema } from '../source/index.ts';
import { columnPosition, type ForeignKeySchema, type Table } from '../source/index.ts';
import { foreignKeyViolation } from './errors.ts';

type RowFinder = (values: Value[], expectedRows?: number) => Iterable<Row[]>;

/** A foreign key seen from one of its ends: `own` are the key's columns here, and `other` is the table at the far end. */
export class ForeignKeyEnd {
  readonly key: ForeignKeySchema;
  readonly own: readonly number[];
  readonly other: FoundTable | undefined;
  readonly otherColumns: readonly number[];
  readonly #databaseName: string;
  readonly #columns: readonly ColumnSchema[];
  readonly #find: RowFinder;

  constructor(key: ForeignKeySchema, side: 'child' | 'parent', here: FoundTable, context: StatementContext) {
    const { database } = here;
    this.#columns = here.table.schema.columns;
    const isChild = side === 'child';
    const table = database.table(isChild ? key.parentTable : key.table);
    const positions = (of: Table, names: readonly string[]): number[] =>
      names.map((name) => columnPosition(of.schema, name));
    this.key = key;
    this.#databaseName = database.name;
    this.own = positions(here.table, isChild ? key.columns : key.parentColumns);
    this.other = table && { database, table, temporary: false };
    this.otherColumns = table ? positions(table, isChild ? key.parentColumns : key.columns) : [];
    if (!table || this.otherColumns.includes(-1)) {
      context.catalog.dependOn(() => false);
      this.#find = () => [];
      return;
    }
    context.catalog.dependOnTable(table);
    const converters = this.own.map((column, i) =>
      converter(here.table.schema.columns[column].type, table.schema.columns[this.otherColumns[i]].type, context),
    );
    const find = rowFinder(table, this.otherColumns, isChild ? this.otherColumns : [...table.schema.columns.keys()]);
    this.#find = (values, expectedRows) =>
      find(
        values.map((value, i) => converters[i](value)),
        expectedRows,
      );
  }

  isChanged(before: Row, after: Row): boolean {
    return this.own.some((column) => !isSameValue(before[column], after[column]));
  }

  /** The rows at the far end with this row's key. A child's rows are whole. */
  matches(row: Row): Iterable<Row[]> {
    const values = this.own.map((column) => row[column]);
    return values.includes(null) ? [] : this.#find(values);
  }

  /** `undefined` if the row's key holds a NULL. */
  hasMatch(row: Row): boolean | undefined {
    const values = this.own.map((column) => row[column]);
    if (values.includes(null)) return undefined;
    for (const batch of this.#find(values, 1)) if (batch.length > 0) return true;
    return false;
  }

  /** MySQL's message leaves the key out, so it goes along for the dialects that name it. */
  violation(code: number, row: Row): SqlError & { readonly brokenKey: string } {
    const columns = this.own.map((column) => this.#columns[column]);
    const values = columns.map(({ type }, at) => formatValue(row[this.own[at]], type));
    const brokenKey = `(${columns.map(({ name }) => name).join(', ')})=(${values.join(', ')})`;
    return Object.assign(foreignKeyViolation(code, this.#databaseName, this.key), { brokenKey });
  }
}

/** Finds rows by their values in `keyColumns`, through an index where one starts with those. */
function rowFinder(table: Table, keyColumns: readonly number[], columns: readonly number[]): RowFinder {
  const index = table.schema.indexes.find(
    (index) => !index.kind && keyColumns.every((column, i) => index.columns[i] === column && !index.prefixLengths?.[i]),
  );
  const scan = table.prepareScan({ columns, index });
  const parts = keyColumns.map((column) => ({
    at: columns.indexOf(column),
    compare: comparatorFor(table.schema.columns[column].type),
  }));
  return function* find(values, expectedRows) {
    const ranges = index && [{ low: values, lowInclusive: true, high: values, highInclusive: true }];
    for (const batch of scan({ ranges, expectedRows: index && expectedRows }))
      yield batch.filter((row) => parts.every(({ at, compare }, i) => compare(row[at], values[i]) === 0));
  };
}
