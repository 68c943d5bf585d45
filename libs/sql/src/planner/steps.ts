// The small physical steps that every part of the planner puts on top of a plan.
import { type Column, newColumn, type Output, type Plan, type Scalar, type SortKey } from '../binder/bound.ts';
import { columnsIn, isVolatilePlan, outerColumnsOf, providedBy, runsLong } from '../binder/traverse.ts';
import { partition, readsOnly, splitJoinKeys } from './conditions.ts';
import { COST, sortCost } from './costs.ts';
import type { Demand, JoinKey, PhysicalPlan, Planner } from './physical.ts';

/** How many runs share the cost of filling a cache. */
const ASSUMED_REPEATS = 50;

export function withColumnsOf(scalars: readonly Scalar[], columns: ReadonlySet<Column>): ReadonlySet<Column> {
  return scalars.length === 0 ? columns : columnsIn(scalars, new Set(columns));
}

export function filtered(input: PhysicalPlan, conditions: readonly Scalar[], { statistics }: Planner): PhysicalPlan {
  if (conditions.length === 0) return input;
  const [cheap, costly] = partition(conditions, (condition) => !runsLong(condition));
  const { columns, ordered } = input;
  const cost = input.cost + input.rows * (COST.evaluate + costly.length * COST.seek * statistics.selectivity(cheap));
  const rows = input.rows * statistics.selectivity(conditions);
  return { kind: 'filter', input, conditions: [...cheap, ...costly], columns, ordered, rows, cost };
}

export function projected(input: PhysicalPlan, values: readonly Scalar[], columns: readonly Column[]): PhysicalPlan {
  const isUnchanged =
    values.length === input.columns.length && values.every((value, at) => value === input.columns[at]);
  if (isUnchanged && values === columns) return input;
  const { rows, ordered } = input;
  if (input.kind === 'project' && values.every((value) => value.kind === 'column')) {
    // Choosing among a projection's results needs no second pass, if each is chosen exactly once.
    const sources = values.map((value) => input.columns.indexOf(value));
    const isEachOnce = input.values.every(
      (value, at) =>
        value.kind === 'column' || (sources.includes(at) && sources.indexOf(at) === sources.lastIndexOf(at)),
    );
    if (isEachOnce && !sources.includes(-1))
      return { ...input, values: sources.map((at) => input.values[at]), columns };
  }
  return { kind: 'project', input, values, columns, rows, ordered, cost: input.cost + rows * COST.evaluate };
}

/** A join cannot pause while it reads a row's key, so the step before it runs the subqueries and functions in one. */
export function withKeysComputed(
  input: PhysicalPlan,
  keys: readonly JoinKey[],
  side: 'outer' | 'inner',
): [PhysicalPlan, JoinKey[]] {
  const [values, columns]: [Scalar[], Column[]] = [[...input.columns], [...input.columns]];
  const computed = keys.map((key): JoinKey => {
    if (!runsLong(key[side])) return key;
    const column = newColumn('key', key[side]);
    values.push(key[side]);
    columns.push(column);
    return { ...key, [side]: column };
  });
  return [columns.length === input.columns.length ? input : projected(input, values, columns), computed];
}

/** A plan whose rows are exactly these columns. */
export function planOutput({ plan, columns }: Output, demand: Omit<Demand, 'columns'>, planner: Planner): PhysicalPlan {
  return projected(planner.plan(plan, { ...demand, columns: new Set(columns) }), columns, columns);
}

/** Sorts, unless an index gives the order for less. `keep` is the limit and offset above, if any. */
export function planSorted(
  node: Plan,
  keys: readonly SortKey[],
  demand: Demand,
  planner: Planner,
  keep?: readonly Scalar[],
): PhysicalPlan {
  if (keys.length === 0) return planner.plan(node, { ...demand, order: undefined });
  const columns = withColumnsOf(
    keys.map(({ key }) => key),
    demand.columns,
  );
  const input = planner.plan(node, { ...demand, columns, order: { keys } });
  if (input.ordered) return input;
  const cost = input.cost + sortCost(input.rows, keep && demand.limit);
  return { kind: 'sort', input, keys, keep, columns: input.columns, rows: input.rows, cost };
}

/**
 * Applies conditions that could not be pushed into `node`. If the node runs many times and only the conditions
 * change, its rows are kept and looked up. That is how correlated subqueries avoid a scan for each outer row.
 */
export function filteredOrCached(
  input: PhysicalPlan,
  node: Plan,
  { conditions, repeated, limit }: Demand,
  planner: Planner,
): PhysicalPlan {
  if (!repeated || outerColumnsOf(node).size > 0 || isVolatilePlan(node)) return filtered(input, conditions, planner);
  const provided = providedBy(node);
  const [own, correlated] = partition(conditions, (condition) => readsOnly(condition, provided));
  const { keys, rest } = splitJoinKeys(correlated, provided, planner.env);
  if (keys.length === 0 && limit !== undefined && input.kind === 'scan') return filtered(input, conditions, planner);
  const kept = filtered(input, own, planner);
  const rows = kept.rows * planner.statistics.selectivity(correlated.filter((condition) => !rest.includes(condition)));
  const cost = (kept.cost + kept.rows * COST.hashBuild) / ASSUMED_REPEATS + COST.hashProbe + rows * COST.evaluate;
  const [keyed, readyKeys] = withKeysComputed(kept, keys, 'inner');
  const { columns, ordered } = keyed;
  return filtered({ kind: 'cachedLookup', input: keyed, keys: readyKeys, columns, ordered, rows, cost }, rest, planner);
}
