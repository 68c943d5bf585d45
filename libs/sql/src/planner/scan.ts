import type { Column, Scalar, ScanPlan } from '../binder/bound.ts';
import { call } from '../binder/calls.ts';
import { not } from '../binder/logic.ts';
import { isSameName } from '../binder/scope.ts';
import { conjunctsOf, isCall, isFixed, providedBy } from '../binder/traverse.ts';
import { type IndexSchema, PRIMARY_INDEX } from '../source/index.ts';
import { COST, costUnder } from './costs.ts';
import { accessThrough, covers, directionFor, type IndexAccess, measureRows } from './index-access.ts';
import { deriveTest, scalarsOfTest } from './key-tests.ts';
import type { Demand, KeyTest, PhysicalOf, PhysicalPlan, Planner } from './physical.ts';
import { filtered, filteredOrCached, projected, withColumnsOf } from './steps.ts';

/** Ways to read a table are compared as if it had at least this many rows, so that a plan outlasts its growth. */
const NOMINAL_ROWS = 1000;
const EARLY_STOP_DOUBT = 0.2;
const MAX_MERGED_INDEXES = 8;

interface Candidate {
  readonly access?: IndexAccess;
  readonly direction?: 'forward' | 'reverse';
  readonly columns: readonly Column[];
  readonly remaining: readonly Scalar[];
  /** Rows read, and what reading them costs. */
  readonly rows: number;
  readonly cost: number;
  /** What candidates are compared by. */
  readonly score: number;
}

function usableIndexes({ table, hints = [] }: ScanPlan): readonly IndexSchema[] {
  return table.schema.indexes.filter((index) => {
    const naming = hints.filter((hint) => hint.indexes.some((name) => isSameName(name, index.name)));
    const isExcluded = naming.length === 0 && hints.some((hint) => hint.action !== 'ignore');
    return !index.kind && !isExcluded && !naming.some((hint) => hint.action === 'ignore');
  });
}

function consider(scan: ScanPlan, access: IndexAccess | undefined, demand: Demand, planner: Planner): Candidate {
  const remaining = access
    ? demand.conditions.filter((condition) => !access.applied.includes(condition))
    : demand.conditions;
  const needed = withColumnsOf(remaining, demand.columns);
  const columns = scan.columns.filter((column) => needed.has(column));
  const direction = access && demand.order && directionFor(scan, access, demand.order.keys);
  const rowCost = !access || covers(scan, access.index, columns) ? 1 : 1 + COST.fetch;
  const { statistics } = planner;
  const total = statistics.rowCount(scan.table);
  const measured = access && !access.unique && total > NOMINAL_ROWS ? measureRows(scan, access) : undefined;
  const seeks = access?.seeks ?? 1;
  const rowsAmong = (count: number) => (access?.unique ? seeks : (measured ?? count * (access?.share ?? 1)));
  const rows = Math.min(total, rowsAmong(total));
  const nominal = Math.max(total, NOMINAL_ROWS);
  const read = rowsAmong(nominal);
  // Stopping early under a filter is a gamble: the matching rows may all come last, or be none.
  const kept = read * statistics.selectivity(remaining) * (remaining.length > 0 && direction ? EARLY_STOP_DOUBT : 1);
  // Many seeks would lose to scanning a small table, but not by much, and win by far once it has grown.
  const cost = Math.min(seeks * COST.seek, nominal / 2) + read * rowCost;
  const score = costUnder(demand, { rows: kept, cost }, direction !== undefined);
  return { access, direction, columns, remaining, rows, cost: seeks * COST.seek + rows * rowCost, score };
}

function choose(scan: ScanPlan, demand: Demand, planner: Planner): Candidate {
  let best: Candidate | undefined;
  for (const index of demand.conditions.length > 0 || demand.order ? usableIndexes(scan) : []) {
    const candidate = consider(scan, accessThrough(scan, index, demand.conditions, planner), demand, planner);
    if (candidate.access?.unique && candidate.access.seeks === 1) return candidate;
    if ((candidate.access?.searches || candidate.direction) && (!best || candidate.score < best.score))
      best = candidate;
  }
  if (best && scan.hints?.some((hint) => hint.action === 'force')) return best;
  const whole = consider(scan, undefined, demand, planner);
  // Searching the primary key never reads more than scanning it.
  const isSubset = best?.access?.index.name === PRIMARY_INDEX && best.access.searches;
  return best && (isSubset || best.score < whole.score) ? best : whole;
}

