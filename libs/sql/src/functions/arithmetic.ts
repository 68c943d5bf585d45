import {
  addIntegers,
  BIGINT,
  BIGINT_UNSIGNED,
  type Decimal,
  DOUBLE,
  divideIntegers,
  formatDouble,
  type Integer,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  multiplyIntegers,
  negateInteger,
  remainderOfIntegers,
  type SqlType,
  subtractIntegers,
  type Value,
} from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { complain, type EvaluationContext } from '../expressions/context.ts';
import { evaluatorAs } from '../expressions/convert.ts';
import type { Evaluator, Expression, ScalarFunction } from '../expressions/expression.ts';
import {
  decimalType,
  digitsOf,
  fitsBigint,
  isUnsigned,
  type NumberClass,
  numberClass,
} from '../expressions/numbers.ts';
import type { FunctionTable } from './define.ts';

type Digits = ReturnType<typeof digitsOf>;

/** MySQL keeps no more of a product's fraction. */
const MAX_WORKING_SCALE = 31;

export function outOfRange(type: SqlType, expression: string): SqlError {
  const name = type.kind === 'integer' ? `BIGINT${type.unsigned ? ' UNSIGNED' : ''}` : type.kind.toUpperCase();
  return new SqlError(1690, `${name} value is out of range in '${expression}'`);
}

function divisionByZero(context: EvaluationContext): null {
  if (!context.strict) context.warn(1365, 'Division by 0');
  else if (context.hasSqlMode('ERROR_FOR_DIVISION_BY_ZERO')) complain(context, 1365, 'Division by 0');
  return null;
}

/** How many digits a division adds to its dividend's scale. */
export function divisionDigits(context: EvaluationContext): number {
  return Math.max(0, Math.min(Number(context.variable('div_precision_increment')), MAX_DECIMAL_SCALE));
}

/**
 * MySQL computes a quotient in groups of nine digits and rounds only what it shows,
 * which is why 1 / 3 * 3 is 1.0000 there.
 */
export function divideDecimals(a: Decimal, b: Decimal, addedDigits: number): Decimal {
  const groups = Math.max(
    Math.ceil(a.scale / 9) + Math.ceil(b.scale / 9),
    Math.ceil((a.scale + b.scale + addedDigits) / 9),
  );
  return a.divide(b, Math.min(groups, 7) * 9, 'down');
}

function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  const product = a.multiply(b);
  return product.scale > MAX_WORKING_SCALE ? product.rescale(MAX_WORKING_SCALE, 'down') : product;
}

function commonClass(a: Expression, b: Expression): NumberClass {
  const classes = [numberClass(a), numberClass(b)];
  return classes.includes('double') ? 'double' : classes.includes('decimal') ? 'decimal' : 'integer';
}

/** Applies `operate` to both values in the representation of `type`, unless either is NULL. */
function combining<Operand extends Value>(
  [a, b]: readonly Expression[],
  type: SqlType,
  context: EvaluationContext,
  operate: (a: Operand, b: Operand) => Value,
): Evaluator {
  const left = evaluatorAs<Operand>(a, type, context);
  const right = evaluatorAs<Operand>(b, type, context);
  return (row) => {
    const x = left(row);
    if (x === null) return null;
    const y = right(row);
    return y === null ? null : operate(x, y);
  };
}

interface Operator {
  readonly symbol: string;
  /** Absent when integers are worked on as decimals. */
  readonly integers?: (a: Integer, b: Integer) => Integer;
  readonly decimals: (a: Decimal, b: Decimal) => Decimal;
  readonly doubles: (a: number, b: number) => number;
  readonly decimalType: (a: Digits, b: Digits) => SqlType;
  readonly divides?: boolean;
}

function isUnsignedResult(symbol: string, [a, b]: readonly Expression[], context: EvaluationContext): boolean {
  if (symbol === '%') return isUnsigned(a);
  return (isUnsigned(a) || isUnsigned(b)) && !(symbol === '-' && context.hasSqlMode('NO_UNSIGNED_SUBTRACTION'));
}

function arithmetic(operator: Operator): ScalarFunction {
  const { symbol, integers, decimals, doubles, divides = false } = operator;
  return {
    arity: [2, 2],
    compile(args, context) {
      const [a, b] = args;
      const nullable = divides || a.nullable || b.nullable;
      const kind = commonClass(a, b);
      if (kind === 'double') {
        const evaluate = combining<number>(args, DOUBLE, context, (x, y) => {
          if (divides && y === 0) return divisionByZero(context);
          const result = doubles(x, y);
          if (Number.isFinite(result)) return result;
          throw outOfRange(DOUBLE, `(${formatDouble(x)} ${symbol} ${formatDouble(y)})`);
        });
        return { type: DOUBLE, nullable, evaluate };
      }
      if (kind === 'integer' && integers) {
        const unsigned = isUnsignedResult(symbol, args, context);
        const type = unsigned ? BIGINT_UNSIGNED : BIGINT;
        const evaluate = combining<Integer>(args, type, context, (x, y) => {
          if (divides && y === 0) return divisionByZero(context);
          const result = integers(x, y);
          if (fitsBigint(result, unsigned)) return result;
          throw outOfRange(type, `(${x} ${symbol} ${y})`);
        });
        return { type, nullable, evaluate };
      }
      const type = operator.decimalType(digitsOf(a), digitsOf(b));
      const evaluate = combining<Decimal>(args, type, context, (x, y) => {
        if (divides && y.coefficient === 0) return divisionByZero(context);
        const result = decimals(x, y);
        if (typeof result.coefficient === 'number' || result.fitsWholeDigits(MAX_DECIMAL_PRECISION)) return result;
        throw outOfRange(type, `(${x} ${symbol} ${y})`);
      });
      return { type, nullable, evaluate };
    },
  };
}

