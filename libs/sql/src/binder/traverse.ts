import { isSameValue, type SqlType } from '@rowhouse/values';
import type { Aggregate, Column, FrameEdge, Plan, Scalar, Subquery, WindowFunction } from './bound.ts';

export function inputsOf(plan: Plan): readonly Plan[] {
  switch (plan.kind) {
    case 'join':
      return [plan.left, plan.right];
    case 'set':
      return plan.inputs.map((input) => input.plan);
    case 'recursive':
      return [plan.seed.plan, plan.step.plan];
    case 'shared':
      return [plan.table.plan];
    default:
      return 'input' in plan ? [plan.input] : [];
  }
}

export function scalarsOfAggregate({ args, distinct = [], orderBy }: Aggregate): Scalar[] {
  return [...args, ...distinct, ...orderBy.map((term) => term.key)];
}

function scalarsOfEdge(edge: FrameEdge): Scalar[] {
  if (edge.kind === 'rows') return [edge.offset];
  return edge.kind === 'range' ? [edge.key, edge.limit] : [];
}

export function scalarsOfWindowFunction({ args, start, end }: WindowFunction): Scalar[] {
  return [...args, ...scalarsOfEdge(start), ...scalarsOfEdge(end)];
}

/** What the node itself evaluates. */
export function scalarsOf(plan: Plan): readonly Scalar[] {
  switch (plan.kind) {
    case 'values':
      return plan.rows.flat();
    case 'expand':
      return plan.args;
    case 'filter':
      return [plan.condition];
    case 'compute':
      return plan.items.map((item) => item.value);
    case 'join':
      return plan.on ? [plan.on] : [];
    case 'group':
      return [...plan.keys, ...plan.aggregates.flatMap(scalarsOfAggregate)];
    case 'window':
      return [
        ...plan.partitionBy,
        ...plan.orderBy.map((term) => term.key),
        ...plan.functions.flatMap(scalarsOfWindowFunction),
      ];
    case 'sort':
      return plan.keys.map((term) => term.key);
    case 'limit':
      return plan.offset ? [plan.count, plan.offset] : [plan.count];
    case 'previousRound':
      return [plan.round];
    default:
      return [];
  }
}

/** The columns that the node itself makes. */
export function columnsMadeBy(plan: Plan): readonly Column[] {
  switch (plan.kind) {
    case 'compute':
      return plan.items.map((item) => item.column);
    case 'group':
      return [...plan.aggregates.map((item) => item.column), ...(plan.rollupLevel ? [plan.rollupLevel] : [])];
    case 'window':
      return plan.functions.map((item) => item.column);
    default:
      return 'columns' in plan ? plan.columns : [];
  }
}

function remembered<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as Result;
  };
}

/** The columns that nodes above the plan may read. */
export const providedBy: (plan: Plan) => ReadonlySet<Column> = remembered((plan: Plan) => {
  const columns = new Set(columnsMadeBy(plan));
  if ('columns' in plan) return columns;
  for (const input of inputsOf(plan)) for (const column of providedBy(input)) columns.add(column);
  return columns;
});

/** The columns that the plan reads from outside itself. */
export const outerColumnsOf: (plan: Plan) => ReadonlySet<Column> = remembered((plan: Plan) => {
  const inputs = inputsOf(plan);
  const columns = columnsIn(scalarsOf(plan));
  for (const input of inputs) for (const column of outerColumnsOf(input)) columns.add(column);
  for (const column of columns) if (inputs.some((input) => providedBy(input).has(column))) columns.delete(column);
  if (plan.kind === 'recursive') columns.delete(plan.round);
  return columns;
});

const outerColumnsOfSubquery = remembered(({ plan, value }: Subquery): ReadonlySet<Column> => {
  return columnsIn([value]).difference(providedBy(plan)).union(outerColumnsOf(plan));
});

