// What the binder makes of a query: every name resolved, every type known. Scalars and plans hold each other.
import type { SqlType, Value } from '@rowhouse/values';
import type { Evaluator, Operand, ResolvedAggregate, Volatility } from '../expressions/index.ts';
import type { IndexHint } from '../parser/ast/index.ts';
import type { Table } from '../source/index.ts';

/** Known by identity. One plan node makes it, and every node above may read it; positions in rows come later. */
export interface Column extends Operand {
  readonly kind: 'column';
  /** For printing only. */
  readonly label: string;
  /** Turns true when an outer join or ROLLUP above may blank the column. */
  nullable: boolean;
  readonly stored?: { readonly table: Table; readonly position: number };
}

export interface Constant extends Operand {
  readonly kind: 'constant';
  readonly constant: Value;
}

/** An operator, a function, or, without arguments, a parameter or variable. Equal names mean equal operations. */
export interface Call extends Operand {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Scalar[];
  readonly volatility: Volatility;
  readonly runsLong?: boolean;
  readonly build: (args: readonly Evaluator[]) => Evaluator;
}

/** `value` is read on the plan's rows. `scalar` gives the only row's; `any` is their OR; `exists` ignores it. */
export interface Subquery extends Operand {
  readonly kind: 'subquery';
  readonly form: 'scalar' | 'any' | 'exists';
  readonly plan: Plan;
  readonly value: Scalar;
}

export type Scalar = Column | Constant | Call | Subquery;

export interface Computed {
  readonly column: Column;
  readonly value: Scalar;
}

export interface SortKey<Key extends Scalar = Column> {
  readonly key: Key;
  readonly descending: boolean;
}

export interface Aggregate {
  readonly column: Column;
  readonly name: string;
  readonly args: readonly Scalar[];
  /** The values whose repeats are skipped. */
  readonly distinct?: readonly Scalar[];
  readonly orderBy: readonly SortKey<Scalar>[];
  readonly resolved: ResolvedAggregate;
}

export type FrameEdge =
  | { readonly kind: 'unbounded' }
  /** The current row's first or last peer. */
  | { readonly kind: 'peer' }
  | { readonly kind: 'rows'; readonly offset: Scalar; readonly sign: 1 | -1 }
  /** Where another row's `key` reaches the current row's `limit`. Both have one type. */
  | { readonly kind: 'range'; readonly key: Scalar; readonly limit: Scalar };

export interface WindowFunction {
  readonly column: Column;
  readonly name: string;
  readonly args: readonly Scalar[];
  readonly aggregate?: ResolvedAggregate;
  readonly start: FrameEdge;
  readonly end: FrameEdge;
}

/** A plan with the columns that count as its result, in order. */
export interface Output {
  readonly plan: Plan;
  readonly columns: readonly Column[];
}

export interface ScanPlan {
  readonly kind: 'scan';
  readonly table: Table;
  readonly alias: string;
  /** One for each of the table's. */
  readonly columns: readonly Column[];
  readonly hints?: readonly IndexHint[];
}

export interface ValuesPlan {
  readonly kind: 'values';
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Scalar[])[];
}

/** Rows made from one value, as by JSON_TABLE. */
export interface ExpandPlan {
  readonly kind: 'expand';
  readonly name: string;
  readonly columns: readonly Column[];
  readonly args: readonly Scalar[];
  readonly expand: (args: readonly Value[]) => Iterable<Value[]>;
}

/** The right side may read the left's columns, as LATERAL does. */
export interface JoinPlan {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'full';
  readonly left: Plan;
  readonly right: Plan;
  readonly on?: Scalar;
  /** The left side must be read first. */
  readonly straight?: boolean;
}

/** Also DISTINCT. Any other column of the input has the value of its group's first row. */
export interface GroupPlan {
  readonly kind: 'group';
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly aggregates: readonly Aggregate[];
  /** With ROLLUP: how many leading keys the row is grouped by. */
  readonly rollupLevel?: Column;
}

export interface WindowPlan {
  readonly kind: 'window';
  readonly input: Plan;
  readonly partitionBy: readonly Column[];
  readonly orderBy: readonly SortKey[];
  readonly functions: readonly WindowFunction[];
}

export interface LimitPlan {
  readonly kind: 'limit';
  readonly input: Plan;
  readonly count: Scalar;
  readonly offset?: Scalar;
  /** SQL_CALC_FOUND_ROWS: read on past the limit, to count. */
  readonly countsAll?: boolean;
}

/** `union` keeps duplicates and takes any number of inputs; the others take two. */
export interface SetPlan {
  readonly kind: 'set';
  readonly operator: 'union' | 'intersect' | 'intersect all' | 'except' | 'except all';
  readonly inputs: readonly Output[];
  readonly columns: readonly Column[];
}

/** `step` reads the last round's rows through a `previousRound` node with the same `round`. */
export interface RecursivePlan {
  readonly kind: 'recursive';
  readonly seed: Output;
  readonly step: Output;
  readonly distinct: boolean;
  /** Stands for the changing rows, so that what reads them counts as correlated and is never cached. */
  readonly round: Column;
  readonly columns: readonly Column[];
}

/** A WITH table. One that is read more than once is computed once. */
export interface SharedTable extends Output {
  readonly name: string;
  references: number;
}

export type Plan =
  | ScanPlan
  | ValuesPlan
  | ExpandPlan
  | JoinPlan
  | GroupPlan
  | WindowPlan
  | LimitPlan
  | SetPlan
  | RecursivePlan
  | { readonly kind: 'filter'; readonly input: Plan; readonly condition: Scalar }
  /** Adds columns to its input's. */
  | { readonly kind: 'compute'; readonly input: Plan; readonly items: readonly Computed[] }
  | { readonly kind: 'sort'; readonly input: Plan; readonly keys: readonly SortKey[] }
  | { readonly kind: 'previousRound'; readonly round: Column; readonly columns: readonly Column[] }
  | { readonly kind: 'shared'; readonly table: SharedTable; readonly columns: readonly Column[] };

export function newColumn(label: string, { type, nullable, coercibility }: Operand): Column {
  return { kind: 'column', label, type, nullable, coercibility };
}

export function constant(value: Value, type: SqlType): Constant {
  return { kind: 'constant', constant: value, type, nullable: value === null };
}

export function withComputed(input: Plan, items: readonly Computed[]): Plan {
  return items.length === 0 ? input : { kind: 'compute', input, items };
}
