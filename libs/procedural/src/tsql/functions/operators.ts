import type { ScalarFunction } from '@rowhouse/sql';
import type { Evaluator, FunctionTable } from '@rowhouse/sql/extension';
import {
  addIntegers,
  type Decimal,
  divideIntegers,
  type Integer,
  multiplyIntegers,
  negateInteger,
  remainderOfIntegers,
  subtractIntegers,
  toInteger,
  type Value,
} from '@rowhouse/values';
import { overflow, TsqlError } from '../errors.ts';
import { asMoment, fittedDecimal, fittedFloat, rangeOf } from '../types/convert.ts';
import {
  commonType,
  type DataType,
  dataType,
  decimalOf,
  INTEGER,
  isNumeric,
  isUnicode,
  MAX,
  MAX_PRECISION,
  shownName,
  varyingText,
} from '../types/data-type.ts';
import { BASE_DAY, momentValue, shifted } from '../types/moment.ts';
import { argumentAs, type Call, checkTextLength, settled, unlessNull } from './define.ts';

type Operation = 'add' | 'subtract' | 'multiply' | 'divide' | 'modulo';
type Settled = readonly [DataType, Evaluator];

const LEAST_KEPT_SCALE = 6;

function divisor<Divisor>(value: Divisor, isZero = value === 0): Divisor {
  if (isZero) throw new TsqlError(8134, 'Divide by zero error encountered.');
  return value;
}

const ON_INTEGERS: Record<Operation, (a: Integer, b: Integer) => Integer> = {
  add: addIntegers,
  subtract: subtractIntegers,
  multiply: multiplyIntegers,
  divide: (a, b) => divideIntegers(a, divisor(b)),
  modulo: (a, b) => remainderOfIntegers(a, divisor(b)),
};
const ON_DECIMALS: Record<Operation, (a: Decimal, b: Decimal, scale: number) => Decimal> = {
  add: (a, b) => a.add(b),
  subtract: (a, b) => a.subtract(b),
  multiply: (a, b) => a.multiply(b),
  divide: (a, b, scale) => a.divide(divisor(b, b.sign === 0), scale, 'down'),
  modulo: (a, b) => a.remainder(divisor(b, b.sign === 0)),
};
const ON_FLOATS: Partial<Record<Operation, (a: number, b: number) => number>> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / divisor(b),
};

export function invalidOperand(type: DataType, operation: string): TsqlError {
  return new TsqlError(8117, `Operand data type ${shownName(type)} is invalid for ${operation} operator.`);
}

function both<Operand>(left: Evaluator, right: Evaluator, apply: (a: Operand, b: Operand) => Value): Evaluator {
  return (row) => {
    const a = left(row);
    const b = right(row);
    return a === null || b === null ? null : apply(a as Operand, b as Operand);
  };
}

function integerCheck(type: DataType): (value: Integer) => Integer {
  const [least, most] = rangeOf(type);
  return (value) => {
    // Comparing a number with a bigint is slow, and no number is outside a bigint's range.
    if (typeof value === 'number' && typeof most === 'bigint') return value;
    if (value < least || value > most) throw overflow('expression', type.name);
    return value;
  };
}

function decimalResult(operation: Operation, a: DataType, b: DataType): DataType {
  const [wholeA, wholeB] = [a.size - a.scale, b.size - b.scale];
  const finer = Math.max(a.scale, b.scale);
  if (operation === 'modulo') return decimalOf(Math.min(wholeA, wholeB), finer);
  if (operation === 'add' || operation === 'subtract') {
    const { size, scale } = decimalOf(Math.max(wholeA, wholeB), finer);
    return dataType('decimal', Math.min(size + 1, MAX_PRECISION), scale);
  }
  const [whole, scale] =
    operation === 'multiply'
      ? [wholeA + wholeB + 1, a.scale + b.scale]
      : [wholeA + b.scale, Math.max(LEAST_KEPT_SCALE, a.scale + b.size + 1)];
  const kept = Math.min(scale, Math.max(MAX_PRECISION - whole, LEAST_KEPT_SCALE));
  return dataType('decimal', Math.min(whole + kept, MAX_PRECISION), kept);
}

/** Among decimals, an integer literal has only the digits that it needs. */
export function asDecimalType({ args, types }: Call, at: number, otherwise: DataType): DataType {
  const { constant, nullable } = args[at];
  const isLiteral =
    typeof constant === 'number' && !nullable && args[at].type === INTEGER.sql && args[at].coercibility === undefined;
  if (isLiteral) return dataType('decimal', String(Math.abs(constant)).length);
  return isNumeric(types[at]) ? dataType('decimal', types[at].size, types[at].scale) : otherwise;
}

