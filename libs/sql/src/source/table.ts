import type { Integer, Row, Value } from '@rowhouse/values';
import type { IndexSchema, TableSchema } from './schema.ts';

/**
 * Bounds on the leading columns of an index, in those columns' own types. NULL sorts first, and an empty bound is open.
 * `a = 1 AND b > 5` is low [1, 5] exclusive, high [1] inclusive; `a < 3` is low [null] exclusive, high [3] exclusive.
 */
export interface KeyRange {
  readonly low: readonly Value[];
  readonly lowInclusive: boolean;
  readonly high: readonly Value[];
  readonly highInclusive: boolean;
}

/** What is known about a scan when its statement is compiled. */
export interface ScanShape {
  /** Each row holds these columns, in this order. */
  readonly columns: readonly number[];
  /** One of the schema's indexes: rows come in its order, then in primary key order. Absent: any order. */
  readonly index?: IndexSchema;
  readonly reverse?: boolean;
}

/** What is known only when it runs. */
export interface ScanBounds {
  /**
   * Ascending and disjoint, even in a reverse scan. Absent: every row.
   * An index with prefix lengths may return extra rows, so the engine filters those again.
   */
  readonly ranges?: readonly KeyRange[];
  /** Values that the table's `filterColumns` must equal. A hint: the engine filters again. */
  readonly equalities?: ReadonlyMap<number, Value>;
  /** About how many rows will be read, under a LIMIT or EXISTS. A hint for the first batch's size. */
  readonly expectedRows?: number;
}

/** Gives batches, which with their rows then belong to the caller. An empty batch is a pause. */
export type Scan = (bounds: ScanBounds) => Iterable<Row[]>;

/**
 * Rows are whole, and already converted to the columns' types. The engine checks every constraint first,
 * and never writes to a table while a scan of it is open.
 */
export interface TableWriter {
  /** The stored row that `row` would collide with in this unique index. Not asked when its key holds a NULL. */
  findDuplicate(index: IndexSchema, row: Row): Row | undefined;
  insert(row: Row): void;
  /** The key may change. Without a primary key, this and `delete` act on one of the equal rows. */
  update(before: Row, after: Row): void;
  delete(row: Row): void;
  /** Hands out the next AUTO_INCREMENT value. A rollback does not return it. */
  takeAutoIncrement(): Integer;
  /** Makes sure that later values exceed `used`. */
  passAutoIncrement(used: Integer): void;
}

/**
 * A table as one session sees it. The handle outlives transactions, since compiled statements keep it:
 * each scan and write acts on the session's state at that moment.
 */
export interface Table {
  readonly name: string;
  readonly schema: TableSchema;
  /** Columns whose equality conditions the table wants to hear of, though it has no index on them. */
  readonly filterColumns?: readonly number[];
  /**
   * Whether the name still stands for this table with this schema. Asked before each run of a compiled statement,
   * which is compiled again on `false`, or if the method is absent.
   */
  isCurrent?(): boolean;
  /** Called once for each compiled statement. */
  prepareScan(shape: ScanShape): Scan;
  /** The exact count, where that is cheap. Serves COUNT(*) and the planner's costs. */
  rowCount?(): number;
  /** An estimate, for as long as `rowCount` would have to read many rows. */
  roughRowCount?(): number | undefined;
  /** About how many rows the ranges hold. */
  estimateRows?(index: IndexSchema, ranges: readonly KeyRange[]): number;
  /** The value that the next generated row would get. */
  nextAutoIncrement?(): Integer;
  /** Called once for each run of a statement. Absent on a read-only table; may refuse with its reason. */
  openWriter?(): TableWriter;
}
