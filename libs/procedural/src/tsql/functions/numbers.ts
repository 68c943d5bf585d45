import type { ScalarFunction } from '@rowhouse/sql';
import type { FunctionTable } from '@rowhouse/sql/extension';
import { Decimal, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { sessionOf } from '../runtime/session.ts';
import { converter, fittedFloat } from '../types/convert.ts';
import { type DataType, dataType, FLOAT, INTEGER, isNumeric, MAX_PRECISION, MONEY } from '../types/data-type.ts';
import { parseFloating, parseMoney } from '../types/number-text.ts';
import { argumentAs, type Call, define, settled, volatile } from './define.ts';

const ANY_DECIMAL = dataType('decimal', 400, 100);
const FARTHEST_PLACE = 100;
const RANDOM_MODULUS = 2_147_483_647;

export const exactly = (value: Value): Decimal =>
  value instanceof Decimal
    ? value
    : typeof value === 'bigint'
      ? new Decimal(value)
      : Decimal.fromNumber(value as number);

function real(value: number): number {
  if (Number.isNaN(value) || value === Number.NEGATIVE_INFINITY)
    throw new TsqlError(3623, 'An invalid floating point operation occurred.');
  return fittedFloat(value, FLOAT);
}

const floating = (compute: (value: number) => number): ScalarFunction =>
  define(['float'], FLOAT, (value) => real(compute(value)));

/** Small types widen, and what is no number is read as a float. */
function resultType({ types: [type] }: Call): DataType {
  if (type.family === 'decimal' || type.name === 'bigint') return dataType(type.name, type.size, type.scale);
  if (type.family === 'money') return MONEY;
  return type.family === 'integer' && type.name !== 'bit' ? INTEGER : FLOAT;
}

/** Computes exactly, and gives the result in its argument's type, or what `retype` makes of a decimal's. */
function exact(
  most: number,
  compute: (value: Decimal, ...rest: number[]) => Decimal,
  retype = (type: DataType): DataType => type,
): ScalarFunction {
  return settled(Math.min(most, 2), most, (call) => {
    const given = resultType(call);
    const type = given.family === 'decimal' ? retype(given) : given;
    const args = call.args.map((_, at) => argumentAs(call, at, at === 0 ? given : INTEGER));
    const finish = converter(ANY_DECIMAL, type);
    return [
      type,
      (row) => {
        const [value, ...rest] = args.map((arg) => arg(row));
        return value === null || rest.includes(null) ? null : finish(compute(exactly(value), ...(rest as number[])));
      },
    ];
  });
}

const wholeOnly = ({ size }: DataType): DataType => dataType('decimal', size);

/** Gives the first argument's type, so that `POWER(2, -1)` is 0. */
function keepingType(compute: (value: number, other: number) => number, arity: 1 | 2): ScalarFunction {
  const widest = (call: Call): DataType => {
    const type = resultType(call);
    return type.family === 'decimal' ? dataType('decimal', MAX_PRECISION, arity === 2 ? type.scale : 18) : type;
  };
  const definition = define(['float', 'float?'], widest, (value, other = 0, { result }) =>
    converter(FLOAT, result)(real(compute(value, other))),
  );
  return { ...definition, arity: [arity, arity] };
}

export const NUMBERS: FunctionTable = {
  abs: exact(1, (value) => value.abs()),
  sign: exact(1, (value) => new Decimal(value.sign)),
  ceiling: exact(1, (value) => value.rescale(0, 'ceiling'), wholeOnly),
  floor: exact(1, (value) => value.rescale(0, 'floor'), wholeOnly),
  round: exact(3, (value, places, cuts) =>
    value.rescale(Math.max(-FARTHEST_PLACE, Math.min(places, value.scale)), cuts ? 'down' : 'half-up'),
  ),
  power: keepingType((value, exponent) => value ** exponent, 2),
  degrees: keepingType((value) => (value * 180) / Math.PI, 1),
  radians: keepingType((value) => (value * Math.PI) / 180, 1),
  sqrt: floating(Math.sqrt),
  square: floating((value) => value * value),
  exp: floating(Math.exp),
  log10: floating(Math.log10),
  sin: floating(Math.sin),
  cos: floating(Math.cos),
  tan: floating(Math.tan),
  cot: floating((value) => 1 / Math.tan(value)),
  asin: floating(Math.asin),
  acos: floating(Math.acos),
  atan: floating(Math.atan),
  atn2: define(['float', 'float'], FLOAT, (y, x) => Math.atan2(y, x)),
  log: define(['float', 'float?'], FLOAT, (value, base = Math.E) => real(Math.log(value) / Math.log(base))),
  pi: define([], FLOAT, () => Math.PI),
  // A seed fixes the session's numbers from then on. They are Lehmer's, not SQL Server's.
  rand: volatile(
    define(['whole?'], FLOAT, (seed, { context }) => {
      const session = sessionOf(context);
      if (seed !== undefined) session.randomState = (Math.abs(Math.imul(seed, 0x9e3779b1)) % (RANDOM_MODULUS - 1)) + 1;
      if (session.randomState === undefined) return Math.random();
      session.randomState = (session.randomState * 48_271) % RANDOM_MODULUS;
      return session.randomState / RANDOM_MODULUS;
    }),
  ),
  isnumeric: settled(1, 1, ({ args: [{ evaluate }], types: [type] }) => [
    INTEGER,
    (row) => {
      const value = evaluate(row);
      if (typeof value !== 'string') return Number(value !== null && isNumeric(type));
      return Number(value.trim() !== '' && (parseFloating(value) ?? parseMoney(value)) !== undefined);
    },
  ]),
};
