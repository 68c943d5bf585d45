import { LONGBLOB, NULL_TYPE, type SqlType, TRUTH } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import {
  booleanLiteral,
  bytesLiteral,
  COERCIBILITY,
  type Evaluator,
  NULL_LITERAL,
  numberLiteral,
  resolveFunction,
  stringLiteral,
  temporalLiteral,
} from '../expressions/index.ts';
import { jsonValueFunction } from '../functions/json-value.ts';
import type { ColumnReference, Expression, Query, TypeName } from '../parser/ast/index.ts';
import { parseExpression, printExpression } from '../parser/index.ts';
import { resolveType } from '../parser/resolve-type.ts';
import { constant, type Scalar, type Subquery } from './bound.ts';
import { applyResolved, call, cast, compare, isRow, keyword, literal, outside, type Tuple } from './calls.ts';
import { misplacedSyntax, unknownColumn, wrongOperandColumns } from './errors.ts';
import { bindFunctionCall } from './function-call.ts';
import { indexedColumnFor } from './indexed-expressions.ts';
import { bindFallback } from './json-table.ts';
import { and, not, or, TRUE } from './logic.ts';
import { onlyField, resolveField } from './names.ts';
import { isAfterGrouping, nestedScope, type Scope } from './scope.ts';
import { isSameScalar } from './traverse.ts';

type Node<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

export function bindExpression(expression: Expression, scope: Scope): Scalar {
  const keys = scope.block?.groupKeys;
  if (!keys?.length || !isAfterGrouping(scope)) {
    const scalar = bindNode(expression, scope);
    return indexedColumnFor(scalar, scope) ?? scalar;
  }
  // After grouping, a grouped expression is read from its key: ROLLUP blanks it, and RAND() must not be drawn again.
  const written = keys.find((key) => key.written === expression);
  if (written) return written.column;
  const scalar = bindNode(expression, scope);
  return (scalar.kind === 'call' && keys.find((key) => isSameScalar(key.value, scalar))?.column) || scalar;
}

function bindNode(node: Expression, scope: Scope): Scalar {
  const { env } = scope.binder;
  const ruled = env.rules?.expression(node, scope);
  if (ruled) return ruled;
  const bind = (operand: Expression) => bindExpression(operand, scope);
  const apply = (name: string, ...operands: Expression[]) => call(name, operands.map(bind), env);
  switch (node.kind) {
    case 'null':
      return literal(NULL_LITERAL);
    case 'boolean':
      return literal(booleanLiteral(node.value));
    case 'number':
      return literal(numberLiteral(node.text));
    case 'string':
      return literal(stringLiteral(node.value, env.context, node.charset));
    case 'bytes': {
      const bytes = literal(bytesLiteral(node.value, env.context, node.charset));
      return node.form === 'string' ? { ...bytes, numericBytes: false } : bytes;
    }
    case 'temporal':
      return literal(temporalLiteral(node.type, node.text));
    case 'column':
      return bindName(node, scope);
    case 'parameter':
      return bindParameter(node.index, scope);
    case 'userVariable': {
      const changes = scope.binder.assignedVariables.has(node.name.toLowerCase());
      return outside(`@${node.name}`, env.userVariable(node.name), changes ? 'volatile' : 'statement');
    }
    case 'systemVariable':
      return outside(printExpression(node), env.systemVariable(node));
    case 'assign':
      return bindAssignment(node, scope);
    case 'call':
      return bindFunctionCall(node, scope);
    case 'custom':
      return node.bind(scope);
    case 'unary':
      return apply(node.operator === '-' ? 'negate' : '~', node.operand);
    case 'not':
      return not(bind(node.operand));
    case 'arithmetic':
      return bindArithmetic(node, scope);
    case 'comparison':
      return bindComparison(node, scope);
    case 'logical': {
      const operands = node.operands.map(bind);
      if (node.operator === 'xor') return operands.reduce((left, right) => call('xor', [left, right], env));
      return node.operator === 'and' ? and(operands) : or(operands);
    }
    case 'is':
      if (node.test === 'null') return apply(node.negated ? 'is not null' : 'is null', node.operand);
      return negatedIf(node.negated, apply(`is ${node.test}`, node.operand));
    case 'between':
      return negatedIf(node.negated, apply('between', node.operand, node.low, node.high));
    case 'in':
      return negatedIf(node.negated, bindInList(node, scope));
    case 'like':
      return negatedIf(node.negated, apply('like', node.operand, node.pattern, ...(node.escape ? [node.escape] : [])));
    case 'regexp':
      return negatedIf(node.negated, apply('regexp', node.operand, node.pattern));
    case 'case': {
      const parts = node.branches.flatMap(({ condition, result }) => [condition, result]);
      if (node.otherwise) parts.push(node.otherwise);
      return node.operand ? apply('case value', node.operand, ...parts) : apply('case', ...parts);
    }
    case 'cast':
      return cast(bind(node.operand), castTarget(node.type, scope), env);
    case 'convert':
      return call('convert using', [bind(node.operand), keyword(node.charset)], env);
    case 'collate':
      return call('collate', [bind(node.operand), keyword(node.collation)], env);
    case 'keyword':
      return keyword(node.word);

    case 'interval':
      throw misplacedSyntax('INTERVAL');
    case 'row':
      throw wrongOperandColumns(1);
    case 'default':
      return bindDefault(node.column, scope);
    case 'insertedValue':
      return bindInsertedValue(node.column, scope);
    case 'jsonValue':
      return bindJsonValue(node, scope);
    case 'subquery':
      return bindSubquery('scalar', node.query, scope, (row) => {
        if (isRow(row)) throw wrongOperandColumns(1);
        return row;
      });
    case 'exists':
      return bindSubquery('exists', node.query, scope, () => TRUE);
    case 'inQuery': {
      const operand = bindTuple(node.operand, scope);
      return negatedIf(
        node.negated,
        bindSubquery('any', node.query, scope, (row) => compare('=', operand, row, env)),
      );
    }
    case 'quantified':
      return bindQuantified(node, scope);
  }
}

