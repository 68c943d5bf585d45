import { BIGINT, Decimal, DOUBLE, hasDate, type SqlType } from '@rowhouse/values';
import { SqlError, unsupported, wrongArgumentCount, wrongArguments } from '../errors.ts';
import type { Operand } from '../expressions/index.ts';
import { isAggregate, resolveAggregate } from '../functions/aggregates.ts';
import type { Call, Expression, FrameBound, WindowSpecification } from '../parser/ast/index.ts';
import { constant, type FrameEdge, newColumn, type Scalar, type SortKey, type WindowFunction } from './bound.ts';
import { call, cast, inComparisonType, keyword } from './calls.ts';
import { misplacedSyntax } from './errors.ts';
import { printScalars } from './print-scalar.ts';
import { type AggregateResolver, asCommon, commonOperand, sortKeysFor } from './rules.ts';
import { type Block, isSameName, type Scope, type WindowGroup } from './scope.ts';
import { areSameScalars, isFixed } from './traverse.ts';

/** The least and the most arguments. */
const ARITIES = new Map<string, readonly [number, number]>([
  ['row_number', [0, 0]],
  ['rank', [0, 0]],
  ['dense_rank', [0, 0]],
  ['percent_rank', [0, 0]],
  ['cume_dist', [0, 0]],
  ['ntile', [1, 1]],
  ['lag', [1, 3]],
  ['lead', [1, 3]],
  ['first_value', [1, 1]],
  ['last_value', [1, 1]],
  ['nth_value', [2, 2]],
]);

/** Wide enough that adding an offset to any integer cannot overflow. */
const WIDE_INTEGER: SqlType = { kind: 'decimal', precision: 21, scale: 0 };
const NUMERIC_KINDS = new Set(['integer', 'decimal', 'float', 'double', 'year', 'bit', 'null']);

export function isWindowFunction(name: string): boolean {
  return ARITIES.has(name);
}

/** Fills in what the specification takes from the named window that it builds on. */
function inherit(specification: WindowSpecification, block: Block, seen: readonly string[] = []): WindowSpecification {
  const { base: name, partitionBy, orderBy, frame } = specification;
  if (name === undefined) return specification;
  if (seen.includes(name)) throw new SqlError(3580, 'There is a circularity in the window dependency graph.');
  const named = block.select.windows?.filter((window) => isSameName(window.name, name)) ?? [];
  if (named.length === 0) throw new SqlError(3579, `Window name '${name}' is not defined.`);
  if (named.length > 1) throw new SqlError(3591, `Window '${name}' is defined twice.`);
  const base = inherit(named[0].specification, block, [...seen, name]);
  if (partitionBy.length > 0) throw new SqlError(3581, 'A window which depends on another cannot define partitioning.');
  if (base.frame && (frame || orderBy.length > 0)) {
    throw new SqlError(3582, `Window '${name}' has a frame definition, so cannot be referenced by another window.`);
  }
  if (orderBy.length > 0 && base.orderBy.length > 0) {
    throw new SqlError(
      3583,
      `Window '<unnamed window>' cannot inherit '${name}' since both contain an ORDER BY clause.`,
    );
  }
  return {
    partitionBy: base.partitionBy,
    orderBy: orderBy.length > 0 ? orderBy : base.orderBy,
    frame: frame ?? base.frame,
  };
}

function illegalFrame(): SqlError {
  return new SqlError(3586, "Window '<unnamed window>': frame start or end is negative, NULL or of non-integral type");
}

function bindOffset(expression: Expression, scope: Scope): Scalar {
  const offset = scope.binder.expression(expression, scope);
  if (!isFixed(offset)) throw new SqlError(3590, "Window '<unnamed window>' has a non-constant frame bound.");
  const value = offset.constant;
  if (value === null || (value instanceof Decimal ? value.toNumber() : Number(value)) < 0) throw illegalFrame();
  return offset;
}

function bindRangeEdge(
  offset: Expression,
  follows: boolean,
  orderBy: readonly SortKey<Scalar>[],
  scope: Scope,
): FrameEdge {
  const { env } = scope.binder;
  const type = orderBy[0]?.key.type;
  const isTemporal = type !== undefined && (hasDate(type) || type.kind === 'time');
  if (orderBy.length !== 1 || !(isTemporal || NUMERIC_KINDS.has(type.kind))) {
    throw new SqlError(
      3587,
      "Window '<unnamed window>' with RANGE N PRECEDING/FOLLOWING frame requires exactly one ORDER BY expression, of numeric or temporal type",
    );
  }
  if (isTemporal !== (offset.kind === 'interval')) {
    const rule = isTemporal
      ? 'datetime type. Only INTERVAL bound value allowed.'
      : 'numeric type, INTERVAL bound value not allowed.';
    throw new SqlError(
      isTemporal ? 3588 : 3589,
      `Window '<unnamed window>' with RANGE frame has ORDER BY expression of ${rule}`,
    );
  }
  const [{ key, descending }] = orderBy;
  const adds = follows !== descending;
  const mayOverflow = type.kind === 'integer' && (type.unsigned || type.bits === 64);
  const shifted =
    offset.kind === 'interval'
      ? call(adds ? 'date_add' : 'date_sub', [key, bindOffset(offset.amount, scope), keyword(offset.unit)], env)
      : call(adds ? '+' : '-', [mayOverflow ? cast(key, WIDE_INTEGER, env) : key, bindOffset(offset, scope)], env);
  const [comparable, limit] = inComparisonType(key, shifted, env);
  return { kind: 'range', key: comparable, limit };
}

const BOUND_ORDER = ['unboundedPreceding', 'preceding', 'currentRow', 'following', 'unboundedFollowing'];

