import { isDeepStrictEqual } from 'node:util';
import { BIGINT } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { Expression, Select, SelectItem } from '../parser/ast/index.ts';
import {
  type Aggregate,
  type Column,
  type Computed,
  constant,
  newColumn,
  type Plan,
  type Scalar,
  type SortKey,
  withComputed,
} from './bound.ts';
import { call } from './calls.ts';
import { unknownColumn } from './errors.ts';
import { bindFrom } from './from.ts';
import { checkDistinctOrder, checkFullGroupBy } from './full-group-by.ts';
import { withLimit } from './limit.ts';
import { asCondition } from './logic.ts';
import { findItem, isTableNamed, resolveField } from './names.ts';
import { printScalar } from './print-scalar.ts';
import { sortKeysFor } from './rules.ts';
import {
  type Block,
  type BoundQuery,
  type Field,
  isSameName,
  NO_NAMES,
  type Scope,
  type SelectedItem,
} from './scope.ts';
import { columnsIn, isSameScalar, runsLong, scalarsOfWindowFunction } from './traverse.ts';

const ONE_EMPTY_ROW: Plan = { kind: 'values', columns: [], rows: [[]] };
const MAX_NAME_LENGTH = 255;

/** A select item with its stars expanded: as written, or a table's field. */
type ListEntry = (SelectItem & { kind: 'expression' }) | (Field & { kind?: undefined });

function expandStars(items: readonly SelectItem[], scope: Scope): ListEntry[] {
  const { names } = scope;
  return items.flatMap((item): readonly ListEntry[] => {
    if (item.kind === 'expression') return [item];
    const ruled = scope.binder.env.rules?.star(item, scope);
    if (ruled) return ruled;
    const { table, database } = item;
    if (table === undefined && names.tables.length === 0) throw new SqlError(1096, 'No tables used');
    const source = table === undefined ? names : names.tables.find((named) => isTableNamed(named, table, database));
    if (!source) throw new SqlError(1051, `Unknown table '${database === undefined ? '' : `${database}.`}${table}'`);
    return source.fields.filter((field) => !field.schema?.hidden);
  });
}

function nameOf({ alias, expression, text }: SelectItem & { kind: 'expression' }): string {
  if (alias !== undefined) return alias;
  if (expression.kind === 'column') return expression.name;
  if (expression.kind === 'null') return 'NULL';
  return (expression.kind === 'string' ? expression.value.trimStart() : text).slice(0, MAX_NAME_LENGTH);
}

/** The entry that `ORDER BY 2` or `GROUP BY 2` names, or `undefined` if the expression is no position. */
export function atPosition<Entry>(
  expression: Expression,
  entries: readonly Entry[],
  clause: string,
): Entry | undefined {
  if (expression.kind !== 'number' || expression.form !== 'integer') return undefined;
  const entry = entries[Number(expression.text) - 1];
  if (!entry) throw unknownColumn({ name: expression.text }, clause);
  return entry;
}

/** Gives a column for a value: itself, if the query's rows hold it already, else one to be computed. */
function asComputed(value: Scalar, { names, block, outer }: Scope, label?: string): Computed {
  const isOwn = (column: Column) =>
    !outer ||
    names.tables.some(({ fields }) => fields.some((field) => field.value === column)) ||
    block?.groupKeys.some((key) => key.column === column) ||
    block?.aggregates.some((aggregate) => aggregate.column === column);
  return {
    value,
    column: value.kind === 'column' && isOwn(value) ? value : newColumn(label ?? printScalar(value), value),
  };
}

function bindGroupKey(expression: Expression, entries: readonly ListEntry[], scope: Scope, block: Block): void {
  let entry = atPosition(expression, entries, scope.clause);
  if (expression.kind === 'column' && expression.table === undefined) {
    const tableFields = scope.names.fields.filter((field) => isSameName(field.name, expression.name));
    // A table's column wins over an alias, but the select list settles a name that two tables have.
    if (tableFields.length !== 1)
      entry = entries.find((item) => isSameName(item.kind ? nameOf(item) : item.name, expression.name));
  } else if (!entry) {
    entry = entries.find((item) => item.kind && isDeepStrictEqual(item.expression, expression));
  }
  const written = entry?.kind ? entry.expression : undefined;
  let value: Scalar;
  try {
    value =
      entry && !entry.kind
        ? entry.value
        : scope.binder.expression(written ?? expression, written ? { ...scope, block: undefined } : scope);
  } catch (error) {
    const isAggregated = error instanceof SqlError && (error.code === 1111 || error.code === 3593);
    throw isAggregated && entry?.kind ? new SqlError(1056, `Can't group on '${nameOf(entry)}'`) : error;
  }
  if (block.groupKeys.some((key) => isSameScalar(key.value, value))) return;
  const key = asComputed(value, scope);
  if (block.rollupLevel) key.column.nullable = true;
  block.groupKeys.push({ ...key, written });
}

