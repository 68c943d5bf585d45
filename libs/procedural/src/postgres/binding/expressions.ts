// PostgreSQL's meaning for each kind of expression.

import type { ComparisonOperator, Expression, Query } from '@rowhouse/sql';
import {
  and,
  bindSubquery,
  call,
  constant,
  isWindowFunction,
  newColumn,
  not,
  or,
  outside,
  readsColumn,
  type Scalar,
  type Scope,
} from '@rowhouse/sql/binding';
import type { Value } from '@rowhouse/values';
import { objectNameScalar } from '../catalog/oids.ts';
import { resolveTypeName } from '../catalog/user-types.ts';
import { fail } from '../errors.ts';
import { isAggregate } from '../functions/aggregates.ts';
import { callOf, formOf, itemOf, type OwnCall, type OwnExpression, own, selectOf, textOf } from '../syntax/ast.ts';
import { operation } from '../syntax/expressions.ts';
import { CAST } from '../types/casts.ts';
import { elementsOf, nodesOf } from '../types/containers.ts';
import { type ArrayType, arrayOf, isObjectName, type PgType, plain, resolved, TYPES } from '../types/types.ts';
import { bindSummary } from './aggregates.ts';
import { bindCall, isRowSource } from './calls.ts';
import { asBoolean, coerce, computed, literalOf, mapped, tryCoerce, typeOfScalar } from './coercion.ts';
import { comparable, compare, isRow, noSuchOperator, type Tuple } from './comparisons.ts';
import {
  arrayScalar,
  fieldScalar,
  fieldsOfRecord,
  isArrayConstructor,
  recordScalar,
  replacedElement,
  sliceScalar,
  subscriptScalar,
} from './containers.ts';
import { environmentAt } from './environment.ts';
import { indexedEquality } from './expression-indexes.ts';
import { bindName, fieldsNamed, spread, wholeRow } from './names.ts';
import { bindInSelectList } from './row-sources.ts';
import { caseScalar } from './special-calls.ts';

const bind = (node: Expression, scope: Scope): Scalar => scope.binder.expression(node, scope);
const alreadyBound = (scalar: Scalar): Expression => own({ is: 'bound', bind: () => scalar });
const negatedIf = (negated: boolean, scalar: Scalar): Scalar => (negated ? not(scalar) : scalar);
const rowItems = (items: readonly Expression[], scope: Scope): Expression[] =>
  spread(items, (name) => fieldsNamed(name, scope));

function bindTuple(node: Expression, scope: Scope): Tuple {
  return node.kind === 'row' ? rowItems(node.items, scope).map((item) => bindTuple(item, scope)) : bind(node, scope);
}

/** A record beside a row constructor is compared member by member. */
function compareTuples(operator: ComparisonOperator, left: Tuple, right: Tuple, scope: Scope): Scalar {
  const env = environmentAt(scope);
  const members = (side: Tuple): Tuple =>
    !isRow(side) && typeOfScalar(side).kind === 'record' ? fieldsOfRecord(side, env).map(({ value }) => value) : side;
  return isRow(left) === isRow(right)
    ? compare(operator, left, right, env)
    : compare(operator, members(left), members(right), env);
}

function anyRow(
  operator: ComparisonOperator,
  operand: Expression,
  query: Query,
  scope: Scope,
  negated = false,
): Scalar {
  const left = bindTuple(operand, scope);
  return bindSubquery('any', query, scope, (row) => negatedIf(negated, compareTuples(operator, left, row, scope)));
}

function bindNullTest(operand: Scalar, negated: boolean, scope: Scope): Scalar {
  const env = environmentAt(scope);
  if (typeOfScalar(operand).kind !== 'record') return call(negated ? 'is not null' : 'is null', [operand], env);
  // A record is NULL if all its fields are, and NOT NULL if none is.
  return mapped(`record is null ${negated}`, TYPES.bool, operand, env, (record) =>
    Number(record === null ? !negated : nodesOf(record).every((node) => (node === null) !== negated)),
  );
}

function bindCast(operand: Expression, type: PgType, scope: Scope): Scalar {
  const env = environmentAt(scope);
  if (isArrayConstructor(operand) && type.kind === 'array') {
    return arrayScalar(
      operand.operands.map((item) => (isArrayConstructor(item) ? bindCast(item, type, scope) : bind(item, scope))),
      env,
      type.element,
    );
  }
  const value = bind(operand, scope);
  if (isObjectName(type)) return objectNameScalar(value, type, env);
  return coerce(value, type, CAST.explicit, env);
}

let quantifiedCount = 0;