function sumType(a: Digits, b: Digits): SqlType {
  return decimalType(Math.max(a.whole, b.whole) + 1, Math.max(a.scale, b.scale));
}

const remainder = arithmetic({
  symbol: '%',
  divides: true,
  integers: remainderOfIntegers,
  decimals: (a, b) => a.remainder(b),
  doubles: (a, b) => a % b,
  decimalType: (a, b) => decimalType(Math.max(a.whole, b.whole), Math.max(a.scale, b.scale)),
});

const division: ScalarFunction = {
  arity: [2, 2],
  compile(args, context, name) {
    const addedDigits = divisionDigits(context);
    return arithmetic({
      symbol: '/',
      divides: true,
      decimals: (a, b) => divideDecimals(a, b, addedDigits),
      doubles: (a, b) => a / b,
      decimalType: (a, b) => decimalType(a.whole + b.scale, a.scale + addedDigits),
    }).compile(args, context, name);
  },
};

const integerDivision: ScalarFunction = {
  arity: [2, 2],
  compile(args, context) {
    const unsigned = isUnsignedResult('DIV', args, context);
    const type = unsigned ? BIGINT_UNSIGNED : BIGINT;
    const checked = (quotient: Integer, x: Value, y: Value): Integer => {
      if (fitsBigint(quotient, unsigned)) return quotient;
      throw outOfRange(type, `(${x} DIV ${y})`);
    };
    const evaluate =
      commonClass(args[0], args[1]) === 'integer'
        ? combining<Integer>(args, type, context, (x, y) =>
            y === 0 ? divisionByZero(context) : checked(divideIntegers(x, y), x, y),
          )
        : combining<Decimal>(args, decimalType(35, 30), context, (x, y) =>
            y.sign === 0 ? divisionByZero(context) : checked(x.divide(y, 0, 'down').coefficient, x, y),
          );
    return { type, nullable: true, evaluate };
  },
};

interface UnaryOperation {
  readonly integer: (value: Integer) => Integer;
  readonly decimal: (value: Decimal) => Decimal;
  readonly double: (value: number) => number;
}

/** The type in which an operand does arithmetic on its own. */
export function arithmeticType(operand: Expression): SqlType {
  const kind = numberClass(operand);
  if (kind === 'integer') return isUnsigned(operand) ? BIGINT_UNSIGNED : BIGINT;
  return kind === 'double' ? DOUBLE : decimalType(digitsOf(operand).whole, digitsOf(operand).scale);
}

function unary(
  operand: Expression,
  type: SqlType,
  name: string,
  operation: UnaryOperation,
  context: EvaluationContext,
): Expression {
  const checked = (value: Integer): Integer => {
    const result = operation.integer(value);
    if (fitsBigint(result, type === BIGINT_UNSIGNED)) return result;
    throw outOfRange(type, `${name}(${value})`);
  };
  const operate = (
    type.kind === 'integer' ? checked : type.kind === 'decimal' ? operation.decimal : operation.double
  ) as (value: Value) => Value;
  const argument = evaluatorAs(operand, type, context);
  return {
    type,
    nullable: operand.nullable,
    evaluate: (row) => {
      const value = argument(row);
      return value === null ? null : operate(value);
    },
  };
}

const NEGATION: UnaryOperation = {
  integer: negateInteger,
  decimal: (value) => value.negate(),
  double: (value) => -value,
};

const MAGNITUDE: UnaryOperation = {
  integer: (value) => (value < 0 ? negateInteger(value) : value),
  decimal: (value) => value.abs(),
  double: Math.abs,
};

function negatedType(operand: Expression): SqlType {
  const type = arithmeticType(operand);
  if (type.kind !== 'integer') return type;
  const { constant } = operand;
  return typeof constant === 'bigint' && !fitsBigint(-constant, false) ? decimalType(20, 0) : BIGINT;
}

export const ARITHMETIC: FunctionTable = {
  '+': arithmetic({
    symbol: '+',
    integers: addIntegers,
    decimals: (a, b) => a.add(b),
    doubles: (a, b) => a + b,
    decimalType: sumType,
  }),
  '-': arithmetic({
    symbol: '-',
    integers: subtractIntegers,
    decimals: (a, b) => a.subtract(b),
    doubles: (a, b) => a - b,
    decimalType: sumType,
  }),
  '*': arithmetic({
    symbol: '*',
    integers: multiplyIntegers,
    decimals: multiplyDecimals,
    doubles: (a, b) => a * b,
    decimalType: (a, b) => decimalType(a.whole + b.whole, a.scale + b.scale),
  }),
  '/': division,
  '%': remainder,
  mod: remainder,
  div: integerDivision,
  negate: {
    arity: [1, 1],
    compile: ([operand], context) => unary(operand, negatedType(operand), '-', NEGATION, context),
  },
  abs: {
    arity: [1, 1],
    compile: ([operand], context) => unary(operand, arithmeticType(operand), 'abs', MAGNITUDE, context),
  },
};
