import { describe, expect, it } from 'vitest';
import { comparatorFor, Decimal, formatType, formatValue, hashKeyFor, isSameValue, parseType } from '../src/index.ts';

describe('type text', () => {
  it.each([
    'tinyint(1)',
    'mediumint unsigned',
    'decimal(10,2)',
    'bit(3)',
    'datetime(0)',
    'timestamp(6)',
    'time(6)',
    'varchar(64) COLLATE utf8mb4_0900_ai_ci',
    'char(2) CHARACTER SET latin1 COLLATE latin1_swedish_ci',
    'text COLLATE utf8mb4_czech_ci',
    'longblob',
    "enum('a''b','(c, d) collate x') COLLATE utf8mb4_bin",
    "set('')",
    'point SRID 4326',
    'VECTOR(3)',
  ])('%s is written as it was read', (text) => {
    expect(formatType(parseType(text))).toBe(text);
  });

  it('names a type that it does not know', () => {
    expect(() => parseType('money(4)')).toThrow('Unknown column type "money(4)"');
  });
});

describe('values', () => {
  it.each([
    ['double', 1e15, '1e15'],
    ['double', 123456789012345.6, '123456789012345.6'],
    ['double', -1.5e-10, '-0.00000000015'],
    ['double', 2e-16, '2e-16'],
    ['float', Math.fround(0.1), '0.1'],
    ['decimal(5,2)', new Decimal(7), '7.00'],
    ['year', 0, '0000'],
    ['time(2)', -500_000, '-00:00:00.50'],
    ["enum('a','b')", 2, 'b'],
    ["set('a','b','c')", 5, 'a,c'],
  ])('prints a %s: %s', (type, value, expected) => {
    expect(formatValue(value, parseType(type))).toBe(expected);
  });

  it('puts NULL first, and orders numbers with bigints', () => {
    const sorted = [null, -(2n ** 63n), -1, 0, Number.MAX_SAFE_INTEGER, 2n ** 53n];
    expect(sorted.toReversed().sort(comparatorFor(parseType('bigint')))).toEqual(sorted);
  });

  it('gives a decimal one key at any scale, and near neighbours different ones', () => {
    const keyOf = (text: string) => hashKeyFor(parseType('decimal(65,30)'))(Decimal.parse(text) ?? null);
    expect(keyOf('1.5')).toBe(keyOf('1.50000000000000000000'));
    expect(keyOf('9007199254740992')).toBe(keyOf('9007199254740992.0'));
    expect(keyOf('9007199254740992')).not.toBe(keyOf('9007199254740993'));
  });

  it('tells a changed value from an equal one', () => {
    expect(isSameValue('a', 'A')).toBe(false);
    expect(isSameValue(Uint8Array.of(1), Buffer.of(1))).toBe(true);
    expect(isSameValue(new Decimal(10, 1), new Decimal(1))).toBe(true);
  });
});
