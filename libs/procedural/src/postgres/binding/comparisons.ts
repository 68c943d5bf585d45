// Operands are brought to one type, and then compared by the engine's own operators, which its planner understands.

import type { ComparisonOperator, OrderTerm } from '@rowhouse/sql';
import { and, applyResolved, call, not, or, type Scalar, type SortKey } from '@rowhouse/sql/binding';
import type { Evaluator } from '@rowhouse/sql/extension';
import { fail } from '../errors.ts';
import { CAST, commonType, unchanged } from '../types/casts.ts';
import { sortableOf } from '../types/order.ts';
import { isObjectName, type PgType, plain, TYPES } from '../types/types.ts';
import { coerce, typeOfScalar } from './coercion.ts';
import type { Environment } from './environment.ts';

/** A scalar, or the members of a row. */
export type Tuple = Scalar | readonly Tuple[];

export const isRow = (tuple: Tuple): tuple is readonly Tuple[] => Array.isArray(tuple);

export function noSuchOperator(operator: string, types: readonly PgType[], ambiguous = false): never {
  const written = [...types.slice(0, -1).map(({ name }) => name), operator, types.at(-1)?.name].join(' ');
  if (ambiguous)
    fail('42725', `operator is not unique: ${written}`, { hint: 'You might need to add explicit type casts.' });
  fail('42883', `operator does not exist: ${written}`, {
    hint: 'No operator matches the given name and argument types. You might need to add explicit type casts.',
  });
}

function sortable(scalar: Scalar, env: Environment): Scalar {
  const { sql, keyOf } = sortableOf(typeOfScalar(scalar));
  if (keyOf === unchanged && sql.kind === scalar.type.kind) return scalar;
  const build =
    ([evaluate]: readonly Evaluator[]): Evaluator =>
    (row) =>
      keyOf(evaluate(row));
  return applyResolved('sort key', { type: sql, nullable: scalar.nullable, volatility: 'pure', build }, [scalar], env);
}

/** The engine compares these as PostgreSQL does, so a column among them is left bare, for its index. */
function comparesAsItIs(type: PgType, common: PgType): boolean {
  if (type.category === 'S') return common.category === 'S';
  if (type.category === 'N')
    return common.category === 'N' && (type.kind === common.kind || !common.kind.startsWith('float'));
  return (
    (type.kind === common.kind && type.category !== 'E' && type.category !== 'A') ||
    (type.kind === 'date' && common.kind === 'timestamp')
  );
}

export function comparable(operator: string, operands: readonly Scalar[], env: Environment): Scalar[] {
  const types = operands.map(typeOfScalar);
  const isOid = types.some(isObjectName) && types.some(({ category }) => category === 'N');
  const found = isOid ? TYPES.int8 : commonType(types);
  if (!found || found.kind === 'json')
    return noSuchOperator(operator, [
      types[0],
      types.slice(1).find((type) => !commonType([types[0], type])) ?? types[1],
    ]);
  const common =
    found.kind === 'float4' && types.some(({ kind }) => kind !== 'float4' && kind !== 'unknown')
      ? TYPES.float8
      : plain(found);
  const onlyEquality = common.kind === 'enum' && ['=', '<>', '<=>'].includes(operator);
  return operands.map((operand, at) => {
    const converted = comparesAsItIs(types[at], common) ? operand : coerce(operand, common, CAST.implicit, env);
    return onlyEquality ? converted : sortable(converted, env);
  });
}

export function compare(operator: ComparisonOperator, left: Tuple, right: Tuple, env: Environment): Scalar {
  if (!isRow(left) && !isRow(right)) return call(operator, comparable(operator, [left, right], env), env);
  if (!isRow(left) || !isRow(right) || left.length !== right.length)
    return fail('42601', 'unequal number of entries in row expressions');
  const members = (by: ComparisonOperator, at: number): Scalar => compare(by, left[at], right[at], env);
  if (operator === '<>') return not(compare('=', left, right, env));
  if (operator === '=' || operator === '<=>' || left.length === 0)
    return and(left.map((_, at) => members(operator, at)));
  const strictly = operator.startsWith('<') ? '<' : '>';
  return left
    .slice(0, -1)
    .reduceRight(
      (rest: Scalar, _, at) => or([members(strictly, at), and([members('=', at), rest])]),
      members(operator, left.length - 1),
    );
}

/** NULL is the greatest value, where the engine has it least. */
export function sortKeys(key: Scalar, { descending, nulls }: OrderTerm, env: Environment): SortKey<Scalar>[] {
  if (typeOfScalar(key).kind === 'json') fail('42883', 'could not identify an ordering operator for type json');
  const nullsFirst = nulls ? nulls === 'first' : descending;
  const value = { key: sortable(key, env), descending };
  return key.nullable && nullsFirst === descending
    ? [{ key: call('is null', [key], env), descending: nullsFirst }, value]
    : [value];
}
