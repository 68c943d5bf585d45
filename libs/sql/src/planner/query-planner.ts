import type {
  Column,
  Computed,
  LimitPlan,
  Output,
  Plan,
  Scalar,
  SetPlan,
  SharedTable,
  Subquery,
} from '../binder/bound.ts';
import type { QueryEnvironment } from '../binder/environment.ts';
import {
  columnsIn,
  isVolatile,
  isVolatilePlan,
  outerColumnsOf,
  providedBy,
  subqueriesIn,
  substitute,
} from '../binder/traverse.ts';
import { partition } from './conditions.ts';
import { COST } from './costs.ts';
import { planGroup, planWindow } from './group.ts';
import { planFullJoin, planJoins } from './join.ts';
import type { Demand, PhysicalPlan, Planner } from './physical.ts';
import { planScan } from './scan.ts';
import { Statistics } from './statistics.ts';
import { filtered, filteredOrCached, planOutput, planSorted, projected, withColumnsOf } from './steps.ts';

/** Guesses for what is known only at run time. */
const ASSUMED = { limit: 50, expandedRows: 10, rounds: 10, rowsInRound: 10 } as const;

const PLANNING_BUDGET = 5000;

/** Plans top-down: each node is asked for what its parent needs, and passes on to its inputs what it can. */
export class QueryPlanner implements Planner {
  readonly env: QueryEnvironment;
  readonly statistics = new Statistics();
  private readonly subplans = new Map<Subquery, PhysicalPlan>();
  private readonly sharedPlans = new Map<SharedTable, PhysicalPlan>();

  private nodesPlanned = 0;

  constructor(env: QueryEnvironment) {
    this.env = env;
  }

  get isHurried(): boolean {
    return this.nodesPlanned > PLANNING_BUDGET;
  }

  output(output: Output): PhysicalPlan {
    return planOutput(output, { conditions: [] }, this);
  }

  /** Planned when first asked for, since a subquery may instead become a join. */
  subplan(subquery: Subquery): PhysicalPlan {
    let plan = this.subplans.get(subquery);
    if (!plan) {
      const limit = subquery.form === 'exists' ? 1 : undefined;
      const repeated = outerColumnsOf(subquery.plan).size > 0;
      plan = this.plan(subquery.plan, { columns: columnsIn([subquery.value]), conditions: [], limit, repeated });
      this.subplans.set(subquery, plan);
    }
    return plan;
  }

  plan(node: Plan, demand: Demand): PhysicalPlan {
    if (++this.nodesPlanned % PLANNING_BUDGET === 0) this.env.checkInterrupt();
    if (!demand.conditions.some(isVolatile)) return this.planNode(node, demand);
    const [volatile, stable] = partition(demand.conditions, isVolatile);
    const columns = withColumnsOf(volatile, demand.columns);
    return filtered(this.planNode(node, { ...demand, columns, conditions: stable }), volatile, this);
  }

  private planNode(node: Plan, demand: Demand): PhysicalPlan {
    switch (node.kind) {
      case 'scan':
        return planScan(node, demand, this);
      case 'filter':
        return isVolatile(node.condition) ? this.planVolatileFilter(node, demand) : planJoins(node, demand, this);
      case 'join':
        return node.type === 'full' ? planFullJoin(node, demand, this) : planJoins(node, demand, this);
      case 'compute':
        return this.planCompute(node.input, node.items, demand);
      case 'group':
        return planGroup(node, demand, this);
      case 'window':
        return planWindow(node, demand, this);
      case 'sort':
        return this.planSort(node, demand);
      case 'limit':
        return this.planLimit(node, demand);
      case 'set':
        return this.planSet(node, demand);
      case 'shared':
        return this.planShared(node, demand);
      case 'values': {
        const { columns, rows } = node;
        return filtered(
          { kind: 'values', values: rows, columns, ordered: rows.length < 2, rows: rows.length, cost: rows.length },
          demand.conditions,
          this,
        );
      }
      case 'expand':
        return filtered(
          {
            kind: 'expand',
            source: node,
            columns: node.columns,
            rows: ASSUMED.expandedRows,
            cost: ASSUMED.expandedRows,
          },
          demand.conditions,
          this,
        );
      case 'previousRound':
        return filtered({ ...node, rows: ASSUMED.rowsInRound, cost: ASSUMED.rowsInRound }, demand.conditions, this);
      case 'recursive': {
        const seed = planOutput(node.seed, { conditions: [], repeated: demand.repeated }, this);
        const step = planOutput(node.step, { conditions: [], repeated: true }, this);
        const estimate = { rows: seed.rows + step.rows * ASSUMED.rounds, cost: seed.cost + step.cost * ASSUMED.rounds };
        return filteredOrCached({ ...node, seed, step, ...estimate }, node, demand, this);
      }
    }
  }

  /** The stable conjuncts still reach the indexes. The others see each row that those leave. */
  private planVolatileFilter(node: Plan & { kind: 'filter' }, demand: Demand): PhysicalPlan {
    const conjuncts =
      node.condition.kind === 'call' && node.condition.name === 'and' ? node.condition.args : [node.condition];
    const columns = withColumnsOf(demand.conditions, demand.columns);
    return filtered(this.plan(node.input, { ...demand, columns, conditions: conjuncts }), demand.conditions, this);
  }

