import { BIGINT, DOUBLE, formatDouble, type Integer } from '@rowhouse/values';
import { complain } from '../expressions/context.ts';
import type { Evaluator, ScalarFunction } from '../expressions/expression.ts';
import { wordReader } from '../expressions/numbers.ts';
import { reading } from '../expressions/reader.ts';
import { outOfRange } from './arithmetic.ts';
import { type Call, define, type FunctionTable, overloaded, text } from './define.ts';

function finite(result: number, operands: readonly number[], { name }: Call): number {
  if (Number.isFinite(result)) return result;
  throw outOfRange(DOUBLE, `${name}(${operands.map(formatDouble).join()})`);
}

/** Outside its domain, the function gives NULL. */
function real(compute: (value: number) => number): ScalarFunction {
  return define(['double'], DOUBLE, (value, call) => {
    const result = compute(value);
    return Number.isNaN(result) ? null : finite(result, [value], call);
  });
}

function invalidLogarithm({ context }: Call): null {
  complain(context, 3020, 'Invalid argument for logarithm');
  return null;
}

function logarithm(compute: (value: number) => number): ScalarFunction {
  return define(['double'], DOUBLE, (value, call) => (value > 0 ? compute(value) : invalidLogarithm(call)));
}

const naturalLogarithm = logarithm(Math.log);

const logarithmToBase = define(['double', 'double'], DOUBLE, (base, value, call) =>
  base > 0 && base !== 1 && value > 0 ? Math.log(value) / Math.log(base) : invalidLogarithm(call),
);

const power = define(['double', 'double'], DOUBLE, (base, exponent, call) =>
  finite(base ** exponent, [base, exponent], call),
);

const arcTangent = define(['double', 'double?'], DOUBLE, (y, x) => (x === undefined ? Math.atan(y) : Math.atan2(y, x)));

const RANDOM_MODULUS = 0x3fffffff;

/** The same sequence as MySQL's for a seed, since people rely on it to repeat a sample. */
function seededSequence(seed: Integer): () => number {
  const low = BigInt.asUintN(32, BigInt(seed));
  let first = Number(BigInt.asUintN(32, low * 0x10001n + 55555555n)) % RANDOM_MODULUS;
  let second = Number(BigInt.asUintN(32, low * 0x10000001n)) % RANDOM_MODULUS;
  return () => {
    first = (first * 3 + second) % RANDOM_MODULUS;
    second = (first + second + 33) % RANDOM_MODULUS;
    return first / RANDOM_MODULUS;
  };
}

/** A constant seed starts one sequence for the statement. Any other seeds each row's number anew. */
const random: ScalarFunction = {
  arity: [0, 1],
  volatility: 'volatile',
  compile([seed], context) {
    if (seed === undefined) return { type: DOUBLE, nullable: false, evaluate: () => Math.random() };
    const readSeed = reading(seed, wordReader(seed, false, context));
    let sequence: { readonly statementId: number; readonly next: () => number } | undefined;
    const evaluate: Evaluator = (row) => {
      if (seed.constant === undefined || sequence?.statementId !== context.statementId) {
        sequence = { statementId: context.statementId, next: seededSequence(readSeed(row) ?? 0) };
      }
      return sequence.next();
    };
    return { type: DOUBLE, nullable: false, evaluate };
  },
};

const MAX_WORD = 2n ** 64n - 1n;

/** A negative base reads or writes the number as signed. */
function convertBase(digits: string, from: number, to: number): string | null {
  if (digits === '' || [from, to].some((base) => Math.abs(base) < 2 || Math.abs(base) > 36)) return null;
  const [, sign, rest] = /^\s*([+-]?)0*(.{0,65})/s.exec(digits) ?? ['', '', ''];
  let size = 0n;
  for (const character of rest) {
    const digit = Number.parseInt(character, Math.abs(from));
    if (Number.isNaN(digit)) break;
    size = size * BigInt(Math.abs(from)) + BigInt(digit);
  }
  const limit = from > 0 ? MAX_WORD : sign === '-' ? 2n ** 63n : 2n ** 63n - 1n;
  const word = size > limit ? limit : sign === '-' ? -size : size;
  return (to < 0 ? BigInt.asIntN(64, word) : BigInt.asUintN(64, word)).toString(Math.abs(to)).toUpperCase();
}

/** BIT values and hexadecimal literals are numbers already; anything else is read as digits. */
function byBase(fromDigits: ScalarFunction, fromWord: ScalarFunction): ScalarFunction {
  return overloaded(fromDigits.arity, ([value]) =>
    value.type.kind === 'bit' || value.numericBytes ? fromWord : fromDigits,
  );
}

function inBase(base: number): ScalarFunction {
  return byBase(
    define(['text'], text(64), (digits) => convertBase(digits, 10, base)),
    define(['word'], text(64), (word) => word.toString(base)),
  );
}

export const MATH: FunctionTable = {
  sign: define(['double'], BIGINT, (value) => Math.sign(value) + 0),
  sqrt: real(Math.sqrt),
  exp: real(Math.exp),
  pow: power,
  power,
  ln: naturalLogarithm,
  log: overloaded([1, 2], (args) => (args.length === 1 ? naturalLogarithm : logarithmToBase)),
  log2: logarithm(Math.log2),
  log10: logarithm(Math.log10),
  pi: define([], DOUBLE, () => Math.PI),
  sin: real(Math.sin),
  cos: real(Math.cos),
  tan: real(Math.tan),
  cot: real((angle) => 1 / Math.tan(angle)),
  asin: real(Math.asin),
  acos: real(Math.acos),
  atan: arcTangent,
  atan2: arcTangent,
  degrees: real((angle) => angle * (180 / Math.PI)),
  radians: real((angle) => angle * (Math.PI / 180)),
  rand: random,
  bin: inBase(2),
  oct: inBase(8),
  conv: byBase(
    define(['text', 'count', 'count'], text(65), convertBase),
    define(['word', 'count', 'count'], text(65), (word, _from, to) => convertBase(String(word), 10, to)),
  ),
};
