import { BIGINT, collationOf, isText } from '@rowhouse/values';
import {
  type Aggregate,
  type Column,
  constant,
  type GroupPlan,
  type Scalar,
  type SortKey,
  type WindowPlan,
} from '../binder/bound.ts';
import { call } from '../binder/calls.ts';
import {
  areSameScalars,
  columnsIn,
  isCall,
  providedBy,
  readsColumn,
  scalarsOf,
  scalarsOfAggregate,
} from '../binder/traverse.ts';
import { partition } from './conditions.ts';
import { COST } from './costs.ts';
import type { Demand, PhysicalPlan, Planner } from './physical.ts';
import { filtered, filteredOrCached, planSorted, withColumnsOf } from './steps.ts';

/** Splits off the conditions that keep or drop whole groups, which may be applied before grouping. */
function splitByKeys(
  node: GroupPlan | WindowPlan,
  keys: readonly Column[],
  conditions: readonly Scalar[],
): [Scalar[], Scalar[]] {
  const provided = providedBy(node);
  // Under a collation that ignores case, a function could tell apart the values of one group.
  const isExact = ({ type }: Column) => !isText(type) || collationOf(type.collation).binary;
  const collationsOf = (args: readonly Scalar[]) =>
    new Set(
      args.flatMap(({ type, coercibility }) =>
        isText(type) ? ((coercibility ?? 0) > 2 ? [] : [type.collation]) : [type.kind],
      ),
    );
  return partition(conditions, (condition) => {
    const comparesKey =
      isCall(condition, '=') &&
      condition.args.every((arg) => arg.kind === 'column' || !readsColumn(arg, (column) => provided.has(column))) &&
      collationsOf(condition.args).size === 1;
    return (
      keys.length > 0 &&
      !readsColumn(
        condition,
        (column) => provided.has(column) && !(keys.includes(column) && (comparesKey || isExact(column))),
      )
    );
  });
}

function countFromTable(node: GroupPlan, aggregates: readonly Aggregate[]): PhysicalPlan | undefined {
  const { input } = node;
  const countsRows = ({ name, args, distinct }: Aggregate) =>
    name === 'count' && !distinct && args.every((arg) => arg.kind === 'column' && !arg.nullable);
  if (input.kind !== 'scan' || !input.table.rowCount || !aggregates.every(countsRows)) return undefined;
  if (input.table.roughRowCount?.() !== undefined) return undefined;
  return { kind: 'count', source: input, columns: aggregates.map(({ column }) => column), rows: 1, cost: COST.seek };
}

/** MIN and MAX read one end of an index each. */
function extremesFromIndexes(
  node: GroupPlan,
  aggregates: readonly Aggregate[],
  planner: Planner,
): PhysicalPlan | undefined {
  if ((node.input.kind === 'filter' ? node.input.input : node.input).kind !== 'scan') return undefined;
  let result: PhysicalPlan | undefined;
  for (const aggregate of aggregates) {
    const [key] = aggregate.args;
    if (aggregate.name !== 'min' && aggregate.name !== 'max') return undefined;
    // These two are indexed by number, but MIN and MAX compare their words.
    if (key.kind !== 'column' || key.type.kind === 'enum' || key.type.kind === 'set') return undefined;
    const order = { keys: [{ key, descending: aggregate.name === 'max' }] };
    const conditions = key.nullable ? [call('is not null', [key], planner.env)] : [];
    const sorted = planner.plan(node.input, { columns: new Set([key]), conditions, order, limit: 1 });
    if (!sorted.ordered) return undefined;
    const estimate = { rows: 1, cost: COST.seek + sorted.cost / Math.max(1, sorted.rows) };
    const input: PhysicalPlan = {
      kind: 'limit',
      input: sorted,
      count: constant(1, BIGINT),
      columns: sorted.columns,
      ...estimate,
    };
    const inner: PhysicalPlan = {
      kind: 'group',
      strategy: 'stream',
      input,
      keys: [],
      carried: [],
      aggregates: [aggregate],
      columns: [aggregate.column],
      ...estimate,
    };
    result = result
      ? {
          kind: 'nestedLoop',
          type: 'inner',
          outer: result,
          inner,
          columns: [...result.columns, aggregate.column],
          rows: 1,
          cost: result.cost + inner.cost,
        }
      : inner;
  }
  return result;
}

