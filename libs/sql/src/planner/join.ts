import type { Column, JoinPlan, Plan } from '../binder/bound.ts';
import { columnsIn, outerColumnsOf, providedBy } from '../binder/traverse.ts';
import { SqlError } from '../errors.ts';
import { isNeverTrue, splitCondition, splitJoinKeys } from './conditions.ts';
import { COST, costUnder } from './costs.ts';
import { flatten, type JoinGraph, joinGraphOf } from './join-graph.ts';
import { type Joined, JoinSearch } from './join-order.ts';
import type { Demand, JoinKey, PhysicalPlan, Planner } from './physical.ts';
import { filtered, withColumnsOf, withKeysComputed } from './steps.ts';

const MAX_JOINED_TABLES = 256;

function hashSides(
  outer: PhysicalPlan,
  inner: PhysicalPlan,
  given: readonly JoinKey[],
): [PhysicalPlan, PhysicalPlan, JoinKey[]] {
  const [first, halfway] = withKeysComputed(outer, given, 'outer');
  const [second, keys] = withKeysComputed(inner, halfway, 'inner');
  return [first, second, keys];
}

function assemble(joined: Joined, wanted: ReadonlySet<Column>, ordered: boolean, planner: Planner): PhysicalPlan {
  if (!joined.earlier) return joined.first;
  const { approach, method, cost } = joined;
  const { type, member, matching, afterwards, lookup, hash } = approach;
  const kept = withColumnsOf(afterwards, wanted);
  const outer = assemble(
    joined.earlier,
    columnsIn([...matching, ...outerColumnsOf(member.plan)], new Set(kept)),
    ordered,
    planner,
  );
  const shape = (first: PhysicalPlan, second: PhysicalPlan) => {
    // A semi or anti join passes its outer rows on as they are.
    const columns =
      type === 'semi' || type === 'anti'
        ? first.columns
        : [...first.columns, ...second.columns].filter((column) => kept.has(column));
    return { type, outer: first, inner: second, columns, rows: joined.rows / approach.kept, cost, ordered };
  };
  let plan: PhysicalPlan;
  if (method === 'lookup' || !hash) {
    plan = { kind: 'nestedLoop', ...shape(outer, lookup as PhysicalPlan) };
  } else {
    const swap = (key: JoinKey): JoinKey => ({ ...key, outer: key.inner, inner: key.outer });
    const [first, second, keys] =
      method === 'hash' ? hashSides(outer, hash.inner, hash.keys) : hashSides(hash.inner, outer, hash.keys.map(swap));
    plan = { kind: 'hashJoin', keys, conditions: hash.rest, ...shape(first, second) };
  }
  return filtered(plan, afterwards, planner);
}

/** The best join that streams its first member, in the demanded order if there is one. */
function searchStreaming(graph: JoinGraph, demand: Demand, planner: Planner): Joined | undefined {
  const { order, limit } = demand;
  if (planner.isHurried || (order ? order.optional : limit === undefined)) return undefined;
  const search = new JoinSearch(graph, demand, true, planner);
  const starts = graph.members
    .filter(
      ({ type, plan }) => type === 'inner' && (!order || order.keys.every(({ key }) => providedBy(plan).has(key))),
    )
    .flatMap((member) => search.start(member, { order, limit }) ?? [])
    .filter((start) => !order || (!start.earlier && start.first.ordered));
  return starts.length > 0 ? search.complete(starts) : undefined;
}

/** Plans a tree of filters, inner joins and left joins. */
export function planJoins(node: Plan, demand: Demand, planner: Planner): PhysicalPlan {
  const flattened = flatten(node, demand.conditions);
  const { parts, conditions } = flattened;
  if (conditions.some(isNeverTrue)) {
    const columns = [...providedBy(node)].filter((column) => demand.columns.has(column));
    return { kind: 'values', values: [], columns, ordered: true, rows: 0, cost: 0 };
  }
  if (parts.length === 1) return planner.plan(parts[0].plan, { ...demand, conditions });

  if (parts.length > MAX_JOINED_TABLES) {
    throw new SqlError(1116, `Too many tables; Rowhouse can only use ${MAX_JOINED_TABLES} tables in a join`);
  }
  planner.statistics.decideJoins = true;
  const graph = joinGraphOf(flattened);
  const search = new JoinSearch(graph, demand, false, planner);
  const best = search.complete(graph.members.flatMap((member) => search.start(member) ?? [])) as Joined;
  const streaming = searchStreaming(graph, demand, planner);
  // A hash join reads all of its inner side, however few rows are wanted.
  const bestCost = demand.order ? costUnder(demand, best, false) : best.cost;
  if (streaming && costUnder(demand, streaming, true) < bestCost)
    return assemble(streaming, demand.columns, true, planner);
  return { ...assemble(best, demand.columns, false, planner), ordered: false };
}

export function planFullJoin(node: JoinPlan, demand: Demand, planner: Planner): PhysicalPlan {
  const on = splitCondition(node.on);
  const kept = withColumnsOf(demand.conditions, demand.columns);
  const [left, right] = [node.left, node.right].map((side) =>
    planner.plan(side, { columns: withColumnsOf(on, kept), conditions: [] }),
  );
  const { keys: split, rest } = splitJoinKeys(on, providedBy(node.right), planner.env);
  const [outer, inner, keys] = hashSides(left, right, split);
  const columns = [...outer.columns, ...inner.columns].filter((column) => kept.has(column));
  const rows = Math.max(outer.rows + inner.rows, outer.rows * inner.rows * planner.statistics.selectivity(on));
  const cost = outer.cost + inner.cost + inner.rows * COST.hashBuild + rows;
  return filtered(
    { kind: 'hashJoin', type: 'full', outer, inner, keys, conditions: rest, columns, rows, cost },
    demand.conditions,
    planner,
  );
}
