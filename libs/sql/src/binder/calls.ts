import { formatType, type Row, type SqlType, varchar } from '@rowhouse/values';
import {
  type Converter,
  comparisonType,
  converter,
  type Expression,
  identity,
  type Operand,
  type ResolvedCall,
  resolveCall,
  resolveCast,
  unifier,
  type Volatility,
} from '../expressions/index.ts';
import type { ComparisonOperator } from '../parser/ast/index.ts';
import { type Constant, constant, type Scalar } from './bound.ts';
import type { QueryEnvironment } from './environment.ts';
import { wrongOperandColumns } from './errors.ts';
import { and, not, or } from './logic.ts';

export const NO_ROW: Row = [];

export function literal({ type, nullable, constant = null, coercibility, numericBytes }: Operand): Constant {
  return { kind: 'constant', type, nullable, constant, coercibility, numericBytes };
}

export function keyword(word: string): Constant {
  return constant(word, varchar(word.length));
}

/** Folds a pure call of constants, unless that warns or fails: those must happen on each run, and only if reached. */
export function applyResolved(
  name: string,
  resolved: ResolvedCall,
  args: readonly Scalar[],
  env: QueryEnvironment,
): Scalar {
  const { type, nullable, coercibility, volatility, runsLong } = resolved;
  if (volatility === 'pure' && args.every((arg) => arg.kind === 'constant')) {
    const value = env.quietly(() => resolved.build(args.map((arg) => () => arg.constant))(NO_ROW));
    if (value !== undefined) return { kind: 'constant', type, nullable: value === null, constant: value, coercibility };
  }
  return {
    kind: 'call',
    name,
    args,
    type,
    nullable,
    coercibility,
    volatility,
    runsLong,
    build: (built) => resolved.build(built),
  };
}

export function call(name: string, args: readonly Scalar[], env: QueryEnvironment): Scalar {
  return applyResolved(name, resolveCall(name, args, env.context), args, env);
}

export function cast(operand: Scalar, type: SqlType, env: QueryEnvironment): Scalar {
  return applyResolved(`cast as ${formatType(type)}`, resolveCast(operand, type, env.context), [operand], env);
}

/** A value from outside the query: a parameter or a variable. */
export function outside(name: string, source: Expression, volatility: Volatility = 'statement'): Scalar {
  const { type, nullable, coercibility, evaluate } = source;
  return { kind: 'call', name, args: [], type, nullable, coercibility, volatility, build: () => evaluate };
}

function converted(operand: Scalar, type: SqlType, convert: Converter, env: QueryEnvironment): Scalar {
  const build: ResolvedCall['build'] = ([evaluate]) =>
    convert === identity ? evaluate : (row) => convert(evaluate(row));
  const resolved: ResolvedCall = { type, nullable: operand.nullable, volatility: 'pure', build };
  return applyResolved(`as ${formatType(type)}`, resolved, [operand], env);
}

/** The operand as a value of the type that it was unified to, as in a UNION. */
export function unified(operand: Scalar, type: SqlType, env: QueryEnvironment): Scalar {
  const convert = unifier(operand.type, type, env.context);
  const sortsAlike =
    !('collation' in type) || ('collation' in operand.type && operand.type.collation === type.collation);
  return convert === identity && operand.type.kind === type.kind && sortsAlike
    ? operand
    : converted(operand, type, convert, env);
}

/** Both operands in the type that `=` and `<` compare them in. */
export function inComparisonType(a: Scalar, b: Scalar, env: QueryEnvironment): [Scalar, Scalar] {
  const type = comparisonType(a, b);
  const convert = (operand: Scalar) => converted(operand, type, converter(operand.type, type, env.context), env);
  return [convert(a), convert(b)];
}

/** A scalar, or a row of them. Rows may nest. */
export type Tuple = Scalar | readonly Tuple[];

export function isRow(tuple: Tuple): tuple is readonly Tuple[] {
  return Array.isArray(tuple);
}

/** Rows compare as the ANDs and ORs of their members, which the planner can then use. */
export function compare(operator: ComparisonOperator, left: Tuple, right: Tuple, env: QueryEnvironment): Scalar {
  if (!isRow(left)) {
    if (isRow(right)) throw wrongOperandColumns(1);
    return call(operator, [left, right], env);
  }
  if (!isRow(right) || left.length !== right.length) throw wrongOperandColumns(left.length);
  const member = (by: ComparisonOperator, at: number) => compare(by, left[at], right[at], env);
  if (operator === '=' || operator === '<=>') return and(left.map((_, at) => member(operator, at)));
  if (operator === '<>') return not(compare('=', left, right, env));
  const strictly = operator === '<' || operator === '<=' ? '<' : '>';
  let result = member(operator, left.length - 1);
  for (let at = left.length - 2; at >= 0; at--) result = or([member(strictly, at), and([member('=', at), result])]);
  return result;
}
