import { comparatorFor, isSameValue, type Row, type Value } from '@rowhouse/values';
import type { FoundTable } from '../engine/catalog.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import type { SqlError } from '../errors.ts';
import { converter } from '../expressions/index.ts';
import { columnPosition, type ForeignKeySchema, type Table } from '../source/index.ts';
import { foreignKeyViolation } from './errors.ts';

/** A foreign key seen from one of its ends: `own` are the key's columns here, and `other` is the table at the far end. */
export class ForeignKeyEnd {
  readonly key: ForeignKeySchema;
  readonly own: readonly number[];
  readonly other: FoundTable | undefined;
  readonly otherColumns: readonly number[];
  readonly #databaseName: string;
  readonly #find: (values: Value[], limit: number) => Row[];

  constructor(key: ForeignKeySchema, side: 'child' | 'parent', here: FoundTable, context: StatementContext) {
    const { database } = here;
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
    this.#find = (values, limit) =>
      find(
        values.map((value, i) => converters[i](value)),
        limit,
      );
  }

  isChanged(before: Row, after: Row): boolean {
    return this.own.some((column) => !isSameValue(before[column], after[column]));
  }

  /** The rows at the far end with this row's key; `undefined` if the key holds a NULL. A child's rows are whole. */
  matches(row: Row, limit: number): Row[] | undefined {
    const values = this.own.map((column) => row[column]);
    return values.includes(null) ? undefined : this.#find(values, limit);
  }

  violation(code: number): SqlError {
    return foreignKeyViolation(code, this.#databaseName, this.key);
  }
}

/** Finds rows by their values in `keyColumns`, through an index where one starts with those. */
function rowFinder(
  table: Table,
  keyColumns: readonly number[],
  columns: readonly number[],
): (values: Value[], limit: number) => Row[] {
  const index = table.schema.indexes.find(
    (index) => !index.kind && keyColumns.every((column, i) => index.columns[i] === column && !index.prefixLengths?.[i]),
  );
  const scan = table.prepareScan({ columns, index });
  const parts = keyColumns.map((column) => ({
    at: columns.indexOf(column),
    compare: comparatorFor(table.schema.columns[column].type),
  }));
  return (values, limit) => {
    const ranges = index && [{ low: values, lowInclusive: true, high: values, highInclusive: true }];
    const found: Row[] = [];
    for (const batch of scan({ ranges, expectedRows: index && limit === 1 ? 1 : undefined })) {
      for (const row of batch) {
        if (parts.every(({ at, compare }, i) => compare(row[at], values[i]) === 0) && found.push(row) >= limit)
          return found;
      }
    }
    return found;
  };
}
