import { BIGINT } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { Evaluator } from '../expressions/index.ts';
import { isAggregate, resolveAggregate } from '../functions/aggregates.ts';
import type { Call, Expression } from '../parser/ast/index.ts';
import { type Aggregate, newColumn, type Scalar } from './bound.ts';
import { applyResolved, call, keyword } from './calls.ts';
import { misplacedAggregate, misplacedSyntax, unknownColumn } from './errors.ts';
import { bindExplode } from './json-table.ts';
import { readsAggregate } from './names.ts';
import { printScalar } from './print-scalar.ts';
import { type AggregateResolver, sortKeysFor } from './rules.ts';
import { isAfterGrouping, type Scope } from './scope.ts';
import { areSameScalars, columnsIn, isSameScalar, scalarsOfAggregate } from './traverse.ts';
import { bindWindowFunction, isWindowFunction } from './window.ts';

const DATE_SHIFTS: Readonly<Record<string, string>> = {
  date_add: 'date_add',
  adddate: 'date_add',
  date_sub: 'date_sub',
  subdate: 'date_sub',
};

export function bindFunctionCall(node: Call, scope: Scope): Scalar {
  const { binder } = scope;
  const { env } = binder;
  const { name, database } = node;
  const bind = (arg: Expression) => binder.expression(arg, scope);
  if (database === undefined) {
    if (node.over) return bindWindowFunction(node, node.over, scope);
    if (isWindowFunction(name)) throw misplacedSyntax(`${name.toUpperCase()} without OVER`);
    if (isAggregate(name)) return bindAggregate(node, scope);
    if (name === 'grouping') return bindGrouping(node, scope);
    const [first, second, third] = node.args;
    if (name === 'explode' && node.args.length === 1) return bindExplode(bind(first), scope);
    if (second?.kind === 'interval' && !third && Object.hasOwn(DATE_SHIFTS, name)) {
      return call(DATE_SHIFTS[name], [bind(first), bind(second.amount), keyword(second.unit)], env);
    }
    if (name === 'trim' && third?.kind === 'keyword') {
      return call(third.word === 'both' ? name : `trim ${third.word}`, [bind(first), bind(second)], env);
    }
  }
  if (node.distinct) throw misplacedSyntax(`DISTINCT in ${name.toUpperCase()}`);
  const args = node.args.map(bind);
  const isBuiltIn = database === undefined && env.context.functions.has(name);
  const stored = isBuiltIn ? undefined : env.storedFunction?.({ database, name }, args);
  if (stored) return applyResolved(`${database ?? ''}.${name}`, { ...stored, runsLong: true }, args, env);
  if (database !== undefined) throw new SqlError(1305, `FUNCTION ${database}.${name} does not exist`);
  return call(name, args, env);
}

/** An aggregate of outer columns alone belongs to the query that they come from, if that may have aggregates. */
function aggregatingScope(scalars: readonly Scalar[], scope: Scope): Scope {
  if (!scope.outer) return scope;
  const columns: ReadonlySet<Scalar> = columnsIn(scalars);
  for (let at: Scope | undefined = scope; at; at = at.outer) {
    const owns = at.names.tables.some(({ fields }) => fields.some((field) => columns.has(field.value)));
    if (owns) return isAfterGrouping(at) ? at : scope;
  }
  return scope;
}

export function bindAggregate(node: Call, scope: Scope, resolve?: AggregateResolver): Scalar {
  const { binder } = scope;
  const { name, separator } = node;
  const inner: Scope = { ...scope, inside: 'aggregate' };
  const written = node.args.map((arg) => binder.expression(arg, inner));
  const orderBy = (node.orderBy ?? []).flatMap((term) => {
    const { expression, descending } = term;
    if (expression.kind !== 'number' || expression.form !== 'integer') {
      return sortKeysFor(binder.expression(expression, inner), term, scope);
    }
    const key = written[Number(expression.text) - 1];
    if (!key) throw unknownColumn({ name: expression.text }, 'order clause');
    return { key, descending };
  });
  let args = written;
  if (name === 'group_concat' && written.length > 1) args = [call('concat', written, binder.env)];
  if (name === 'count' && node.distinct) args = [];
  else if (name === 'count' && written.length === 1 && written[0].kind === 'constant' && !written[0].nullable)
    args = [];

  const owner = aggregatingScope(written, scope);
  const { block } = owner;
  if (!block || !isAfterGrouping(owner) || written.some((arg) => readsAggregate(arg, block)))
    throw misplacedAggregate();
  const settled: ReturnType<AggregateResolver> = resolve?.(written) ?? {
    name,
    args,
    resolved: resolveAggregate(name, args, binder.env.context, { separator }),
  };
  const label = `${name}(${node.distinct ? 'distinct ' : ''}${written.map(printScalar).join(', ') || '*'})`;
  const distinct = node.distinct ? (settled.distinct ?? written) : undefined;
  const aggregate: Aggregate = { ...settled, column: newColumn(label, settled.resolved), distinct, orderBy };
  const isSame = (other: Aggregate) =>
    other.column.label === label &&
    other.orderBy.every((term, at) => term.descending === orderBy[at]?.descending) &&
    areSameScalars(scalarsOfAggregate(other), scalarsOfAggregate(aggregate));
  const earlier = name === 'group_concat' ? undefined : block.aggregates.find(isSame);
  if (!earlier) block.aggregates.push(aggregate);
  return (earlier ?? aggregate).column;
}

/** One bit for each argument, set where ROLLUP has blanked it. */
function bindGrouping(node: Call, scope: Scope): Scalar {
  const { block } = scope;
  if (!block?.rollupLevel || !isAfterGrouping(scope)) throw misplacedAggregate();
  const positions = node.args.map((arg, at) => {
    const scalar = scope.binder.expression(arg, scope);
    const position = block.groupKeys.findIndex((key) => key.column === scalar || isSameScalar(key.value, scalar));
    if (position < 0) throw new SqlError(3602, `Argument #${at + 1} of GROUPING function is not in GROUP BY`);
    return position;
  });
  const build =
    ([level]: readonly Evaluator[]): Evaluator =>
    (row) =>
      positions.reduce((bits, position) => bits * 2 + Number(position >= (level(row) as number)), 0);
  const name = `grouping ${positions.join(' ')}`;
  return { kind: 'call', name, args: [block.rollupLevel], type: BIGINT, nullable: false, volatility: 'pure', build };
}