function bindItem(entry: ListEntry, scope: Scope): SelectedItem {
  if (!entry.kind) return { ...entry, ...asComputed(entry.value, scope, entry.name) };
  const { expression } = entry;
  const name = nameOf(entry);
  const value = scope.binder.expression(expression, scope);
  const field = expression.kind === 'column' && value.kind === 'column' ? resolveField(expression, scope) : undefined;
  return {
    name,
    origin: field?.origin,
    schema: field?.schema && { ...field.schema, hidden: false },
    ...asComputed(value, scope, name),
  };
}

function bindOrderKey(expression: Expression, scope: Scope, block: Block): Computed {
  const item =
    atPosition(expression, block.items, scope.clause) ??
    (expression.kind === 'column' ? findItem(expression, scope) : undefined);
  if (item) return item;
  const value = scope.binder.expression(expression, scope);
  return block.items.find((candidate) => isSameScalar(candidate.value, value)) ?? asComputed(value, scope);
}

/** Stacks a query's stages. Each value is computed just below the first stage that reads it, so LIMIT spares work. */
class Stages {
  plan: Plan;
  private readonly pending = new Map<Column, Computed>();

  constructor(plan: Plan) {
    this.plan = plan;
  }

  declare(item: Computed): Column {
    if (item.column !== item.value) this.pending.set(item.column, item);
    return item.column;
  }

  /** Gives the plan so far, with everything that the scalars read. */
  providing(scalars: readonly Scalar[]): Plan {
    if (this.pending.size === 0) return this.plan;
    const items = [...columnsIn(scalars)].flatMap((column) => this.pending.get(column) ?? []);
    if (items.length === 0) return this.plan;
    const input = this.providing(items.map((item) => item.value));
    this.plan = withComputed(
      input,
      items.filter((item) => this.pending.delete(item.column)),
    );
    return this.plan;
  }
}

function addWindows(stages: Stages, scope: Scope, block: Block): void {
  for (const group of block.windows) {
    const declare = (value: Scalar) => stages.declare(asComputed(value, scope));
    const partitionBy = group.partitionBy.map(declare);
    const orderBy = group.orderBy.map(({ key, descending }) => ({ key: declare(key), descending }));
    // A window cannot pause while it reads an argument. A count, as in LAG(x, 2), is read just once.
    const functions = group.functions.map((call) => {
      const countAt = call.aggregate ? undefined : call.name === 'ntile' ? 0 : 1;
      return { ...call, args: call.args.map((arg, at) => (at !== countAt && runsLong(arg) ? declare(arg) : arg)) };
    });
    const input = stages.providing([
      ...partitionBy,
      ...orderBy.map(({ key }) => key),
      ...functions.flatMap(scalarsOfWindowFunction),
    ]);
    stages.plan = { kind: 'window', input, partitionBy, orderBy, functions };
  }
}

function keepFirstOfEach(stages: Stages, partitionBy: Column[], orderBy: SortKey[], { binder }: Scope): void {
  const column = newColumn('row_number()', { type: BIGINT, nullable: false });
  const input = stages.providing([...partitionBy, ...orderBy.map(({ key }) => key)]);
  const functions = [
    { column, name: 'row_number', args: [], start: { kind: 'unbounded' }, end: { kind: 'peer' } } as const,
  ];
  stages.plan = {
    kind: 'filter',
    input: { kind: 'window', input, partitionBy, orderBy, functions },
    condition: call('=', [column, constant(1, BIGINT)], binder.env),
  };
}

