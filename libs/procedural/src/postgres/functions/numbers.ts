import {
  addIntegers,
  Decimal,
  divideIntegers,
  type Integer,
  multiplyIntegers,
  negateInteger,
  type Rounding,
  remainderOfIntegers,
  subtractIntegers,
  toInteger,
} from '@rowhouse/values';
import { Decimal as Big } from 'decimal.js';
import { divisionByZero, fail } from '../errors.ts';
import {
  checkedNumeric,
  divideNumeric,
  type IntegerKind,
  integerCheck,
  leadingGroup,
  roundToEven,
} from '../types/numbers.ts';
import { type Builtin, define, defineSet, volatile } from './define.ts';

const MOST_PRECISE_DIGITS = 500;

const nonZero = <Value extends Integer>(divisor: Value): Value => (divisor === 0 ? divisionByZero() : divisor);
const magnitude = (value: Integer): Integer => (value < 0 ? negateInteger(value) : value);
const greatestDivisor = (a: Integer, b: Integer): Integer =>
  b === 0 ? magnitude(a) : greatestDivisor(b, remainderOfIntegers(a, b));

function integerFunctions(given: IntegerKind): Builtin[] {
  // The bodies serve all three widths.
  const kind = given as 'int8';
  const check = integerCheck(given);
  const bits = Number(given.at(-1)) * 8;
  const bitwise =
    (compute: (a: bigint, b: bigint) => bigint) =>
    (a: Integer, b: Integer): Integer =>
      toInteger(BigInt.asIntN(bits, compute(BigInt(a), BigInt(b))));
  return [
    define('+', [kind, kind], kind, (a, b) => check(addIntegers(a, b))),
    define('-', [kind, kind], kind, (a, b) => check(subtractIntegers(a, b))),
    define('*', [kind, kind], kind, (a, b) => check(multiplyIntegers(a, b))),
    define('/', [kind, kind], kind, (a, b) => check(divideIntegers(a, nonZero(b)))),
    define('% mod', [kind, kind], kind, (a, b) => remainderOfIntegers(a, nonZero(b))),
    define('-', [kind], kind, (a) => check(negateInteger(a))),
    define('abs @', [kind], kind, (a) => check(magnitude(a))),
    define(
      '&',
      [kind, kind],
      kind,
      bitwise((a, b) => a & b),
    ),
    define(
      '|',
      [kind, kind],
      kind,
      bitwise((a, b) => a | b),
    ),
    define(
      '#',
      [kind, kind],
      kind,
      bitwise((a, b) => a ^ b),
    ),
    define(
      '<<',
      [kind, 'int4'],
      kind,
      bitwise((a, b) => a << (b & BigInt(bits - 1))),
    ),
    define(
      '>>',
      [kind, 'int4'],
      kind,
      bitwise((a, b) => a >> (b & BigInt(bits - 1))),
    ),
    define('~', [kind], kind, (a) => subtractIntegers(-1, a)),
    define('gcd', [kind, kind], kind, (a, b) => check(greatestDivisor(a, b))),
    define('lcm', [kind, kind], kind, (a, b) =>
      a === 0 || b === 0 ? 0 : check(magnitude(multiplyIntegers(divideIntegers(a, greatestDivisor(a, b)), b))),
    ),
    define('to_hex', [kind], 'text', (a) => BigInt.asUintN(Math.max(bits, 32), BigInt(a)).toString(16)),
    defineSet('generate_series', [kind, kind, `${kind}?`], kind, function* series(from, to, step = 1) {
      if (step === 0) zeroStep();
      for (let value = from; step > 0 ? value <= to : value >= to; value = addIntegers(value, step)) yield [value];
    }),
  ];
}

export function zeroStep(): never {
  fail('22023', 'step size cannot equal zero');
}

const finite = (result: number, ...operands: number[]): number =>
  Number.isFinite(result) || !operands.every(Number.isFinite)
    ? result + 0
    : fail('22003', 'value out of range: overflow');

function floatArithmetic(given: 'float4' | 'float8'): Builtin[] {
  const kind = given as 'float8';
  const narrow = given === 'float4' ? Math.fround : Number;
  return [
    define('+', [kind, kind], kind, (a, b) => finite(narrow(a + b), a, b)),
    define('-', [kind, kind], kind, (a, b) => finite(narrow(a - b), a, b)),
    define('*', [kind, kind], kind, (a, b) => finite(narrow(a * b), a, b)),
    define('/', [kind, kind], kind, (a, b) => finite(narrow(a / nonZero(b)), a, b)),
    define('-', [kind], kind, (a) => 0 - a),
    define('abs @', [kind], kind, (a) => Math.abs(a)),
  ];
}