/** Adds to `columns` those that the scalars read from their row, or from further out. */
export function columnsIn(scalars: readonly Scalar[], columns = new Set<Column>()): Set<Column> {
  for (const scalar of scalars) {
    if (scalar.kind === 'column') columns.add(scalar);
    else if (scalar.kind === 'call') columnsIn(scalar.args, columns);
    else if (scalar.kind === 'subquery') for (const column of outerColumnsOfSubquery(scalar)) columns.add(column);
  }
  return columns;
}

export function readsColumn(scalar: Scalar, test: (column: Column) => boolean): boolean {
  switch (scalar.kind) {
    case 'column':
      return test(scalar);
    case 'constant':
      return false;
    case 'call':
      return scalar.args.some((arg) => readsColumn(arg, test));
    case 'subquery':
      return outerColumnsOfSubquery(scalar).values().some(test);
  }
}

export function subqueriesIn(scalars: readonly Scalar[], found: Subquery[] = []): Subquery[] {
  for (const scalar of scalars) {
    if (scalar.kind === 'subquery') found.push(scalar);
    else if (scalar.kind === 'call') subqueriesIn(scalar.args, found);
  }
  return found;
}

/** Whether it holds a subquery or a stored function, which only some steps can let pause. */
export function runsLong(scalar: Scalar): boolean {
  if (scalar.kind === 'call') return scalar.runsLong === true || scalar.args.some(runsLong);
  return scalar.kind === 'subquery';
}

export const isVolatilePlan: (plan: Plan) => boolean = remembered(
  (plan: Plan) => scalarsOf(plan).some(isVolatile) || inputsOf(plan).some(isVolatilePlan),
);

/** Whether it matters how often, and when, the scalar is evaluated. */
export function isVolatile(scalar: Scalar): boolean {
  if (scalar.kind === 'call') return scalar.volatility === 'volatile' || scalar.args.some(isVolatile);
  return scalar.kind === 'subquery' && (isVolatile(scalar.value) || isVolatilePlan(scalar.plan));
}

/** Whether the scalar has one value throughout a run of its statement. */
export function isFixed(scalar: Scalar): boolean {
  return scalar.kind === 'constant' || !(readsColumn(scalar, () => true) || isVolatile(scalar));
}

export function isSameType(a: SqlType, b: SqlType): boolean {
  return a === b || (a.kind === b.kind && JSON.stringify(a) === JSON.stringify(b));
}

export function areSameScalars(a: readonly Scalar[], b: readonly Scalar[]): boolean {
  return a.length === b.length && a.every((scalar, at) => isSameScalar(scalar, b[at]));
}

export function isSameScalar(a: Scalar, b: Scalar): boolean {
  if (a === b) return true;
  if (a.kind === 'constant' && b.kind === 'constant') {
    return isSameType(a.type, b.type) && isSameValue(a.constant, b.constant);
  }
  if (a.kind !== 'call' || b.kind !== 'call') return false;
  return a.name === b.name && a.volatility !== 'volatile' && areSameScalars(a.args, b.args);
}

/** Gives `undefined` if a replaced column is read inside a subquery, whose plan is never rewritten. */
export function substitute(scalar: Scalar, replacements: ReadonlyMap<Column, Scalar>): Scalar | undefined {
  if (scalar.kind === 'column') return replacements.get(scalar) ?? scalar;
  if (!readsColumn(scalar, (column) => replacements.has(column))) return scalar;
  if (scalar.kind !== 'call') return undefined;
  const args = scalar.args.map((arg) => substitute(arg, replacements));
  return args.every((arg) => arg !== undefined) ? { ...scalar, args } : undefined;
}

export function isCall(scalar: Scalar, name: string): scalar is Scalar & { kind: 'call' } {
  return scalar.kind === 'call' && scalar.name === name;
}

export function conjunctsOf(condition: Scalar | undefined): readonly Scalar[] {
  if (!condition) return [];
  return isCall(condition, 'and') ? condition.args : [condition];
}