function negatedIf(negated: boolean, scalar: Scalar): Scalar {
  return negated ? not(scalar) : scalar;
}

function bindName(reference: ColumnReference, scope: Scope): Scalar {
  const variable = scope.views.length === 0 ? scope.binder.env.outsideName?.(reference) : undefined;
  if (!variable) return resolveField(reference, scope).value;
  return outside(`:${reference.table === undefined ? '' : `${reference.table}.`}${reference.name}`, variable);
}

function bindParameter(index: number, { binder: { env } }: Scope): Scalar {
  const { context } = env;
  const type = env.parameterTypes[index] ?? NULL_TYPE;
  const coercibility = type.kind === 'null' ? COERCIBILITY.null : COERCIBILITY.literal;
  return outside(`?${index + 1}`, {
    type,
    nullable: true,
    coercibility,
    evaluate: () => context.parameters[index] ?? null,
  });
}

function bindAssignment({ name, value }: Node<'assign'>, scope: Scope): Scalar {
  const { env, assignedVariables } = scope.binder;
  assignedVariables.add(name.toLowerCase());
  const operand = bindExpression(value, scope);
  const { type, nullable } = operand;
  const build =
    ([evaluate]: readonly Evaluator[]): Evaluator =>
    (row) => {
      const result = evaluate(row);
      env.assignUserVariable(name, result, type);
      return result;
    };
  return { kind: 'call', name: `@${name} :=`, args: [operand], type, nullable, volatility: 'volatile', build };
}

function bindArithmetic({ operator, left, right }: Node<'arithmetic'>, scope: Scope): Scalar {
  const shift = (name: string, date: Expression, interval: Expression) =>
    bindFunctionCall({ kind: 'call', name, args: [date, interval] }, scope);
  if (right.kind === 'interval' && operator === '+') return shift('date_add', left, right);
  if (right.kind === 'interval' && operator === '-') return shift('date_sub', left, right);
  if (left.kind === 'interval' && operator === '+') return shift('date_add', right, left);
  return call(operator, [bindExpression(left, scope), bindExpression(right, scope)], scope.binder.env);
}

function bindTuple(node: Expression, scope: Scope): Tuple {
  if (node.kind === 'row') return node.items.map((item) => bindTuple(item, scope));
  if (node.kind !== 'subquery') return bindExpression(node, scope);
  const { plan, fields } = scope.binder.query(node.query, nestedScope(scope, scope));
  const members = fields.map(({ value }) => subquery('scalar', plan, value));
  return members.length === 1 ? members[0] : members;
}

