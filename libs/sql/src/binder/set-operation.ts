import { SqlError } from '../errors.ts';

import type { Query, SetOperation, ValuesQuery } from '../parser/ast/index.ts';
import {
  type Column,
  type Computed,
  newColumn,
  type Output,
  type Plan,
  type Scalar,
  type SetPlan,
  withComputed,
} from './bound.ts';
import { differentColumnCounts } from './errors.ts';
import { asCommon, commonOperand } from './rules.ts';
import type { BoundQuery, Scope } from './scope.ts';

/** The query's result, each column passed through `convert`. */
export function converted({ plan, fields }: BoundQuery, convert: (column: Column, at: number) => Scalar): Output {
  const items = fields.map(({ value: column }, at): Computed => {
    const value = convert(column, at);
    return { value, column: value === column ? column : newColumn(column.label, value) };
  });
  return {
    plan: withComputed(
      plan,
      items.filter((item) => item.column !== item.value),
    ),
    columns: items.map((item) => item.column),
  };
}

/** The first query names the columns; all of them decide the types. */
export function combine(
  operator: SetPlan['operator'],
  queries: readonly BoundQuery[],
  distinct: boolean,
  scope: Scope,
): BoundQuery {
  const [first] = queries;
  if (queries.some((query) => query.fields.length !== first.fields.length)) throw differentColumnCounts();
  const fields = first.fields.map(({ name }, at) => ({
    name,
    value: newColumn(
      name,
      commonOperand(
        queries.map((query) => query.fields[at].value),
        scope,
      ),
    ),
  }));
  const columns = fields.map((field) => field.value);
  const inputs = queries.map((query) => converted(query, (column, at) => asCommon(column, columns[at].type, scope)));
  const plan: Plan = { kind: 'set', operator, inputs, columns };
  return { plan: distinct ? { kind: 'group', input: plan, keys: columns, aggregates: [] } : plan, fields };
}

export function isBareUnion(query: Query): query is SetOperation {
  return query.kind === 'setOperation' && query.operator === 'union' && !query.with && !query.orderBy && !query.limit;
}

export function bindSetOperation(node: SetOperation, scope: Scope): BoundQuery {
  const bind = (query: Query) => scope.binder.query(query, scope);
  if (node.operator !== 'union') {
    return combine(
      node.all ? `${node.operator} all` : node.operator,
      [bind(node.left), bind(node.right)],
      false,
      scope,
    );
  }
  // A chain becomes one node. A DISTINCT union also removes the duplicates of those to its left.
  const operands = [node.right];
  let { left } = node;
  for (; isBareUnion(left) && (left.all || !node.all); left = left.left) operands.push(left.right);
  return combine('union', [left, ...operands.reverse()].map(bind), !node.all, scope);
}

export function bindValues(node: ValuesQuery, scope: Scope): BoundQuery {
  const { binder } = scope;
  const bound = node.rows.map((row, at) => {
    if (row.length !== node.rows[0].length)
      throw new SqlError(1136, `Column count doesn't match value count at row ${at + 1}`);
    if (row.length === 0)
      throw new SqlError(
        3942,
        'Each row of a VALUES clause must have at least one column, unless when used as source in an INSERT statement.',
      );
    return row.map((expression) => binder.expression(expression, scope));
  });
  const columns = bound[0].map((_, at) =>
    newColumn(
      binder.env.rules ? `column${at + 1}` : `column_${at}`,
      commonOperand(
        bound.map((row) => row[at]),
        scope,
      ),
    ),
  );
  const rows = bound.map((row) => row.map((value, at) => asCommon(value, columns[at].type, scope)));
  return { plan: { kind: 'values', columns, rows }, fields: columns.map((value) => ({ name: value.label, value })) };
}
