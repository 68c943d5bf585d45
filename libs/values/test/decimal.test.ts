import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import {
  addIntegers,
  Decimal,
  divideIntegers,
  multiplyIntegers,
  remainderOfIntegers,
  toInteger,
} from '../src/index.ts';

const decimal = (text: string) => Decimal.parse(text) as Decimal;

/** Sizes cluster around 2^53, where the representation changes. */
function randomBigint(random: Random): bigint {
  const digits = Array.from({ length: random.pick([1, 3, 8, 15, 16, 17, 30]) }, () => random.int(0, 9)).join('');
  return BigInt(digits) * (random.chance(0.5) ? -1n : 1n);
}

describe('integers', () => {
  it.each([1, 2, 3])('agree with bigint arithmetic, and stay numbers while safe (seed %i)', (seed) => {
    const random = new Random(seed);
    for (let round = 0; round < 2000; round++) {
      const [a, b] = [randomBigint(random), randomBigint(random) || 1n];
      const [x, y] = [toInteger(a), toInteger(b)];
      const actual = [addIntegers(x, y), multiplyIntegers(x, y), divideIntegers(x, y), remainderOfIntegers(x, y)];
      expect(actual).toStrictEqual([a + b, a * b, a / b, a % b].map(toInteger));
    }
  });
});

describe('Decimal', () => {
  it.each([
    ['12.50', '12.50'],
    ['-.5', '-0.5'],
    ['+7.', '7'],
    ['-0.00', '0.00'],
    ['1.5e3', '1500'],
    ['15E-3', '0.015'],
    ['123456789012345678901234567890.000000000000000000001', '123456789012345678901234567890.000000000000000000001'],
  ])('reads %s as %s', (text, shown) => {
    expect(String(decimal(text))).toBe(shown);
  });

  it.each(['', '.', '-', '1,5', '1e', ' 1', 'NaN'])('does not read %j', (text) => {
    expect(Decimal.parse(text)).toBeUndefined();
  });

  it.each([
    ['2.5', 0, ['3', '2', '2', '3']],
    ['-2.5', 0, ['-3', '-2', '-3', '-2']],
    ['-0.004', 2, ['0.00', '0.00', '-0.01', '0.00']],
    ['1249.9', -2, ['1200', '1200', '1200', '1300']],
    ['9007199254740993.5', 0, ['9007199254740994', '9007199254740993', '9007199254740993', '9007199254740994']],
  ])('rounds %s to %i places in each mode', (text, scale, expected) => {
    const modes = ['half-up', 'down', 'floor', 'ceiling'] as const;
    expect(modes.map((mode) => String(decimal(text).rescale(scale, mode)))).toEqual(expected);
  });

  it.each([1, 2, 3])('obeys the laws of arithmetic (seed %i)', (seed) => {
    const random = new Random(seed);
    const next = () => new Decimal(toInteger(randomBigint(random) || 1n), random.int(0, 12));
    for (let round = 0; round < 1000; round++) {
      const [a, b] = [next(), next()];
      expect(a.add(b).subtract(b).compare(a)).toBe(0);
      expect(a.multiply(b).divide(b, a.scale)).toEqual(a);
      expect(a.divide(b, 0, 'down').multiply(b).add(a.remainder(b)).compare(a)).toBe(0);
      expect(a.compare(b)).toBe(a.subtract(b).sign);
      expect(decimal(String(a))).toEqual(a);
      expect(a.toNumber()).toBe(Number(String(a)));
    }
  });
});