function positive(value: number): number {
  return value > 0 ? value : fail('2201E', `cannot take logarithm of ${value === 0 ? 'zero' : 'a negative number'}`);
}

function checkRoot(sign: number): void {
  if (sign < 0) fail('2201F', 'cannot take square root of a negative number');
}

function power(base: number, exponent: number): number {
  if (base === 0 && exponent < 0) fail('2201F', 'zero raised to a negative power is undefined');
  if (base < 0 && !Number.isInteger(exponent))
    fail('2201F', 'a negative number raised to a non-integer power yields a complex result');
  return finite(base ** exponent, base, exponent);
}

/** The rough value says how many digits stand before the point. */
function precisely(rough: number, scale: number, compute: (Precise: typeof Big) => Big): Decimal {
  const precision = Math.max(Math.ceil(Math.log10(Math.abs(finite(rough)) + 1)), 1) + scale + 5;
  if (precision > MOST_PRECISE_DIGITS)
    fail('22003', `a root, a power or a logarithm has at most ${MOST_PRECISE_DIGITS} digits`);
  return Decimal.parse(compute(Big.clone({ precision })).toFixed(scale)) as Decimal;
}

export function squareRoot(value: Decimal, scale: number): Decimal {
  checkRoot(value.sign);
  return precisely(Math.sqrt(value.toNumber()), scale, (Precise) => Precise.sqrt(String(value)));
}

/** To 16 significant digits, and no fewer decimals than its operands have. */
function transcendental(
  rough: number,
  operands: readonly Decimal[],
  compute: (Precise: typeof Big, ...texts: string[]) => Big,
): Decimal {
  const scale = Math.max(
    16 - (rough === 0 ? 0 : Math.trunc(Math.log10(Math.abs(rough)))),
    0,
    ...operands.map((operand) => operand.scale),
  );
  return precisely(rough, scale, (Precise) => compute(Precise, ...operands.map(String)));
}

function numericPower(base: Decimal, exponent: Decimal): Decimal {
  const times = exponent.toNumber();
  if (!Number.isInteger(times) || Math.abs(times) * String(base.coefficient).length > 20_000 || base.sign === 0) {
    return transcendental(power(base.toNumber(), times), [base, exponent], (Precise, a, b) => Precise.pow(a, b));
  }
  const product = new Decimal(
    toInteger(BigInt(base.coefficient) ** BigInt(Math.abs(times))),
    base.scale * Math.abs(times),
  );
  const scale = Math.max(16, base.scale);
  return times < 0 ? new Decimal(1).divide(product, scale) : product.rescale(scale);
}

const rounding =
  (how: Rounding) =>
  (value: Decimal, digits = 0): Decimal =>
    value.rescale(Math.max(Math.min(digits, 1000), -1000), how);
const checkedDivisor = (value: Decimal): Decimal => (value.sign === 0 ? divisionByZero() : value);
const ofUnitRange = (value: number): number => (Math.abs(value) > 1 ? fail('22003', 'input is out of range') : value);

const OF_DOUBLES: Readonly<Record<string, (value: number) => number>> = {
  round: roundToEven,
  trunc: Math.trunc,
  'ceil ceiling': Math.ceil,
  floor: Math.floor,
  sign: Math.sign,
  'cbrt ||/': Math.cbrt,
  exp: Math.exp,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asin: (value) => Math.asin(ofUnitRange(value)),
  acos: (value) => Math.acos(ofUnitRange(value)),
  ln: (value) => Math.log(positive(value)),
  'log log10': (value) => Math.log10(positive(value)),
  degrees: (value) => value / (Math.PI / 180),
  radians: (value) => value * (Math.PI / 180),
  'sqrt |/': (value) => {
    checkRoot(value);
    return Math.sqrt(value);
  },
};

