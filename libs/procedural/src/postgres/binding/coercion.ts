import type { Expression } from '@rowhouse/sql';
import { applyResolved, constant, type Scalar, type Scope, type Volatility } from '@rowhouse/sql/binding';
import type { Evaluator } from '@rowhouse/sql/extension';
import { Decimal, NULL_TYPE, type Value } from '@rowhouse/values';
import { fail } from '../errors.ts';
import { own } from '../syntax/ast.ts';
import { CAST, type CastMode, commonType, findCast, unchanged } from '../types/casts.ts';
import { readsClock } from '../types/datetime.ts';
import { fitsInteger, parseNumeric } from '../types/numbers.ts';
import { fullName, type PgType, plain, TYPES, typeOf } from '../types/types.ts';
import { type Environment, environmentAt } from './environment.ts';

export const typeOfScalar = (scalar: Scalar): PgType => typeOf(scalar.type);

export function literalOf(node: Expression): (Scalar & { kind: 'constant' }) | undefined {
  if (node.kind === 'string') return constant(node.value, TYPES.unknown.sql);
  if (node.kind === 'null') return constant(null, NULL_TYPE);
  if (node.kind === 'boolean') return constant(Number(node.value), TYPES.bool.sql);
  if (node.kind !== 'number') return undefined;
  const value =
    node.text.length < 10 && node.form === 'integer' ? new Decimal(Number(node.text)) : parseNumeric(node.text);
  const kind =
    node.form === 'integer'
      ? (['int4', 'int8'] as const).find((kind) => fitsInteger(value.coefficient, kind))
      : undefined;
  return kind ? constant(value.coefficient, TYPES[kind].sql) : constant(value, TYPES.numeric.sql);
}

/** Equal names must mean equal operations. */
export function computed(
  name: string,
  type: PgType,
  args: readonly Scalar[],
  env: Environment,
  build: (args: readonly Evaluator[]) => Evaluator,
  volatility: Volatility = 'pure',
  runsLong = false,
): Scalar {
  return applyResolved(name, { type: type.sql, nullable: true, volatility, runsLong, build }, args, env);
}

export function mapped(
  name: string,
  type: PgType,
  operand: Scalar,
  env: Environment,
  convert: (value: Value) => Value,
): Scalar {
  return computed(
    name,
    type,
    [operand],
    env,
    ([evaluate]) =>
      (row) =>
        convert(evaluate(row)),
  );
}

/** Gives `undefined` if the mode allows no such cast. */
export function tryCoerce(scalar: Scalar, to: PgType, mode: CastMode, env: Environment): Scalar | undefined {
  const from = typeOfScalar(scalar);
  const convert = findCast(from, to, mode, env.session);
  if (!convert) return undefined;
  if (from.kind === 'unknown' && scalar.kind === 'call' && /^\?\d+$/.test(scalar.name))
    env.inferredTypes[Number(scalar.name.slice(1)) - 1] ??= plain(to);
  if (convert === unchanged && (from === to || scalar.type === to.sql)) return scalar;
  const varies =
    to.category === 'D' &&
    scalar.kind === 'constant' &&
    typeof scalar.constant === 'string' &&
    readsClock(scalar.constant);
  // A literal that is wrong for its type is refused even if no row reaches it.
  if (scalar.kind === 'constant' && from.kind === 'unknown' && !varies && !to.domain)
    return constant(convert(scalar.constant), to.sql);
  const build = ([evaluate]: readonly Evaluator[]): Evaluator =>
    convert === unchanged ? evaluate : (row) => convert(evaluate(row));
  const volatility = varies ? 'statement' : 'pure';
  return applyResolved(
    `cast as ${to.domain?.name ?? fullName(to)}`,
    { type: to.sql, nullable: scalar.nullable, volatility, build },
    [scalar],
    env,
  );
}

export function coerce(scalar: Scalar, to: PgType, mode: CastMode, env: Environment): Scalar {
  return (
    tryCoerce(scalar, to, mode, env) ?? fail('42846', `cannot cast type ${typeOfScalar(scalar).name} to ${to.name}`)
  );
}

export function asBoolean(scalar: Scalar, clause: string, env: Environment): Scalar {
  const { kind, name } = typeOfScalar(scalar);
  if (kind === 'bool') return scalar;
  return (
    tryCoerce(scalar, TYPES.bool, CAST.implicit, env) ??
    fail('42804', `argument of ${clause} must be type boolean, not type ${name}`)
  );
}

export function typeForAll(values: readonly Scalar[], construct: string): PgType {
  const types = values.map(typeOfScalar);
  const common = commonType(types);
  if (common) return common;
  const [first, ...others] = types.filter(({ kind }) => kind !== 'unknown');
  const stray = others.find((type) => !commonType([first, type])) ?? others[0];
  return fail('42804', `${construct} types ${first.name} and ${stray.name} cannot be matched`);
}

/** The expression, converted for a column or a variable. */
export function assignedTo(expression: Expression, type: PgType, mode: CastMode, subject: string): Expression {
  const bind = (scope: Scope): Scalar => {
    const value = scope.binder.expression(expression, scope);
    return tryCoerce(value, type, mode, environmentAt(scope)) ?? mismatch(subject, type, typeOfScalar(value));
  };
  return own({ is: 'bound', bind }, expression);
}

export function mismatch(subject: string, wanted: PgType, given: PgType): never {
  fail('42804', `${subject} is of type ${wanted.name} but expression is of type ${given.name}`, {
    hint: 'You will need to rewrite or cast the expression.',
  });
}
