import type { Column, Scalar } from '../binder/bound.ts';
import type { Table } from '../source/index.ts';

const UNKNOWN_ROW_COUNT = 1000;
/** A table that is empty now is seldom so when a prepared plan runs. */
const LEAST_ROW_COUNT = 4;
/** A join is planned again once a table is this many times larger or smaller. */
const DRIFT_FACTOR = 4;

/** The share of rows that a kind of condition is guessed to keep. */
export const SELECTIVITY = {
  equal: 0.1,
  openRange: 0.18,
  closedRange: 0.03,
  like: 0.1,
  null: 0.05,
  other: 0.5,
} as const;

/** Guesses from row counts and unique keys, which is all that a source must know. */
export class Statistics {
  private readonly rowCounts = new Map<Table, number>();
  /** Set once a join order depends on the counts. A single table's plan holds at any size. */
  decideJoins = false;

  rowCount(table: Table): number {
    let count = this.rowCounts.get(table);
    if (count === undefined) {
      count = countRows(table);
      this.rowCounts.set(table, count);
    }
    return count;
  }

  haveDrifted(): boolean {
    if (!this.decideJoins) return false;
    for (const [table, planned] of this.rowCounts) {
      const now = countRows(table);
      if (now > planned * DRIFT_FACTOR || now * DRIFT_FACTOR < planned) return true;
    }
    return false;
  }

  private keyCount(scalar: Scalar): number {
    if (scalar.kind !== 'column' || !scalar.stored) return 0;
    const { table, position } = scalar.stored;
    const isKey = table.schema.indexes.some(
      ({ unique, columns }) => unique && columns.length === 1 && columns[0] === position,
    );
    return isKey ? this.rowCount(table) : 0;
  }

  distinctValues(column: Column): number {
    const { type, stored } = column;
    if (type.kind === 'enum') return type.members.length;
    if (type.kind === 'integer' && type.boolean) return 2;
    return (
      this.keyCount(column) || Math.max(1 / SELECTIVITY.equal, stored ? Math.sqrt(this.rowCount(stored.table)) : 0)
    );
  }

  /** Where one side is a key, the other is taken to refer to it. */
  equalSelectivity(a: Scalar, b: Scalar): number {
    const guess = (scalar: Scalar) => (scalar.kind === 'column' ? this.distinctValues(scalar) : 0);
    return 1 / (Math.max(this.keyCount(a), this.keyCount(b)) || Math.max(guess(a), guess(b)) || 1 / SELECTIVITY.equal);
  }

  selectivity(conditions: readonly Scalar[]): number {
    return conditions.reduce((share, condition) => share * this.selectivityOf(condition), 1);
  }

  private selectivityOf(condition: Scalar): number {
    if (condition.kind !== 'call') return SELECTIVITY.other;
    const { name, args } = condition;
    switch (name) {
      case '=':
      case '<=>':
        return this.equalSelectivity(args[0], args[1]);
      case 'in':
        return Math.min(SELECTIVITY.other, (args.length - 1) * this.equalSelectivity(args[0], args[1]));
      case '<':
      case '<=':
      case '>':
      case '>=':
        return SELECTIVITY.openRange;
      case 'between':
        return SELECTIVITY.closedRange;
      case 'like':
        return SELECTIVITY.like;
      case 'is null':
        return SELECTIVITY.null;
      case '<>':
      case 'is not null':
        return 1 - SELECTIVITY.null;
      case 'and':
        return this.selectivity(args);
      case 'or':
        return 1 - args.reduce((share, arg) => share * (1 - this.selectivityOf(arg)), 1);
      case 'not':
        return Math.max(SELECTIVITY.null, 1 - this.selectivityOf(args[0]));
      default:
        return SELECTIVITY.other;
    }
  }
}

function countRows(table: Table): number {
  return Math.max(LEAST_ROW_COUNT, table.roughRowCount?.() ?? table.rowCount?.() ?? UNKNOWN_ROW_COUNT);
}