/** Aggregates of the same DISTINCT columns read them through a step of its own, which can spill. */
function overDistinctRows(
  node: GroupPlan,
  aggregates: readonly Aggregate[],
  { repeated }: Demand,
  planner: Planner,
): PhysicalPlan | undefined {
  const keys = aggregates[0]?.distinct;
  if (!keys?.every((key) => key.kind === 'column') || !keys.every((key) => providedBy(node.input).has(key)))
    return undefined;
  if (!aggregates.every(({ distinct, orderBy }) => distinct && orderBy.length === 0 && areSameScalars(distinct, keys)))
    return undefined;
  const conditions = keys.filter((key) => key.nullable).map((key) => call('is not null', [key], planner.env));
  const all = planner.plan(node.input, { columns: new Set(keys), conditions, repeated });
  const cost = all.cost + all.rows * COST.hashProbe;
  return {
    kind: 'group',
    strategy: 'stream',
    input: { kind: 'distinct', input: all, keys, columns: all.columns, rows: all.rows, cost },
    keys: [],
    carried: [],
    aggregates: aggregates.map((aggregate) => ({ ...aggregate, distinct: undefined })),
    columns: aggregates.map(({ column }) => column),
    rows: 1,
    cost,
  };
}

/** The group's keys in an order that starts with the demanded one, if that sorts by keys alone. */
function orderMeeting(keys: readonly Column[], { order }: Demand): SortKey[] | undefined {
  if (!order?.keys.every(({ key }) => keys.includes(key))) return undefined;
  const descending = order.keys[0]?.descending ?? false;
  return [
    ...order.keys,
    ...keys.filter((key) => !order.keys.some((term) => term.key === key)).map((key) => ({ key, descending })),
  ];
}

export function planGroup(node: GroupPlan, demand: Demand, planner: Planner): PhysicalPlan {
  const { keys, rollupLevel } = node;
  const [pushed, kept] = splitByKeys(node, rollupLevel ? [] : keys, demand.conditions);
  const wanted = withColumnsOf(kept, demand.columns);
  const aggregates = node.aggregates.filter(({ column }) => wanted.has(column));
  const carried = [...providedBy(node.input)].filter((column) => wanted.has(column));
  // With a correlated condition inside, the rows are no longer the same on each run.
  const finish = (plan: PhysicalPlan) =>
    filteredOrCached(
      plan,
      node,
      { ...demand, conditions: kept, repeated: demand.repeated && pushed.length === 0 },
      planner,
    );
  if (keys.length === 0 && carried.length === 0) {
    const shortcut =
      countFromTable(node, aggregates) ??
      extremesFromIndexes(node, aggregates, planner) ??
      overDistinctRows(node, aggregates, demand, planner);
    if (shortcut) return finish({ ...shortcut, ordered: true });
  }

  const columns = columnsIn([...keys, ...carried, ...aggregates.flatMap(scalarsOfAggregate)]);
  const below: Demand = { columns, conditions: pushed, repeated: demand.repeated };
  const ascending = keys.map((key) => ({ key, descending: false }));
  const meeting = orderMeeting(keys, demand);
  const isDistinct = aggregates.length === 0 && keys.length > 0 && !rollupLevel;
  let input: PhysicalPlan;
  if (rollupLevel || keys.length === 0) input = planSorted(node.input, ascending, below, planner);
  else
    input = planner.plan(node.input, {
      ...below,
      order: { keys: meeting ?? ascending, optional: true },
      limit: isDistinct && !demand.order ? demand.limit : undefined,
    });

  const groups = keys.reduce((count, key) => count * planner.statistics.distinctValues(key), 1);
  const rows = keys.length === 0 ? 1 : Math.min(input.rows, groups);
  const streams = input.ordered || keys.length === 0;
  const cost = input.cost + input.rows * (streams ? COST.evaluate : COST.hashProbe) + rows;
  if (isDistinct && !streams) return finish({ kind: 'distinct', input, keys, columns: input.columns, rows, cost });
  return finish({
    kind: 'group',
    strategy: rollupLevel ? 'rollup' : streams ? 'stream' : 'hash',
    input,
    keys,
    carried,
    aggregates,
    columns: [...carried, ...aggregates.map(({ column }) => column), ...(rollupLevel ? [rollupLevel] : [])],
    ordered: keys.length === 0 || (!rollupLevel && streams && meeting !== undefined),
    rows,
    cost,
  });
}

export function planWindow(node: WindowPlan, demand: Demand, planner: Planner): PhysicalPlan {
  const { partitionBy, orderBy, functions } = node;
  const [pushed, kept] = splitByKeys(node, partitionBy, demand.conditions);
  const columns = withColumnsOf([...kept, ...scalarsOf(node)], demand.columns);
  const keys = [...partitionBy.map((key) => ({ key, descending: false })), ...orderBy];
  const input = planSorted(node.input, keys, { columns, conditions: pushed, repeated: demand.repeated }, planner);
  const plan: PhysicalPlan = {
    kind: 'window',
    input,
    partitionBy,
    orderBy,
    functions,
    columns: [...input.columns, ...functions.map(({ column }) => column)],
    ordered: demand.order?.keys.every(
      (term, at) => term.key === keys[at]?.key && term.descending === keys[at].descending,
    ),
    rows: input.rows,
    cost: input.cost + input.rows * functions.length,
  };
  if (pushed.length > 0) return filtered(plan, kept, planner);
  return filteredOrCached(plan, node, { ...demand, conditions: kept }, planner);
}