export const NUMBERS: readonly Builtin[] = [
  ...(['int2', 'int4', 'int8'] as const)
    .flatMap(integerFunctions)
    .filter(
      ({ names, gives, parameters }) =>
        parameters[0] !== 'int2' || (gives === 'int2' && names[0] !== 'gcd' && names[0] !== 'lcm'),
    ),
  ...(['float4', 'float8'] as const).flatMap(floatArithmetic),
  ...Object.entries(OF_DOUBLES).map(([names, compute]) =>
    define(names, ['float8'], 'float8', (value) => finite(compute(value), value)),
  ),
  define('^ power pow', ['float8', 'float8'], 'float8', (base, exponent) => power(base, exponent)),
  define('atan2', ['float8', 'float8'], 'float8', (y, x) => Math.atan2(y, x)),
  define('pi', [], 'float8', () => Math.PI),
  volatile(define('random', [], 'float8', () => Math.random())),
  define('width_bucket', ['float8', 'float8', 'float8', 'int4'], 'int4', (value, low, high, count) => {
    if (count <= 0 || low === high) fail('2201G', 'count must be greater than zero, and the bounds must differ');
    return Math.max(0, Math.min(count + 1, Math.floor((count * (value - low)) / (high - low)) + 1));
  }),
  define('+', ['numeric', 'numeric'], 'numeric', (a, b) => a.add(b)),
  define('-', ['numeric', 'numeric'], 'numeric', (a, b) => a.subtract(b)),
  define('*', ['numeric', 'numeric'], 'numeric', (a, b) => checkedNumeric(a.multiply(b))),
  define('/', ['numeric', 'numeric'], 'numeric', (a, b) => divideNumeric(a, b)),
  define('% mod', ['numeric', 'numeric'], 'numeric', (a, b) => a.remainder(checkedDivisor(b))),
  define('div', ['numeric', 'numeric'], 'numeric', (a, b) => a.divide(checkedDivisor(b), 0, 'down')),
  define('^ power pow', ['numeric', 'numeric'], 'numeric', (a, b) => numericPower(a, b)),
  define('-', ['numeric'], 'numeric', (a) => a.negate()),
  define('abs @', ['numeric'], 'numeric', (a) => a.abs()),
  define('sign', ['numeric'], 'numeric', (a) => new Decimal(a.sign)),
  define('round', ['numeric', 'int4?'], 'numeric', rounding('half-up')),
  define('trunc', ['numeric', 'int4?'], 'numeric', rounding('down')),
  define('ceil ceiling', ['numeric'], 'numeric', (a) => a.rescale(0, 'ceiling')),
  define('floor', ['numeric'], 'numeric', (a) => a.rescale(0, 'floor')),
  define('scale', ['numeric'], 'int4', (a) => a.scale),
  define('trim_scale', ['numeric'], 'numeric', (a) => a.normalize()),
  define('sqrt', ['numeric'], 'numeric', (a) => squareRoot(a, Math.max(15 - leadingGroup(a).weight * 2, a.scale))),
  define('exp', ['numeric'], 'numeric', (a) =>
    transcendental(Math.exp(a.toNumber()), [a], (Precise, x) => Precise.exp(x)),
  ),
  define('ln', ['numeric'], 'numeric', (a) =>
    transcendental(Math.log(positive(a.toNumber())), [a], (Precise, x) => Precise.ln(x)),
  ),
  define('log log10', ['numeric'], 'numeric', (a) =>
    transcendental(Math.log10(positive(a.toNumber())), [a], (Precise, x) => Precise.log10(x)),
  ),
  define('log', ['numeric', 'numeric'], 'numeric', (base, a) =>
    transcendental(
      Math.log2(positive(a.toNumber())) / nonZero(Math.log2(positive(base.toNumber()))),
      [a, base],
      (Precise, x, b) => Precise.log(x, b),
    ),
  ),
  define('factorial', ['int8'], 'numeric', (count) => {
    if (count < 0 || count > 5000)
      fail('22003', count < 0 ? 'factorial of a negative number is undefined' : 'value overflows numeric format');
    let product: Integer = 1;
    for (let factor = 2; factor <= count; factor++) product = multiplyIntegers(product, factor);
    return new Decimal(product);
  }),
  defineSet(
    'generate_series',
    ['numeric', 'numeric', 'numeric?'],
    'numeric',
    function* series(from, to, step = new Decimal(1)) {
      if (step.sign === 0) zeroStep();
      for (let value = from; value.compare(to) * step.sign <= 0; value = value.add(step)) yield [value];
    },
  ),
];
