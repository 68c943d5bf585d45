// What the planner makes of a bound plan: every algorithm chosen, and every row's layout.
import type { Value } from '@rowhouse/values';
import type {
  Aggregate,
  Column,
  ExpandPlan,
  Plan,
  Scalar,
  ScanPlan,
  SetPlan,
  SharedTable,
  SortKey,
  WindowFunction,
} from '../binder/bound.ts';
import type { QueryEnvironment } from '../binder/environment.ts';
import type { Probe } from '../expressions/index.ts';
import type { IndexSchema } from '../source/index.ts';
import type { Statistics } from './statistics.ts';

/** The values of one index column that a condition lets through. `value` and `pattern` never read the scanned row. */
export type KeyTest =
  | {
      readonly kind: 'compare';
      readonly operator: '=' | '<=>' | '<' | '<=' | '>' | '>=';
      readonly value: Scalar;
      readonly probe: (value: Value) => Probe | null;
    }
  | { readonly kind: 'null' | 'notNull' }
  | { readonly kind: 'prefix'; readonly pattern: Scalar }
  | { readonly kind: 'all' | 'any'; readonly tests: readonly KeyTest[] };

/** A test for each of an index's leading columns. All but the last let only single values through. */
export type KeySearch = readonly KeyTest[];

/** Rows pair up where `outer` equals `inner`. Both have one type. */
export interface JoinKey {
  readonly outer: Scalar;
  readonly inner: Scalar;
  readonly matchesNull: boolean;
}

export type JoinType = 'inner' | 'left' | 'semi' | 'anti';

export type Operation =
  | {
      readonly kind: 'scan';
      readonly source: ScanPlan;
      readonly index?: IndexSchema;
      readonly reverse?: boolean;
      /** The union of these. Absent: every row. */
      readonly searches?: readonly KeySearch[];
      /** Hints for the table's `filterColumns`. */
      readonly equalities?: ReadonlyMap<number, KeyTest & { kind: 'compare' }>;
      readonly expectedRows?: number;
    }
  /** One row, with the table's row count in each column. */
  | { readonly kind: 'count'; readonly source: ScanPlan }
  | { readonly kind: 'values'; readonly values: readonly (readonly Scalar[])[] }
  | { readonly kind: 'expand'; readonly source: ExpandPlan }
  | { readonly kind: 'filter'; readonly input: PhysicalPlan; readonly conditions: readonly Scalar[] }
  | { readonly kind: 'project'; readonly input: PhysicalPlan; readonly values: readonly Scalar[] }
  /** Runs `inner` for each row of `outer`. The join's conditions are inside it. */
  | { readonly kind: 'nestedLoop'; readonly type: JoinType; readonly outer: PhysicalPlan; readonly inner: PhysicalPlan }
  /** Hashes `inner`, and streams `outer` past it. */
  | {
      readonly kind: 'hashJoin';
      readonly type: JoinType | 'full';
      readonly outer: PhysicalPlan;
      readonly inner: PhysicalPlan;
      readonly keys: readonly JoinKey[];
      readonly conditions: readonly Scalar[];
    }
  /** A filter that is run many times over the same input: it indexes the input once, in memory. */
  | { readonly kind: 'cachedLookup'; readonly input: PhysicalPlan; readonly keys: readonly JoinKey[] }
  /** Its rows are `carried`, then the aggregates, then the ROLLUP level. */
  | {
      readonly kind: 'group';
      readonly input: PhysicalPlan;
      readonly keys: readonly Column[];
      readonly carried: readonly Column[];
      readonly aggregates: readonly Aggregate[];
      /** The last two need equal keys to be adjacent. */
      readonly strategy: 'hash' | 'stream' | 'rollup';
    }
  | { readonly kind: 'distinct'; readonly input: PhysicalPlan; readonly keys: readonly Column[] }
  /** The input is sorted. Its rows gain a column for each function. */
  | {
      readonly kind: 'window';
      readonly input: PhysicalPlan;
      readonly partitionBy: readonly Column[];
      readonly orderBy: readonly SortKey[];
      readonly functions: readonly WindowFunction[];
    }
  /** Only the first rows are kept, as many as the sum of `keep`, if that is present. */
  | {
      readonly kind: 'sort';
      readonly input: PhysicalPlan;
      readonly keys: readonly SortKey[];
      readonly keep?: readonly Scalar[];
    }
  | {
      readonly kind: 'limit';
      readonly input: PhysicalPlan;
      readonly count: Scalar;
      readonly offset?: Scalar;
      readonly countsAll?: boolean;
    }
  | { readonly kind: 'set'; readonly operator: SetPlan['operator']; readonly inputs: readonly PhysicalPlan[] }
  | {
      readonly kind: 'recursive';
      readonly seed: PhysicalPlan;
      readonly step: PhysicalPlan;
      readonly distinct: boolean;
      readonly round: Column;
    }
  | { readonly kind: 'previousRound'; readonly round: Column }
  | { readonly kind: 'shared'; readonly table: SharedTable; readonly input: PhysicalPlan };

export interface Estimate {
  readonly rows: number;
  /** For one whole run. The unit is reading one row in a table scan. */
  readonly cost: number;
}

export type PhysicalPlan = Operation &
  Estimate & {
    /** The layout of its rows. */
    readonly columns: readonly Column[];
    /** Whether they come in the order that was demanded. */
    readonly ordered?: boolean;
  };

export type PhysicalOf<Kind extends Operation['kind']> = PhysicalPlan & { readonly kind: Kind };

/** What a node's parent asks of it. Filters, projections, orders and limits all travel down the plan this way. */
export interface Demand {
  /** Those that the node cannot provide are ignored. */
  readonly columns: ReadonlySet<Column>;
  /** The node must apply them all. They may read outer columns. */
  readonly conditions: readonly Scalar[];
  /** A wish. If the node does not meet it, the parent sorts; or, if it is `optional`, does a little more work. */
  readonly order?: { readonly keys: readonly SortKey[]; readonly optional?: boolean };
  /** About how many rows will be read, if not all. */
  readonly limit?: number;
  /** Whether the node runs many times in a statement, so that work which can be kept is worth keeping. */
  readonly repeated?: boolean;
}

export interface Planner {
  readonly env: QueryEnvironment;
  readonly statistics: Statistics;
  /** True once many alternatives were tried. Nested views multiply them, so from then on each is planned one way. */
  readonly isHurried: boolean;
  plan(node: Plan, demand: Demand): PhysicalPlan;
}

export function physicalInputsOf(plan: PhysicalPlan): readonly PhysicalPlan[] {
  if ('input' in plan) return [plan.input];
  if ('outer' in plan) return [plan.outer, plan.inner];
  if (plan.kind === 'recursive') return [plan.seed, plan.step];
  return plan.kind === 'set' ? plan.inputs : [];
}