function bindFrame(
  { frame }: WindowSpecification,
  orderBy: readonly SortKey<Scalar>[],
  scope: Scope,
): Pick<WindowFunction, 'start' | 'end'> {
  if (!frame) return { start: { kind: 'unbounded' }, end: { kind: 'peer' } };
  if (frame.start.kind === 'unboundedFollowing') {
    throw new SqlError(3584, "Window '<unnamed window>': frame start cannot be UNBOUNDED FOLLOWING.");
  }
  if (frame.end.kind === 'unboundedPreceding') {
    throw new SqlError(3585, "Window '<unnamed window>': frame end cannot be UNBOUNDED PRECEDING.");
  }
  if (BOUND_ORDER.indexOf(frame.start.kind) > BOUND_ORDER.indexOf(frame.end.kind)) throw illegalFrame();
  const bindEdge = (bound: FrameBound): FrameEdge => {
    if (!('offset' in bound)) {
      if (bound.kind !== 'currentRow') return { kind: 'unbounded' };
      return frame.unit === 'range' ? { kind: 'peer' } : { kind: 'rows', offset: constant(0, BIGINT), sign: 1 };
    }
    const follows = bound.kind === 'following';
    if (frame.unit === 'range') return bindRangeEdge(bound.offset, follows, orderBy, scope);
    const offset = bindOffset(bound.offset, scope);
    if (offset.kind === 'constant' && offset.type.kind !== 'integer') throw illegalFrame();
    return { kind: 'rows', offset, sign: follows ? 1 : -1 };
  };
  return { start: bindEdge(frame.start), end: bindEdge(frame.end) };
}

type Signature = Pick<WindowFunction, 'args' | 'aggregate'> & { readonly result: Operand };

function resolveSignature(
  { name, separator }: Call,
  args: readonly Scalar[],
  scope: Scope,
  resolve?: AggregateResolver,
): Signature {
  const own = resolve?.(args);
  if (own) return { args: own.args, aggregate: own.resolved, result: own.resolved };
  const { env } = scope.binder;
  const arity = ARITIES.get(name);
  if (!arity) {
    if (!isAggregate(name)) throw misplacedSyntax(`OVER after ${name.toUpperCase()}`);
    const operands = name === 'group_concat' && args.length > 1 ? [call('concat', args, env)] : args;
    const aggregate = resolveAggregate(name, operands, env.context, { separator });
    return { args: operands, aggregate, result: aggregate };
  }
  if (args.length < arity[0] || args.length > arity[1]) throw wrongArgumentCount(name);
  const count = name === 'ntile' ? args[0] : args[1];
  if (count && !isFixed(count)) throw wrongArguments(name);
  if (name === 'percent_rank' || name === 'cume_dist') return { args, result: { type: DOUBLE, nullable: false } };
  if (args.length === 0 || name === 'ntile') return { args, result: { type: BIGINT, nullable: false } };
  if (args.length < 3) return { args, result: { ...args[0], nullable: true } };
  const result = commonOperand([args[0], args[2]], scope, name);
  return { args: [asCommon(args[0], result.type, scope), args[1], asCommon(args[2], result.type, scope)], result };
}

function groupFor(partitionBy: readonly Scalar[], orderBy: readonly SortKey<Scalar>[], block: Block): WindowGroup {
  const keysOf = (terms: readonly SortKey<Scalar>[]) => terms.map((term) => term.key);
  const existing = block.windows.find(
    (group) =>
      areSameScalars(group.partitionBy, partitionBy) &&
      areSameScalars(keysOf(group.orderBy), keysOf(orderBy)) &&
      group.orderBy.every((term, at) => term.descending === orderBy[at].descending),
  );
  if (existing) return existing;
  const group: WindowGroup = { partitionBy, orderBy, functions: [] };
  block.windows.push(group);
  return group;
}

export function bindWindowFunction(
  node: Call,
  over: WindowSpecification,
  scope: Scope,
  resolve?: AggregateResolver,
): Scalar {
  const { binder, block, clause } = scope;
  if (!block || scope.inside || (clause !== 'field list' && clause !== 'order clause')) {
    throw new SqlError(3593, `You cannot use the window function '${node.name}' in this context.'`);
  }
  if (node.distinct) throw unsupported('<window function>(DISTINCT ..)');
  if (node.orderBy?.length) throw unsupported('ORDER BY inside a window function');
  const specification = inherit(over, block);
  const inner: Scope = { ...scope, inside: 'window' };
  const partitionBy = specification.partitionBy.map((key) =>
    binder.expression(key, { ...inner, clause: 'window partition by' }),
  );
  const { frame: bounds } = specification;
  const measuresKey = bounds?.unit === 'range' && ('offset' in bounds.start || 'offset' in bounds.end);
  const orderBy = specification.orderBy.flatMap((term) => {
    const { expression, descending } = term;
    if (expression.kind === 'number' && expression.form === 'integer') {
      throw new SqlError(
        3592,
        "Window '<unnamed window>': ORDER BY or PARTITION BY uses legacy position indication which is not supported, use expression.",
      );
    }
    const key = binder.expression(expression, { ...inner, clause: 'window order by' });
    return measuresKey ? { key, descending } : sortKeysFor(key, term, scope);
  });
  const written = node.args.map((arg) => binder.expression(arg, inner));
  const { args, aggregate, result } = resolveSignature(node, written, scope, resolve);
  const column = newColumn(`${node.name}(${printScalars(written)}) over`, result);
  const frame = bindFrame(specification, orderBy, inner);
  groupFor(partitionBy, orderBy, block).functions.push({ column, name: node.name, args, aggregate, ...frame });
  return column;
}
