import { BIGINT, BIGINT_UNSIGNED, type Integer, isBinary, toInteger } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { Expression, ScalarFunction } from '../expressions/expression.ts';
import { type Call, define, type FunctionTable, overloaded } from './define.ts';

type BitOperation = (a: bigint, b: bigint) => bigint;

const sameAsFirst = ({ args }: Call) => args[0].type;

/** MySQL 8 works on a binary string's own bytes, but on a hexadecimal literal as a number. */
function isBitString({ type, numericBytes }: Expression): boolean {
  return isBinary(type) && !numericBytes;
}

function bitsOf(bytes: Uint8Array): bigint {
  return BigInt(`0x0${Buffer.from(bytes).toString('hex')}`);
}

function bytesOf(bits: bigint, length: number): Uint8Array {
  return Buffer.from(
    BigInt.asUintN(length * 8, bits)
      .toString(16)
      .padStart(length * 2, '0'),
    'hex',
  );
}

/** Combines two unsigned 64-bit integers. `small` serves those that JavaScript's own operators hold. */
function onWords(small: (a: number, b: number) => number, large: BitOperation): (a: Integer, b: Integer) => Integer {
  return (a, b) =>
    a <= 0xffffffff && b <= 0xffffffff ? small(a as number, b as number) >>> 0 : toInteger(large(BigInt(a), BigInt(b)));
}

export const andWords = onWords(
  (a, b) => a & b,
  (a, b) => a & b,
);
export const orWords = onWords(
  (a, b) => a | b,
  (a, b) => a | b,
);
export const xorWords = onWords(
  (a, b) => a ^ b,
  (a, b) => a ^ b,
);

function bitwise(operate: (a: Integer, b: Integer) => Integer): ScalarFunction {
  const words = define(['word', 'word'], BIGINT_UNSIGNED, operate);
  const strings = define(['bytes', 'bytes'], sameAsFirst, (a, b) => {
    if (a.length !== b.length) throw new SqlError(3513, 'Binary operands of bitwise operators must be of equal length');
    return Uint8Array.from(a, (byte, index) => Number(operate(byte, b[index])));
  });
  return overloaded([2, 2], (args) =>
    args.some(isBitString) && args.every(({ type }) => isBinary(type)) ? strings : words,
  );
}

function byFirstArgument(strings: ScalarFunction, words: ScalarFunction): ScalarFunction {
  return overloaded(words.arity, ([first]) => (isBitString(first) ? strings : words));
}

function shift(operate: BitOperation): ScalarFunction {
  const shifted = (bits: bigint, by: Integer, width: number) =>
    by >= width ? 0n : BigInt.asUintN(width, operate(bits, BigInt(by)));
  return byFirstArgument(
    define(['bytes', 'word'], sameAsFirst, (bytes, by) =>
      bytesOf(shifted(bitsOf(bytes), by, bytes.length * 8), bytes.length),
    ),
    define(['word', 'word'], BIGINT_UNSIGNED, (word, by) => toInteger(shifted(BigInt(word), by, 64))),
  );
}

function countOnes(bits: Integer): number {
  return bits.toString(2).replaceAll('0', '').length;
}

export const BITS: FunctionTable = {
  '&': bitwise(andWords),
  '|': bitwise(orWords),
  '^': bitwise(xorWords),
  '<<': shift((bits, by) => bits << by),
  '>>': shift((bits, by) => bits >> by),
  '~': byFirstArgument(
    define(['bytes'], sameAsFirst, (bytes) => Uint8Array.from(bytes, (byte) => ~byte)),
    define(['word'], BIGINT_UNSIGNED, (word) => toInteger(BigInt.asUintN(64, ~BigInt(word)))),
  ),
  bit_count: byFirstArgument(
    define(['bytes'], BIGINT, (bytes) => bytes.reduce((ones, byte) => ones + countOnes(byte), 0)),
    define(['word'], BIGINT, countOnes),
  ),
};
