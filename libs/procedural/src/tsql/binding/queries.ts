// Query forms that the engine lacks, or that T-SQL types differently.

import {
  type Call,
  descendantsOf,
  type Expression,
  type OrderTerm,
  type Query,
  type Select,
  type SelectItem,
  type SetOperation,
} from '@rowhouse/sql';
import {
  type BoundQuery,
  call,
  constant,
  converted,
  nestedScope,
  newColumn,
  type Plan,
  type Scalar,
  type Scope,
} from '@rowhouse/sql/binding';
import type { Row, Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { collationAmong } from '../functions/define.ts';
import { JSON_TEXT } from '../json/documents.ts';
import { type ForJson, jsonPublisher } from '../json/for-json.ts';
import { HeldRows } from '../runtime/held-rows.ts';
import {
  BIG_INTEGER,
  commonType,
  type DataType,
  dataType,
  FLOAT,
  LONG_TEXT,
  printType,
  typeOf,
  XML,
} from '../types/data-type.ts';
import { type ForXml, xmlPublisher } from '../xml/for-xml.ts';
import { applied, contextOf, convertedTo, custom } from './nodes.ts';

export const item = (expression: Expression, alias = ''): SelectItem => ({
  kind: 'expression',
  expression,
  alias,
  text: '',
});
export const column = (name: string, table?: string): Expression => ({ kind: 'column', table, name });

function meetingType(values: readonly Scalar[]): DataType {
  const hasDecimal = values.some(({ type }) => type.kind === 'decimal');
  const types = values.map(({ type, constant: value }) =>
    hasDecimal && typeof value === 'number' && typeOf(type).name === 'int'
      ? dataType('decimal', String(Math.abs(value)).length)
      : typeOf(type),
  );
  const type = commonType(types);
  return type.family === 'text' ? dataType(type.name, type.size, 0, collationAmong(values).collation) : type;
}

function differentWidths(): TsqlError {
  return new TsqlError(
    205,
    'All queries combined using a UNION, INTERSECT or EXCEPT operator must have an equal number of expressions in their target lists.',
  );
}

/** UNION, INTERSECT and EXCEPT, whose columns take the type of the highest precedence. */
export function combined(query: Query): Query {
  if (query.kind !== 'setOperation') return query;
  const { operator, all } = query;
  const operands = [query.right];
  let { left } = query;
  const continues = (other: Query): other is SetOperation =>
    other.kind === 'setOperation' && operator === 'union' && other.operator === 'union' && other.all === all;
  for (; continues(left); left = left.left) operands.push(left.right);
  const parts = [left, ...operands.reverse()].map(combined);
  const bind = (scope: Scope): BoundQuery => {
    const bound = parts.map((part) => scope.binder.query(part, scope));
    if (bound.some(({ fields }) => fields.length !== bound[0].fields.length)) throw differentWidths();
    const sides = bound[0].fields.map((_, at) => bound.map(({ fields }) => fields[at].value));
    const types = sides.map(meetingType);
    const fields = bound[0].fields.map(({ name }, at) => ({
      name,
      value: newColumn(name, {
        type: types[at].sql,
        nullable: sides[at].some(({ nullable }) => nullable),
        coercibility: collationAmong(sides[at]).coercibility,
      }),
    }));
    const columns = fields.map(({ value }) => value);
    const inputs = bound.map((part) => converted(part, (value, at) => convertedTo(value, types[at], scope)));
    const plan: Plan = { kind: 'set', operator, inputs, columns };
    return {
      plan: operator === 'union' && !all ? { kind: 'group', input: plan, keys: columns, aggregates: [] } : plan,
      fields,
    };
  };
  return { kind: 'custom', bind, with: query.with, orderBy: query.orderBy, limit: query.limit };
}

/** `VALUES (1, 2), (3, 4)` as a table. */
export function valuesQuery(rows: readonly (readonly Expression[])[]): Query {
  if (rows.some(({ length }) => length !== rows[0].length))
    throw new TsqlError(10709, 'The number of columns for each row in a table value constructor must be the same.');
  const bind = (scope: Scope): BoundQuery => {
    const bound = rows.map((row) => row.map((value) => scope.binder.expression(value, scope)));
    const sides = bound[0].map((_, at) => bound.map((row) => row[at]));
    const types = sides.map(meetingType);
    const columns = types.map(({ sql }, at) =>
      newColumn(`column_${at}`, { type: sql, nullable: true, coercibility: collationAmong(sides[at]).coercibility }),
    );
    const plan: Plan = {
      kind: 'values',
      columns,
      rows: bound.map((row) => row.map((value, at) => convertedTo(value, types[at], scope))),
    };
    return { plan, fields: columns.map((value) => ({ name: value.label, value })) };
  };
  return { kind: 'custom', bind };
}

/** The count of TOP, OFFSET or FETCH. */
export function rowCount(count: Expression): Expression {
  const check = (value: Value): Value => {
    if (value === null || (value as number) < 0)
      throw new TsqlError(1014, 'A TOP or FETCH clause contains an invalid value.');
    return value;
  };
  return custom('row count', [count], ([value], scope) =>
    applied('row count', [convertedTo(value, BIG_INTEGER, scope)], BIG_INTEGER, check, scope),
  );
}

export interface Top {
  readonly count: Expression;
  readonly percent: boolean;
  readonly withTies: boolean;
}

export function withTop(select: Select, { count, percent, withTies }: Top): Query {
  // The engine's LIMIT cannot read an outer query's row, as `CROSS APPLY (SELECT TOP (t.n) ...)` does.
  const isCorrelated = descendantsOf(count).some(({ kind }) => kind === 'column');
  if (!percent && !withTies && !isCorrelated) return { ...select, limit: { count: rowCount(count) } };
  if (withTies && !select.orderBy)
    throw new TsqlError(1062, 'The TOP N WITH TIES clause is not allowed without a corresponding ORDER BY clause.');
  const windowed = (name: string, orderBy: readonly OrderTerm[]): SelectItem =>
    item({ kind: 'call', name, args: [], over: { partitionBy: [], orderBy } });
  const selected = (term: OrderTerm): OrderTerm => {
    const { expression } = term;
    const named =
      expression.kind === 'column' &&
      !expression.table &&
      select.items.find((other) => 'alias' in other && other.alias?.toLowerCase() === expression.name.toLowerCase());
    const found = expression.kind === 'number' ? select.items[Number(expression.text) - 1] : named;
    return found && found.kind === 'expression' ? { ...term, expression: found.expression } : term;
  };
  // DISTINCT must come before the rows are counted.
  const derived = { kind: 'derived', query: { ...select, orderBy: undefined }, alias: 'top', lateral: false } as const;
  const bare = (term: OrderTerm): OrderTerm =>
    term.expression.kind === 'column' ? { ...term, expression: column(term.expression.name) } : term;
  const body: Select = select.distinct
    ? { kind: 'select', distinct: false, items: [{ kind: 'star' }], from: derived, orderBy: select.orderBy?.map(bare) }
    : select;
  const order = (body.orderBy ?? []).map((term) => (select.distinct ? term : selected(term)));
  const ranked: Select = {
    ...body,
    items: [...body.items, windowed(withTies ? 'rank' : 'row_number', order), windowed('count', [])],
  };
  const bind = (scope: Scope): BoundQuery => {
    const { plan, fields } = scope.binder.query(ranked, scope);
    const [place, total] = fields.slice(-2).map(({ value }) => value);
    const given = scope.binder.expression(percent ? count : rowCount(count), nestedScope(scope, scope.outer));
    const share = (rows: Value, amount: Value): Value => {
      if (amount === null || (amount as number) < 0 || (amount as number) > 100)
        throw new TsqlError(1031, 'Percent values must be between 0 and 100.');
      return Math.ceil(((rows as number) * (amount as number)) / 100);
    };
    const limit = percent
      ? applied('percent', [total, convertedTo(given, FLOAT, scope)], BIG_INTEGER, share, scope)
      : given;
    return {
      plan: { kind: 'filter', input: plan, condition: call('<=', [place, limit], scope.binder.env) },
      fields: fields.slice(0, -2),
    };
  };
  return { kind: 'custom', bind };
}

/** FOR JSON and FOR XML: all the rows become one value, which is NULL if there are none. */
export function published(query: Query, options: ForJson | ForXml): Query {
  const written = query.kind === 'select' && query.items.every(({ kind }) => kind === 'expression') ? query.items : [];
  const bind = (scope: Scope): BoundQuery => {
    const { plan, fields } = scope.binder.query(query, scope);
    const columns = fields.map(({ name, value, origin }, at) => {
      const entry = written[at];
      const qualifier =
        entry?.kind === 'expression' && entry.expression.kind === 'column' ? entry.expression.table : undefined;
      return { name, type: typeOf(value.type), source: qualifier ?? origin?.alias };
    });
    const publish = options.format === 'json' ? jsonPublisher(options, columns) : xmlPublisher(options, columns);
    const { sql: type } =
      options.format === 'json' ? (options.withoutWrapper ? LONG_TEXT : JSON_TEXT) : options.typed ? XML : LONG_TEXT;
    const create = () => {
      const held = new HeldRows(`FOR ${options.format.toUpperCase()}`, contextOf(scope));
      return {
        add: (row: Value) => held.add(row as unknown as Row),
        result: () => (held.rows.length === 0 ? null : publish(held.rows)),
      };
    };
    // An aggregate is given one value, so the row travels as one.
    const args = fields.map(({ value }) => value);
    const row: Scalar = {
      kind: 'call',
      name: 'row',
      args,
      type,
      nullable: false,
      volatility: 'pure',
      build: (built) => (input) => built.map((evaluate) => evaluate(input)) as unknown as Value,
    };
    const value = newColumn(`for ${options.format}`, {
      type,
      nullable: true,
      coercibility: collationAmong([]).coercibility,
    });
    // Under a limit, the planner must keep the query's order.
    const input: Plan = { kind: 'limit', input: plan, count: constant(Number.MAX_SAFE_INTEGER, BIG_INTEGER.sql) };
    const aggregate = {
      column: value,
      name: value.label,
      args: [row],
      orderBy: [],
      resolved: { type, nullable: true, create },
    };
    const name = `${options.format.toUpperCase()}_F52E2B61-18A1-11d1-B105-00805F49916B`;
    return { plan: { kind: 'group', input, keys: [], aggregates: [aggregate] }, fields: [{ name, value }] };
  };
  return { kind: 'custom', bind };
}

/** MySQL's HAVING sees only what is selected or grouped by. T-SQL's, like ORDER BY, sees a grouped expression's columns. */
export function having(condition: Expression): Expression {
  return {
    kind: 'custom',
    name: 'having',
    operands: [condition],
    bind: (scope) => scope.binder.expression(condition, { ...scope, clause: 'order clause' }),
  };
}

/** Gives an aggregate or a window function the type that T-SQL gives it. */
export function retyped(operand: Expression, type: DataType): Expression {
  return custom('retyped', [operand], ([value], scope) => ({
    ...applied(`as ${type.name}`, [value], type, (held) => held, scope),
    nullable: value.nullable,
  }));
}

/** LAG or LEAD with a default, which takes the type of the value. */
export function shiftedRow(node: Call): Expression {
  const [value, offset, fallback] = node.args;
  const bind = (scope: Scope): Scalar => {
    let type = LONG_TEXT;
    const noted = custom('value', [value], ([bound]) => {
      type = typeOf(bound.type);
      return bound;
    });
    const fitted = custom('default', [fallback], ([bound], inner) => convertedTo(bound, type, inner));
    const result = scope.binder.expression({ ...node, args: [noted, offset, fitted] }, scope);
    return applied(`as ${printType(type)}`, [result], type, (held) => held, scope);
  };
  return { kind: 'custom', name: node.name, operands: [node], bind };
}