export function bindSelect(select: Select, around: Scope): BoundQuery {
  const { binder } = around;
  const rollupLevel = select.rollup ? newColumn('rollup level', { type: BIGINT, nullable: false }) : undefined;
  const block: Block = { select, items: [], groupKeys: [], aggregates: [], windows: [], expansions: [], rollupLevel };
  const from = select.from
    ? bindFrom(select.from, { ...around, block, clause: 'from clause' })
    : { plan: ONE_EMPTY_ROW, names: NO_NAMES };
  const scope: Scope = { ...around, block, names: from.names, clause: 'field list' };
  const bindCondition = (condition: Expression | undefined, clause: Scope['clause']) =>
    condition && asCondition(binder.expression(condition, { ...scope, clause }));

  const entries = expandStars(select.items, scope);
  for (const key of select.groupBy ?? []) bindGroupKey(key, entries, { ...scope, clause: 'group statement' }, block);
  for (const entry of entries) block.items.push(bindItem(entry, scope));
  const where = bindCondition(select.where, 'where clause');
  const having = bindCondition(select.having, 'having clause');
  const isGrouped = block.groupKeys.length > 0 || block.aggregates.length > 0;
  const order = (select.orderBy ?? []).map(({ expression }) =>
    bindOrderKey(expression, { ...scope, clause: 'order clause' }, block),
  );

  const distinctOn = select.distinctOn?.map((key) => bindOrderKey(key, { ...scope, clause: 'order clause' }, block));

  const stages = new Stages(where ? { kind: 'filter', input: from.plan, condition: where } : from.plan);
  const isStrict = () => binder.env.context.hasSqlMode('ONLY_FULL_GROUP_BY');
  if (isGrouped || block.aggregates.length > 0) {
    if (!isGrouped && isStrict()) {
      throw new SqlError(
        3029,
        'Expression #1 of ORDER BY contains aggregate function and applies to the result of a non-aggregated query',
      );
    }
    if (isStrict()) checkFullGroupBy(stages.plan, scope, block, having, order);
    const keys = block.groupKeys.map((key) => stages.declare(key));
    if (keys.length === 0) blankUngrouped(block);
    stages.plan = {
      kind: 'group',
      keys,
      rollupLevel,
      ...withArgumentsComputed(stages.providing(keys), block.aggregates),
    };
  }
  const outputs = block.items.map((item) => stages.declare(item));
  if (having) stages.plan = { kind: 'filter', input: stages.providing([having]), condition: having };
  const orderKeys = order.map((key) => (block.items.includes(key as SelectedItem) ? key.column : stages.declare(key)));
  addWindows(stages, scope, block);
  for (const right of block.expansions) {
    stages.plan = { kind: 'join', type: 'inner', left: stages.providing(right.args), right };
  }
  if (select.distinct) {
    if (isStrict()) checkDistinctOrder(scope, block, order);
    stages.plan = { kind: 'group', input: stages.providing(outputs), keys: [...new Set(outputs)], aggregates: [] };
  }
  const keys: SortKey[] = (select.orderBy ?? [])
    .flatMap((term, at) => (order[at].value.kind === 'constant' ? [] : sortKeysFor(orderKeys[at], term, scope)))
    .map(({ key, descending }) => ({
      key: key.kind === 'column' ? key : stages.declare(asComputed(key, scope)),
      descending,
    }));
  if (distinctOn)
    keepFirstOfEach(
      stages,
      distinctOn.map((key) => (block.items.includes(key as SelectedItem) ? key.column : stages.declare(key))),
      keys,
      scope,
    );
  if (keys.length > 0) stages.plan = { kind: 'sort', input: stages.providing(keys.map(({ key }) => key)), keys };
  stages.plan = withLimit(stages.plan, select.limit, scope, select.calcFoundRows);
  const fields = block.items.map(({ name, column, origin, schema }) => ({ name, value: column, origin, schema }));
  return { plan: stages.providing(outputs), fields };
}

/** An aggregate cannot pause while it takes in a row, so the step before it runs the subqueries and functions in its arguments. */
function withArgumentsComputed(input: Plan, given: readonly Aggregate[]): { input: Plan; aggregates: Aggregate[] } {
  const computed = new Map<Scalar, Computed>();
  const computedFirst = (value: Scalar): Scalar => {
    if (!runsLong(value)) return value;
    const item = computed.get(value) ?? { column: newColumn('argument', value), value };
    computed.set(value, item);
    return item.column;
  };
  const aggregates = given.map((aggregate) => ({
    ...aggregate,
    args: aggregate.args.map(computedFirst),
    distinct: aggregate.distinct?.map(computedFirst),
    orderBy: aggregate.orderBy.map((term) => ({ ...term, key: computedFirst(term.key) })),
  }));
  return { input: withComputed(input, [...computed.values()]), aggregates };
}

/** Without GROUP BY there is a row even for no input, and a bare column is NULL in it. */
function blankUngrouped({ items, aggregates }: Block): void {
  for (const { value, column } of items) {
    const bare = [...columnsIn([value])].filter((read) => !aggregates.some((aggregate) => aggregate.column === read));
    if (bare.length > 0) column.nullable = true;
  }
}