function joined(call: Call, common: DataType): Settled {
  const size = call.types[0].size + call.types[1].size;
  const isBytes = common.family === 'bytes';
  const type = isBytes
    ? dataType('varbinary', size === MAX ? MAX : Math.min(size, 8000))
    : varyingText(isUnicode(common), size);
  const join = (a: string & Uint8Array, b: string & Uint8Array): Value => {
    checkTextLength(a.length + b.length, call);
    if (isBytes) return Buffer.concat([a, b], Math.min(a.length + b.length, type.size));
    return size > type.size ? (a + b).slice(0, type.size).toWellFormed() : a + b;
  };
  return [type, both(argumentAs(call, 0, type), argumentAs(call, 1, type), join)];
}

function arithmetic(operation: Operation): ScalarFunction {
  return settled(2, 2, (call) => {
    const common = call.types.every(({ family }) => family === 'null') ? INTEGER : commonType(call.types);
    const on = <Operand>(apply: (a: Operand, b: Operand) => Value): Settled => [
      common,
      both(argumentAs(call, 0, common), argumentAs(call, 1, common), apply),
    ];
    const onFloats = ON_FLOATS[operation];
    if (common.family === 'integer' && common.name !== 'bit') {
      const [apply, checked] = [ON_INTEGERS[operation], integerCheck(common)];
      return on<Integer>((a, b) => checked(apply(a, b)));
    }
    if (common.family === 'money') return on<Decimal>((a, b) => fittedDecimal(ON_DECIMALS[operation](a, b, 4), common));
    if (common.family === 'float' && onFloats) return on<number>((a, b) => fittedFloat(onFloats(a, b), common));
    if (common.family === 'decimal') {
      const [left, right] = [asDecimalType(call, 0, common), asDecimalType(call, 1, common)];
      const type = decimalResult(operation, left, right);
      const apply = (a: Decimal, b: Decimal): Value => fittedDecimal(ON_DECIMALS[operation](a, b, type.scale), type);
      return [type, both(argumentAs(call, 0, left), argumentAs(call, 1, right), apply)];
    }
    if (operation === 'add' && (common.family === 'text' || common.family === 'bytes')) return joined(call, common);
    const sign = operation === 'add' ? 1 : operation === 'subtract' ? -1 : 0;
    // SQL Server adds only to a datetime. But a MySQL session's DATETIME is a datetime2 here, so that is let in too.
    if (sign === 0 || !['datetime', 'smalldatetime', 'datetime2'].includes(common.name)) {
      if (common.family !== 'moment' || !call.types.some(isNumeric)) throw invalidOperand(common, operation);
      throw new TsqlError(206, `Operand type clash: ${common.name} is incompatible with int`);
    }
    const [readLeft, readRight] = call.types.map((type) => asMoment(type, common));
    const shift = (a: Value, b: Value): Value => {
      const { days, ticks } = readRight(b);
      const value = momentValue(shifted(readLeft(a), sign * ticks, sign * (days - BASE_DAY)), common);
      if (value === undefined) throw overflow('expression', common.name);
      return value;
    };
    return [common, both(call.args[0].evaluate, call.args[1].evaluate, shift)];
  });
}

function bitwise(symbol: string, apply: (a: bigint, b: bigint) => bigint): ScalarFunction {
  return settled(2, 2, (call) => {
    const type = commonType(call.types);
    if (type.family !== 'integer') throw invalidOperand(type, `'${symbol}'`);
    const combine = (a: Integer, b: Integer): Value => toInteger(apply(BigInt(a), BigInt(b)));
    return [type, both(argumentAs(call, 0, type), argumentAs(call, 1, type), combine)];
  });
}

export const OPERATORS: FunctionTable = {
  '+': arithmetic('add'),
  '-': arithmetic('subtract'),
  '*': arithmetic('multiply'),
  '/': arithmetic('divide'),
  '%': arithmetic('modulo'),
  '&': bitwise('&', (a, b) => a & b),
  '|': bitwise('|', (a, b) => a | b),
  '^': bitwise('^', (a, b) => a ^ b),
  '~': settled(1, 1, ({ args: [{ evaluate }], types: [type] }) => {
    if (type.family !== 'integer') throw invalidOperand(type, "'~'");
    const [least, most] = rangeOf(type);
    return [type, unlessNull(evaluate, (value) => subtractIntegers(least === 0 ? most : -1, value as Integer))];
  }),
  'unary -': settled(1, 1, ({ args: [{ evaluate }], types: [given] }) => {
    if (given.family === 'decimal' || given.family === 'money')
      return [given, unlessNull(evaluate, (value) => (value as Decimal).negate())];
    if (given.family === 'float' || given.family === 'null')
      return [given, unlessNull(evaluate, (value) => 0 - (value as number))];
    if (given.family !== 'integer' || given.name === 'bit') throw invalidOperand(given, 'minus');
    const type = dataType(given.name === 'tinyint' ? 'smallint' : given.name);
    const checked = integerCheck(type);
    return [type, unlessNull(evaluate, (value) => checked(negateInteger(value as Integer)))];
  }),
};