  private planCompute(node: Plan, items: readonly Computed[], demand: Demand): PhysicalPlan {
    const hasEffects = items.some(({ value }) => isVolatile(value));
    // A subquery is worth computing once, above the filter's input, not again inside it.
    const [cheap, costly] = partition(items, ({ value }) => subqueriesIn([value]).length === 0);
    const values = new Map(cheap.map(({ column, value }) => [column, value]));
    const [pushed, kept]: Scalar[][] = [[], []];
    for (const condition of demand.conditions) {
      const read = columnsIn([condition]);
      const lowered =
        hasEffects || costly.some(({ column }) => read.has(column)) ? undefined : substitute(condition, values);
      if (lowered) pushed.push(lowered);
      else kept.push(condition);
    }
    const wanted = withColumnsOf(kept, demand.columns);
    const computed = items.filter(({ column, value }) => wanted.has(column) || isVolatile(value));
    // A counter such as `@n := @n + 1` must see the rows in the order that its own query gives them.
    const dropsOrder = demand.order?.keys.some(({ key }) => hasEffects || items.some(({ column }) => column === key));
    const input = this.plan(node, {
      columns: withColumnsOf(
        computed.map(({ value }) => value),
        wanted,
      ),
      conditions: pushed,
      order: dropsOrder ? undefined : demand.order,
      limit: dropsOrder ? undefined : demand.limit,
      repeated: demand.repeated,
    });
    const passed = input.columns.filter((column) => wanted.has(column));
    const plan =
      computed.length === 0
        ? input
        : projected(
            input,
            [...passed, ...computed.map(({ value }) => value)],
            [...passed, ...computed.map(({ column }) => column)],
          );
    return filtered(dropsOrder ? { ...plan, ordered: false } : plan, kept, this);
  }

  private planSort(node: Plan & { kind: 'sort' }, demand: Demand, keep?: readonly Scalar[]): PhysicalPlan {
    const { keys } = node;
    const ordered = demand.order?.keys.every(
      (term, at) => term.key === keys[at]?.key && term.descending === keys[at].descending,
    );
    const limit = demand.order && !ordered ? undefined : demand.limit;
    return { ...planSorted(node.input, keys, { ...demand, limit }, this, keep), ordered };
  }

  private planLimit(node: LimitPlan, demand: Demand): PhysicalPlan {
    const { count, offset, countsAll } = node;
    const bounds = offset ? [count, offset] : [count];
    const limit = countsAll
      ? undefined
      : bounds.reduce((sum, bound) => sum + Number(bound.constant ?? ASSUMED.limit), 0);
    const below: Demand = {
      columns: withColumnsOf(demand.conditions, demand.columns),
      conditions: [],
      limit,
      repeated: demand.repeated,
    };
    const input =
      node.input.kind === 'sort'
        ? this.planSort(node.input, below, countsAll ? undefined : bounds)
        : this.plan(node.input, below);
    const rows = Math.min(input.rows, Number(count.constant ?? ASSUMED.limit));
    const streams = limit !== undefined && limit < input.rows && (input.kind === 'scan' || input.kind === 'filter');
    const cost = streams ? COST.seek + (input.cost * limit) / input.rows : input.cost;
    return filteredOrCached(
      { kind: 'limit', input, count, offset, countsAll, columns: input.columns, rows, cost },
      node,
      demand,
      this,
    );
  }

  private planSet(node: SetPlan, demand: Demand): PhysicalPlan {
    const { operator } = node;
    const [pushed, kept] = partition(
      demand.conditions,
      (condition) => operator === 'union' && subqueriesIn([condition]).length === 0,
    );
    const wanted = withColumnsOf(kept, demand.columns);
    const isWanted = (_: Column, at: number) => operator !== 'union' || wanted.has(node.columns[at]);
    const limit = operator === 'union' && !demand.order ? demand.limit : undefined;
    const inputs = node.inputs.map(({ plan, columns }) => {
      const renamed = new Map(node.columns.map((column, at) => [column, columns[at]]));
      const conditions = pushed.map((condition) => substitute(condition, renamed) as Scalar);
      return planOutput(
        { plan, columns: columns.filter(isWanted) },
        { conditions, limit, repeated: demand.repeated },
        this,
      );
    });
    const total = inputs.reduce((sum, input) => sum + input.rows, 0);
    const cost = inputs.reduce((sum, input) => sum + input.cost, operator === 'union' ? 0 : total * COST.hashBuild);
    const rows = operator === 'union' ? total : inputs[0].rows;
    const plan: PhysicalPlan = { kind: 'set', operator, inputs, columns: node.columns.filter(isWanted), rows, cost };
    return operator === 'union' ? filtered(plan, kept, this) : filteredOrCached(plan, node, demand, this);
  }

  private planShared(node: Plan & { kind: 'shared' }, demand: Demand): PhysicalPlan {
    const { table, columns } = node;
    const isCorrelated = outerColumnsOf(table.plan).size > 0;
    if (isCorrelated || (table.references === 1 && !(demand.repeated && isVolatilePlan(table.plan)))) {
      const items = columns.map((column, at) => ({ column, value: table.columns[at] }));
      const own = providedBy(node);
      const plan = this.planCompute(table.plan, items, { ...demand, columns: demand.columns.intersection(own) });
      // Two readings of the table must not both show its inner columns.
      const shown = plan.columns.filter((column) => own.has(column));
      return projected(plan, shown, shown);
    }
    const input = this.sharedPlans.get(table) ?? this.output(table);
    this.sharedPlans.set(table, input);
    return filteredOrCached(
      { kind: 'shared', table, input, columns, rows: input.rows, cost: input.rows + input.cost / table.references },
      node,
      demand,
      this,
    );
  }
}