/** `asFilter` says that NULL is as good as false, which lets an index be searched for each element. */
function bindQuantified(
  { operands }: OwnExpression,
  operator: string,
  all: boolean,
  scope: Scope,
  asFilter: boolean,
): Scalar {
  const env = environmentAt(scope);
  const [given, list] = operands.map((operand) => bind(operand, scope));
  const listType = typeOfScalar(list);
  if (listType.kind !== 'array' && listType.kind !== 'unknown')
    fail('42809', 'op ANY/ALL (array) requires array on right side');
  const type: ArrayType = listType.kind === 'array' ? listType : arrayOf(plain(typeOfScalar(given)));
  const array = coerce(list, type, CAST.implicit, env);
  const left = typeOfScalar(given).kind === 'unknown' ? coerce(given, type.element, CAST.implicit, env) : given;
  if (
    operator === '=' &&
    !all &&
    array.kind === 'constant' &&
    array.constant !== null &&
    nodesOf(array.constant).length > 0
  ) {
    return call(
      'in',
      comparable(
        '=',
        [left, ...elementsOf(array.constant, type).map((value) => constant(value, type.element.sql))],
        env,
      ),
      env,
    );
  }
  if (operator === '=' && !all && asFilter && left.kind === 'column' && !readsColumn(array, () => true)) {
    const element = newColumn('element', { type: type.element.sql, nullable: true });
    const expand = ([value]: readonly Value[]) =>
      value === null ? [] : elementsOf(value, type).map((member) => [member]);
    const plan = { kind: 'expand', name: 'unnest', columns: [element], args: [array], expand } as const;
    return {
      kind: 'subquery',
      form: 'any',
      plan,
      value: compare('=', left, element, env),
      type: TYPES.bool.sql,
      nullable: true,
    };
  }
  const pair: Value[] = [null, null];
  const name = `quantified ${++quantifiedCount}`;
  const [subject, member] = [left.type, type.element.sql].map((sql, at) =>
    alreadyBound(outside(`${name} ${at}`, { type: sql, nullable: true, evaluate: () => pair[at] })),
  );
  const test = asBoolean(bind(operation(operator, subject, member), scope), 'ANY/ALL', env);
  return computed(
    name,
    TYPES.bool,
    [left, array, test],
    env,
    ([readLeft, readArray, holds]) =>
      (row) => {
        const [value, members] = [readLeft(row), readArray(row)];
        if (members === null) return null;
        let result: Value = Number(all);
        pair[0] = value;
        for (pair[1] of elementsOf(members, type)) {
          const outcome = holds(row);
          if (outcome === null) result = null;
          else if ((outcome === 0) === all) return Number(!all);
        }
        return result;
      },
    'statement',
  );
}

function bindCondition(node: Expression, clause: string, scope: Scope): Scalar {
  const form = formOf(node);
  if (clause === 'WHERE' && node.kind === 'logical' && node.operator === 'and')
    return and(node.operands.map((operand) => bindCondition(operand, clause, scope)));
  if (clause === 'WHERE' && form?.is === 'quantified')
    return bindQuantified(node as OwnExpression, form.operator, form.all, scope, true);
  const condition = asBoolean(bind(node, scope), clause, environmentAt(scope));
  const indexed = clause === 'WHERE' ? indexedEquality(node, condition, scope) : undefined;
  return indexed ? and([indexed, condition]) : condition;
}

function bindCount(node: Expression, clause: 'LIMIT' | 'OFFSET', scope: Scope): Scalar {
  const env = environmentAt(scope);
  return mapped(clause, TYPES.int8, coerce(bind(node, scope), TYPES.int8, CAST.assignment, env), env, (count) => {
    if (count !== null && Number(count) < 0)
      fail(clause === 'LIMIT' ? '2201W' : '2201X', `${clause} must not be negative`);
    return Math.min(Number(count ?? (clause === 'LIMIT' ? Number.POSITIVE_INFINITY : 0)), 2 ** 52);
  });
}

export function bindOwn(node: OwnExpression, scope: Scope): Scalar {
  const env = environmentAt(scope);
  const { form, operands } = node;
  const args = (): Scalar[] => operands.map((operand) => bind(operand, scope));
  switch (form.is) {
    case 'bound':
      return form.bind(scope);
    case 'cast':
      return bindCast(operands[0], resolveTypeName(form.type, env), scope);
    case 'condition':
      return bindCondition(operands[0], form.clause, scope);
    case 'count':
      return bindCount(operands[0], form.clause, scope);
    case 'array':
      return arrayScalar(args(), env);
    case 'arrayQuery': {
      const gathered = callOf(
        'coalesce',
        callOf('array_agg', { kind: 'column', table: 'members', name: 'member' }),
        textOf('{}'),
      );
      const members = {
        kind: 'derived',
        query: form.query,
        alias: 'members',
        columns: ['member'],
        lateral: false,
      } as const;
      return bind({ kind: 'subquery', query: selectOf([itemOf(gathered)], members) }, scope);
    }
    case 'subscript':
      return subscriptScalar(args(), env);
    case 'slice':
      return sliceScalar(args(), env);
    case 'replaceElement':
      return replacedElement(args(), env);
    case 'field':
      return fieldScalar(args()[0], form.name, env);
    case 'wholeRow':
      return wholeRow(form.name, scope);
    case 'blank':
      return constant(null, resolved(typeOfScalar(args()[0])).sql);
    case 'quantified':
      return bindQuantified(node, form.operator, form.all, scope, false);
  }
}

