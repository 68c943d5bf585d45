// ONLY_FULL_GROUP_BY: after grouping, a query may read only columns that have one value in each group.
import { SqlError } from '../errors.ts';
import type { Column, Computed, Plan, Scalar } from './bound.ts';
import type { Block, Scope } from './scope.ts';
import {
  columnsIn,
  conjunctsOf,
  isCall,
  isSameScalar,
  isVolatile,
  providedBy,
  scalarsOfWindowFunction,
} from './traverse.ts';

/** Rows that agree on `from` agree on `to`. */
interface Dependency {
  readonly from: readonly Column[];
  readonly to: readonly Column[];
}

function equalities(condition: Scalar | undefined): Dependency[] {
  return conjunctsOf(condition).flatMap((conjunct) => {
    if (!isCall(conjunct, '=') || isVolatile(conjunct)) return [];
    return conjunct.args.flatMap((side, at) =>
      side.kind === 'column' ? [{ from: [...columnsIn([conjunct.args[1 - at]])], to: [side] }] : [],
    );
  });
}

function dependenciesOf(plan: Plan, notNull: ReadonlySet<Column>): Dependency[] {
  switch (plan.kind) {
    case 'scan': {
      const { indexes, columns } = plan.table.schema;
      return indexes
        .filter(
          (index) =>
            index.unique && index.columns.every((at) => !columns[at].nullable || notNull.has(plan.columns[at])),
        )
        .map((index) => ({ from: index.columns.map((at) => plan.columns[at]), to: plan.columns }));
    }
    case 'filter': {
      const found = equalities(plan.condition);
      return [...found, ...dependenciesOf(plan.input, notNull.union(new Set(found.flatMap(({ to }) => to))))];
    }
    case 'compute': {
      const stable = plan.items.filter(({ value }) => !isVolatile(value));
      return [
        ...stable.map(({ column, value }) => ({ from: [...columnsIn([value])], to: [column] })),
        ...dependenciesOf(plan.input, notNull),
      ];
    }
    case 'join': {
      const right = providedBy(plan.right);
      let found = plan.type === 'full' ? [] : equalities(plan.on);
      const matched = notNull.union(new Set(found.flatMap(({ to }) => to)));
      if (plan.type !== 'inner') {
        // Whether a left row finds a match depends on all that the condition reads of it.
        const deciding = [...columnsIn(conjunctsOf(plan.on))].filter((column) => !right.has(column));
        found = found
          .filter(({ to }) => right.has(to[0]))
          .map(({ from, to }) => ({ from: [...from, ...deciding], to }));
      }
      return [
        ...found,
        ...dependenciesOf(plan.left, plan.type === 'inner' ? matched : notNull),
        ...dependenciesOf(plan.right, matched),
      ];
    }
    case 'group':
      return plan.rollupLevel
        ? []
        : [{ from: plan.keys, to: [...providedBy(plan)] }, ...dependenciesOf(plan.input, notNull)];
    case 'shared': {
      const links = plan.columns.flatMap((column, at) => [
        { from: [column], to: [plan.table.columns[at]] },
        { from: [plan.table.columns[at]], to: [column] },
      ]);
      return plan.table.references > 1 ? [] : [...links, ...dependenciesOf(plan.table.plan, notNull)];
    }
    default:
      return 'input' in plan ? dependenciesOf(plan.input, notNull) : [];
  }
}

function determinedBy(keys: readonly Column[], input: Plan): Set<Column> {
  const known = new Set(keys);
  const provided = providedBy(input);
  const dependencies = dependenciesOf(input, new Set());
  const inner = new Set(dependencies.flatMap(({ to }) => to));
  const isKnown = (column: Column) => known.has(column) || !(provided.has(column) || inner.has(column));
  for (let size = -1; size !== known.size; ) {
    size = known.size;
    for (const { from, to } of dependencies) if (from.every(isKnown)) for (const column of to) known.add(column);
  }
  return known;
}

/** The first column that is read other than through ANY_VALUE or an allowed expression. */
function findStray(scalar: Scalar, isAllowed: (scalar: Scalar) => boolean): Column | undefined {
  if (isAllowed(scalar) || isCall(scalar, 'any_value')) return undefined;
  if (scalar.kind !== 'call') return [...columnsIn([scalar])].find((column) => !isAllowed(column));
  return scalar.args
    .values()
    .map((arg) => findStray(arg, isAllowed))
    .find((column) => column !== undefined);
}

function fullName(column: Column, { names }: Scope): string {
  for (const { database, alias, fields } of names.tables) {
    const field = fields.find(({ value }) => value === column);
    if (field) return `${database === undefined ? '' : `${database}.`}${alias}.${field.name}`;
  }
  return column.label;
}

export function checkFullGroupBy(
  input: Plan,
  scope: Scope,
  block: Block,
  having: Scalar | undefined,
  order: readonly Computed[],
): void {
  const keys = block.groupKeys.map((key) => key.column);
  const provided = providedBy(input);
  let determined: ReadonlySet<Column> | undefined;
  const isAllowed = (scalar: Scalar) => {
    if (scalar.kind !== 'column') return false;
    if (!provided.has(scalar) || keys.includes(scalar)) return true;
    determined ??= block.rollupLevel ? new Set() : determinedBy(keys, input);
    return determined.has(scalar);
  };
  const windowScalars = block.windows.flatMap(({ partitionBy, orderBy, functions }) => [
    ...partitionBy,
    ...orderBy.map(({ key }) => key),
    ...functions.flatMap(scalarsOfWindowFunction),
  ]);
  const places: [string, readonly Scalar[]][] = [
    ['SELECT list', block.items.map((item) => item.value)],
    ['HAVING clause', having ? [having] : []],
    // One row needs no order, so MySQL ignores the clause.
    ['ORDER BY clause', keys.length > 0 ? order.map((key) => key.value) : []],
    ['PARTITION BY or ORDER BY clause of window', windowScalars],
  ];
  for (const [place, scalars] of places) {
    for (const [at, scalar] of scalars.entries()) {
      const stray = findStray(scalar, isAllowed);
      if (!stray) continue;
      const name = fullName(stray, scope);
      const mode = 'this is incompatible with sql_mode=only_full_group_by';
      throw keys.length > 0
        ? new SqlError(
            1055,
            `Expression #${at + 1} of ${place} is not in GROUP BY clause and contains nonaggregated column '${name}' which is not functionally dependent on columns in GROUP BY clause; ${mode}`,
          )
        : new SqlError(
            1140,
            `In aggregated query without GROUP BY, expression #${at + 1} of ${place} contains nonaggregated column '${name}'; ${mode}`,
          );
    }
  }
}

export function checkDistinctOrder(scope: Scope, { items }: Block, order: readonly Computed[]): void {
  const isAllowed = (scalar: Scalar) =>
    items.some((item) => item.column === scalar || isSameScalar(item.value, scalar)) ||
    (scalar.kind === 'column' &&
      !scope.names.tables.some(({ fields }) => fields.some(({ value }) => value === scalar)));
  for (const [at, { value }] of order.entries()) {
    const stray = findStray(value, isAllowed);
    if (!stray) continue;
    throw new SqlError(
      3065,
      `Expression #${at + 1} of ORDER BY clause is not in SELECT list, references column '${fullName(stray, scope)}' which is not in SELECT list; this is incompatible with DISTINCT`,
    );
  }
}
