import { type Row, TRUTH, type Value } from '@rowhouse/values';
import { type Evaluator, truthTest } from '../expressions/index.ts';
import { type Call, constant, type Scalar } from './bound.ts';
import { isCall } from './traverse.ts';

export const TRUE = constant(1, TRUTH);
const FALSE = constant(0, TRUTH);

function booleanCall(name: string, args: readonly Scalar[], build: Call['build']): Call {
  return {
    kind: 'call',
    name,
    args,
    type: TRUTH,
    nullable: args.some((arg) => arg.nullable),
    volatility: 'pure',
    build,
  };
}

/** A scalar whose value is the number 0 when false, NULL when unknown, and anything else when true. */
export function asCondition(scalar: Scalar): Scalar {
  if (scalar.type.kind === 'integer' || scalar.type.kind === 'null') return scalar;
  const isTrue = truthTest(scalar);
  const truthOf = (value: Value) => (value === null ? null : isTrue(value) ? 1 : 0);
  if (scalar.kind === 'constant') return constant(truthOf(scalar.constant), TRUTH);
  return booleanCall(
    'truth',
    [scalar],
    ([operand]) =>
      (row) =>
        truthOf(operand(row)),
  );
}

function buildAnd(args: readonly Evaluator[]): Evaluator {
  return (row: Row) => {
    let result: Value = 1;
    for (let at = 0; at < args.length; at++) {
      const value = args[at](row);
      if (value === 0) return 0;
      if (value === null) result = null;
    }
    return result;
  };
}

function buildOr(args: readonly Evaluator[]): Evaluator {
  return (row: Row) => {
    let result: Value = 0;
    for (let at = 0; at < args.length; at++) {
      const value = args[at](row);
      if (value === null) result = null;
      else if (value !== 0) return 1;
    }
    return result;
  };
}

function connect(name: 'and' | 'or', operands: readonly Scalar[]): Scalar {
  const [decisive, neutral] = name === 'and' ? [FALSE, TRUE] : [TRUE, FALSE];
  const args: Scalar[] = [];
  for (const operand of operands.flatMap((scalar) => (isCall(scalar, name) ? scalar.args : [asCondition(scalar)]))) {
    if (operand.kind !== 'constant' || operand.constant === null) args.push(operand);
    else if ((operand.constant === 0) === (name === 'and')) return decisive;
  }
  if (args.length === 0) return neutral;
  if (args.every((arg) => arg.kind === 'constant')) return constant(null, TRUTH);
  // A lone operand stands for the whole only if it is already 0 or 1.
  if (args.length === 1 && args[0].kind !== 'column' && args[0].type === TRUTH && isPredicate(args[0])) return args[0];
  return booleanCall(name, args, name === 'and' ? buildAnd : buildOr);
}

const PREDICATES = new Set('and,or,not,truth,=,<>,<,<=,>,>=,<=>,in,between,like,is null,is not null'.split(','));

function isPredicate(scalar: Scalar): boolean {
  return scalar.kind === 'subquery' ? scalar.form !== 'scalar' : scalar.kind === 'call' && PREDICATES.has(scalar.name);
}

export function and(operands: readonly Scalar[]): Scalar {
  return connect('and', operands);
}

export function or(operands: readonly Scalar[]): Scalar {
  return connect('or', operands);
}

const negate = (value: Value): Value => (value === null ? null : value === 0 ? 1 : 0);

export function not(scalar: Scalar): Scalar {
  const operand = asCondition(scalar);
  if (operand.kind === 'constant') return constant(negate(operand.constant), TRUTH);
  if (isCall(operand, 'not') && isPredicate(operand.args[0])) return operand.args[0];
  return booleanCall(
    'not',
    [operand],
    ([evaluate]) =>
      (row) =>
        negate(evaluate(row)),
  );
}