function bindLike({ operand, pattern, escape: escaper, negated }: Expression & { kind: 'like' }, scope: Scope): Scalar {
  const given = [operand, pattern, ...(escaper ? [escaper] : [])].map((part) => bind(part, scope));
  const env = environmentAt(scope);
  const texts = given.map((arg) =>
    typeOfScalar(arg).category === 'S'
      ? arg
      : (tryCoerce(arg, TYPES.text, CAST.implicit, env) ?? noSuchOperator('~~', given.slice(0, 2).map(typeOfScalar))),
  );
  return negatedIf(negated, call('like', texts, env));
}

function bindInList({ operand, list, negated }: Expression & { kind: 'in' }, scope: Scope): Scalar {
  const env = environmentAt(scope);
  const left = bindTuple(operand, scope);
  if (isRow(left) || list.length === 1)
    return negatedIf(negated, or(list.map((item) => compareTuples('=', left, bindTuple(item, scope), scope))));
  return negatedIf(negated, call('in', comparable('=', [left, ...list.map((item) => bind(item, scope))], env), env));
}

function bindFunction(node: OwnCall, scope: Scope): Scalar {
  if (node.database === undefined && (isAggregate(node.name) || isWindowFunction(node.name)))
    return bindSummary(node, scope);
  const bound = bindCall(node, scope);
  return isRowSource(bound) ? bindInSelectList(bound, node.name, scope) : bound;
}

/** `undefined` leaves the node to the engine. */
export function bindExpression(node: Expression, scope: Scope): Scalar | undefined {
  const env = environmentAt(scope);
  switch (node.kind) {
    case 'column':
      return bindName(node, scope);
    case 'parameter': {
      const name = `$${node.index + 1}`;
      if (env.variables)
        return env.variables.read({ kind: 'column', name }) ?? fail('42P02', `there is no parameter ${name}`);
      return node.index < env.parameterTypes.length ? undefined : fail('42P02', `there is no parameter ${name}`);
    }
    case 'call':
      return bindFunction(node, scope);
    case 'comparison':
      return compareTuples(node.operator, bindTuple(node.left, scope), bindTuple(node.right, scope), scope);
    case 'logical':
      return (node.operator === 'and' ? and : or)(
        node.operands.map((operand) => asBoolean(bind(operand, scope), node.operator.toUpperCase(), env)),
      );
    case 'not':
      return not(asBoolean(bind(node.operand, scope), 'NOT', env));
    case 'is':
      if (node.test === 'null') return bindNullTest(bind(node.operand, scope), node.negated, scope);
      return negatedIf(
        node.negated,
        call(`is ${node.test}`, [asBoolean(bind(node.operand, scope), `IS ${node.test.toUpperCase()}`, env)], env),
      );
    case 'between': {
      const subject = bindTuple(node.operand, scope);
      return negatedIf(
        node.negated,
        and([
          compareTuples('>=', subject, bindTuple(node.low, scope), scope),
          compareTuples('<=', subject, bindTuple(node.high, scope), scope),
        ]),
      );
    }
    case 'in':
      return bindInList(node, scope);
    case 'like':
      return bindLike(node, scope);
    case 'case': {
      const subject = node.operand && bindTuple(node.operand, scope);
      const conditions = node.branches.map(({ condition }) =>
        subject
          ? compareTuples('=', subject, bindTuple(condition, scope), scope)
          : asBoolean(bind(condition, scope), 'CASE/WHEN', env),
      );
      return caseScalar(
        conditions,
        [...node.branches.map(({ result }) => result), ...(node.otherwise ? [node.otherwise] : [])].map((result) =>
          bind(result, scope),
        ),
        env,
      );
    }
    case 'row':
      return recordScalar(
        rowItems(node.items, scope).map((item, at) => ({ name: `f${at + 1}`, value: bind(item, scope) })),
        env,
      );
    case 'subquery':
      return bindSubquery('scalar', node.query, scope, (row) =>
        isRow(row)
          ? fail('42601', 'subquery must return only one column')
          : coerce(row, resolved(typeOfScalar(row)), CAST.implicit, env),
      );
    case 'inQuery':
      return negatedIf(node.negated, anyRow('=', node.operand, node.query, scope));
    case 'quantified':
      return negatedIf(
        node.quantifier === 'all',
        anyRow(node.operator, node.operand, node.query, scope, node.quantifier === 'all'),
      );
    case 'default':
      return fail('42601', 'DEFAULT is not allowed in this context');
    default:
      return literalOf(node);
  }
}
