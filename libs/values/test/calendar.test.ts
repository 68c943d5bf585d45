import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import {
  dateFromDays,
  daysFromDate,
  formatDatetime,
  formatTime,
  joinDatetime,
  MAX_DATETIME,
  MIN_DATETIME,
  parseDatetime,
  parseTime,
  splitDatetime,
  toInteger,
  ZERO_DATE,
} from '../src/index.ts';

describe('the calendar', () => {
  it('finds the first and last day of every month of every year', () => {
    const wrong = [];
    for (let year = 0; year <= 9999; year++) {
      for (let month = 1; month <= 12; month++) {
        const first = daysFromDate(year, month, 1);
        const [found, before] = [dateFromDays(first), dateFromDays(first - 1)];
        const isRight = found.year === year && found.month === month && found.day === 1 && before.day >= 28;
        if (!isRight) wrong.push(`${year}-${month}`);
      }
    }
    expect(wrong).toEqual([]);
  });

  it.each([1, 2, 3])("agrees with JavaScript's (seed %i)", (seed) => {
    const random = new Random(seed);
    for (let round = 0; round < 2000; round++) {
      const millis = random.int(Number(MIN_DATETIME) / 1000, Number(MAX_DATETIME) / 1000 - 1);
      const value = toInteger(BigInt(millis) * 1000n + 7n);
      const text = `${new Date(millis).toISOString().replace('T', ' ').slice(0, -1)}007`;
      expect(formatDatetime(value, 6)).toBe(text);
      expect(parseDatetime(text)?.value).toBe(value);
      expect(joinDatetime(splitDatetime(value))).toBe(value);
    }
  });

  it('keeps the zero date apart', () => {
    expect(parseDatetime('0000-00-00')?.value).toBe(ZERO_DATE);
    expect(formatDatetime(ZERO_DATE, 2)).toBe('0000-00-00 00:00:00.00');
  });
});

describe('dates and times as text', () => {
  it.each([
    ['24-2-9', '2024-02-09 00:00:00.000000'],
    ['99/12/31 1:2', '1999-12-31 01:02:00.000000'],
    ['2024-02-29T23:59:59.9999995', '2024-03-01 00:00:00.000000'],
    ['20240229', '2024-02-29 00:00:00.000000'],
    ['240229131415.25', '2024-02-29 13:14:15.250000'],
  ])('reads %s', (text, expected) => {
    expect(formatDatetime(parseDatetime(text)?.value ?? 0, 6)).toBe(expected);
  });

  it.each(['', '2023-02-29', '2024-00-10', '2024-01-01 24:00:00', '2024', 'soon'])('refuses %j', (text) => {
    expect(parseDatetime(text)).toBeUndefined();
  });

  it('reports an offset, and text left over', () => {
    expect(parseDatetime('2024-01-01 00:00:00-05:30')).toMatchObject({ offset: -19_800_000_000, trailing: false });
    expect(parseDatetime('2024-01-01T00:00:00.000Z')).toMatchObject({ offset: 0, trailing: false });
    expect(parseDatetime('2024-01-01 at noon')).toMatchObject({ hasTime: false, trailing: true });
  });

  it.each([
    ['9:05', '09:05:00.0'],
    ['-1 02:03:04.5', '-26:03:04.5'],
    ['1234', '00:12:34.0'],
    ['2024-01-01 17:08:09', '17:08:09.0'],
  ])('reads the time %s', (text, expected) => {
    expect(formatTime(parseTime(text)?.value ?? 0, 1)).toBe(expected);
  });
});