function equalityHints(
  scan: ScanPlan,
  conditions: readonly Scalar[],
  planner: Planner,
): PhysicalOf<'scan'>['equalities'] {
  if (!scan.table.filterColumns) return undefined;
  const hints = new Map<number, KeyTest & { kind: 'compare' }>();
  for (const position of scan.table.filterColumns) {
    const key = { column: scan.columns[position], scanned: providedBy(scan), context: planner.env.context };
    for (const condition of conditions) {
      const test = deriveTest(condition, key)?.test;
      if (test?.kind === 'compare' && test.operator === '=') hints.set(position, test);
    }
  }
  return hints.size > 0 ? hints : undefined;
}

function build(scan: ScanPlan, candidate: Candidate, demand: Demand, planner: Planner): PhysicalPlan {
  const { access, direction, columns, remaining, rows, cost } = candidate;
  const equalities = equalityHints(scan, demand.conditions, planner);
  const stopsEarly = demand.limit !== undefined && (!demand.order || direction !== undefined);
  const node: PhysicalPlan = {
    kind: 'scan',
    source: scan,
    index: access?.index,
    reverse: direction === 'reverse',
    searches: access?.searches,
    equalities,
    expectedRows: stopsEarly ? Math.max(1, Math.ceil(demand.limit * (remaining.length > 0 ? 4 : 1))) : undefined,
    columns,
    ordered: direction !== undefined,
    rows,
    cost: equalities ? cost * planner.statistics.selectivity(demand.conditions) + COST.seek : cost,
  };
  if (!demand.repeated) return filtered(node, remaining, planner);
  const tests = [...(access?.searches?.flat() ?? []), ...(equalities?.values() ?? [])];
  if (!tests.flatMap(scalarsOfTest).every(isFixed)) return filtered(node, remaining, planner);
  return filteredOrCached(node, scan, { ...demand, conditions: remaining }, planner);
}

/** `a = 1 OR b = 2` as one search of each index. A branch skips the rows that earlier ones gave. */
function mergeIndexes(
  scan: ScanPlan,
  choice: Scalar,
  demand: Demand,
  planner: Planner,
): { plan: PhysicalPlan; score: number } | undefined {
  if (!isCall(choice, 'or') || choice.args.length > MAX_MERGED_INDEXES) return undefined;
  const others = demand.conditions.filter((condition) => condition !== choice);
  const columns = scan.columns.filter((column) => demand.columns.has(column));
  const inputs: PhysicalPlan[] = [];
  let score = 0;
  for (const [at, branch] of choice.args.entries()) {
    const candidate = choose(
      scan,
      { columns: withColumnsOf(demand.conditions, demand.columns), conditions: conjunctsOf(branch) },
      planner,
    );
    if (!candidate.access?.searches) return undefined;
    const unseen = choice.args.slice(0, at).map((earlier) => not(call('is true', [earlier], planner.env)));
    const remaining = [...candidate.remaining, ...unseen, ...others];
    inputs.push(
      projected(build(scan, { ...candidate, remaining }, { ...demand, repeated: false }, planner), columns, columns),
    );
    score += candidate.score;
  }
  const sum = (measure: 'rows' | 'cost') => inputs.reduce((total, input) => total + input[measure], 0);
  const plan: PhysicalPlan = { kind: 'set', operator: 'union', inputs, columns, rows: sum('rows'), cost: sum('cost') };
  return { plan, score: costUnder(demand, { rows: plan.rows, cost: score }, false) };
}

export function planScan(scan: ScanPlan, demand: Demand, planner: Planner): PhysicalPlan {
  const best = choose(scan, demand, planner);
  for (const condition of best.access?.searches || scan.table.schema.indexes.length < 2 ? [] : demand.conditions) {
    const merged = mergeIndexes(scan, condition, demand, planner);
    if (merged && merged.score < best.score) return merged.plan;
  }
  return build(scan, best, demand, planner);
}