function bindComparison({ operator, left, right }: Node<'comparison'>, scope: Scope): Scalar {
  return compare(operator, bindTuple(left, scope), bindTuple(right, scope), scope.binder.env);
}

function bindInList({ operand, list }: Node<'in'>, scope: Scope): Scalar {
  const { env } = scope.binder;
  const left = bindTuple(operand, scope);
  if (isRow(left) || list.length === 1) return or(list.map((item) => compare('=', left, bindTuple(item, scope), env)));
  return call('in', [left, ...list.map((item) => bindExpression(item, scope))], env);
}

function subquery(form: Subquery['form'], plan: Subquery['plan'], value: Scalar): Subquery {
  if (form !== 'scalar') return { kind: 'subquery', form, plan, value, type: TRUTH, nullable: value.nullable };
  return { kind: 'subquery', form, plan, value, type: value.type, nullable: true, coercibility: value.coercibility };
}

export function bindSubquery(
  form: Subquery['form'],
  query: Query,
  scope: Scope,
  valueFor: (row: Tuple) => Scalar,
): Scalar {
  const { plan, fields } = scope.binder.query(query, nestedScope(scope, scope));
  return subquery(form, plan, valueFor(fields.length === 1 ? fields[0].value : fields.map(({ value }) => value)));
}

const OPPOSITES = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;

/** `x > ALL (q)` is `NOT (x <= ANY (q))`. */
function bindQuantified({ operator, quantifier, operand, query }: Node<'quantified'>, scope: Scope): Scalar {
  if (operator === '<=>') throw misplacedSyntax(`<=> ${quantifier.toUpperCase()}`);
  const left = bindTuple(operand, scope);
  const test = quantifier === 'all' ? OPPOSITES[operator] : operator;
  if (isRow(left) && test !== '=') throw wrongOperandColumns(1);
  const any = bindSubquery('any', query, scope, (row) => compare(test, left, row, scope.binder.env));
  return negatedIf(quantifier === 'all', any);
}

function castTarget(name: TypeName, scope: Scope): SqlType {
  const { collation } = scope.binder.env.context;
  if (name.name === 'binary') return name.length === undefined ? LONGBLOB : { kind: 'binary', length: name.length };
  if (name.name !== 'char') return resolveType(name, collation);
  // A column's limit on the length of CHAR does not bind a cast.
  const text = resolveType({ ...name, name: 'longtext', length: undefined }, collation);
  if (name.length === undefined) return text;
  return 'collation' in text
    ? { kind: 'char', length: name.length, collation: text.collation }
    : { kind: 'binary', length: name.length };
}

function bindDefault(reference: ColumnReference | undefined, scope: Scope): Scalar {
  if (!reference) throw misplacedSyntax('DEFAULT');
  const { schema, name } = resolveField(reference, scope);
  if (schema?.default !== undefined) {
    const value = bindExpression(parseExpression(schema.default), scope);
    const isCastable = schema.type.kind !== 'enum' && schema.type.kind !== 'set';
    return isCastable ? cast(value, schema.type, scope.binder.env) : value;
  }
  if (schema?.autoIncrement) return constant(0, schema.type);
  if (schema?.nullable) return constant(null, schema.type);
  throw new SqlError(1364, `Field '${name}' doesn't have a default value`);
}

/** Outside ON DUPLICATE KEY UPDATE, MySQL gives NULL. */
function bindInsertedValue(reference: ColumnReference, scope: Scope): Scalar {
  if (!scope.inserted?.length) return constant(null, resolveField(reference, scope).value.type);
  const field = onlyField(scope.inserted, reference.name, scope.clause);
  if (!field) throw unknownColumn(reference, scope.clause);
  return field.value;
}

function bindJsonValue(node: Node<'jsonValue'>, scope: Scope): Scalar {
  const { env } = scope.binder;
  const args = [bindExpression(node.document, scope), bindExpression(node.path, scope)];
  const definition = jsonValueFunction({
    type: node.returning && castTarget(node.returning, scope),
    onEmpty: bindFallback(node.onEmpty, scope),
    onError: bindFallback(node.onError, scope),
  });
  const name = node.returning || node.onEmpty || node.onError ? printExpression(node) : 'json_value';
  return applyResolved(name, resolveFunction(definition, 'json_value', args, env.context), args, env);
}
