import { describe, expect, it } from 'vitest';
import { aroundFirstDifference, changedParts, type Part } from '../src/diff/changed-parts.ts';
import { compareLines } from '../src/diff/compare-lines.ts';
import { foldColumns } from '../src/diff/fold-columns.ts';
import { describeNumericChange } from '../src/diff/numeric-change.ts';

const drawn = (parts: readonly Part[]) => parts.map(({ text, changed }) => (changed ? `«${text}»` : text)).join('');

describe('the changed part of a value', () => {
  it.each([
    ['Lake Tahoe Airport', 'Lake Tahoe Field', 'Lake Tahoe «Airport»', 'Lake Tahoe «Field»'],
    ['2024-03-09', '2024-04-09', '2024-«03»-09', '2024-«04»-09'],
    ['Ada', 'Ada ', 'Ada', 'Ada« »'],
    ['a red old barn', 'a blue new barn', 'a «red old» barn', 'a «blue new» barn'],
    ['one x two y', 'one X two Y', 'one «x» two «y»', 'one «X» two «Y»'],
    ['ok 👍🏽', 'ok 👍🏿', 'ok «👍🏽»', 'ok «👍🏿»'],
    [`${'a'.repeat(30)}bc`, `${'a'.repeat(30)}xc`, `${'a'.repeat(30)}«b»c`, `${'a'.repeat(30)}«x»c`],
  ])('%j to %j', (before, after, markedBefore, markedAfter) => {
    const marked = changedParts(before, after);
    expect([drawn(marked.before), drawn(marked.after)]).toEqual([markedBefore, markedAfter]);
  });

  it('loses no text when two long values have nothing in common', () => {
    const words = (stem: string) => Array.from({ length: 5000 }, (_, n) => `${stem}${n}`).join(' ');
    const { before, after } = changedParts(words('a'), words('b'));
    expect([before, after].map((parts) => parts.map(({ text }) => text).join(''))).toEqual([words('a'), words('b')]);
  });

  it('brings a difference far into a long value within sight', () => {
    const lead = 'word '.repeat(500);
    const [before, after] = aroundFirstDifference(`${lead}old end`, `${lead}new end`, 30, 200);
    expect([before, after]).toEqual(['…word word old end', '…word word new end']);
  });
});

describe('a change in a number', () => {
  it.each([
    ['25', '26.25', '+1.25 (+5%)'],
    ['0.3', '0.1', '−0.2 (−66.7%)'],
    ['-0.5', '0.5', '+1.0 (+200%)'],
    ['0', '7', '+7'],
    ['9007199254740992', '9007199254740993', '+1'],
    ['1.0', '1.00', undefined],
    ['1e5', '2e5', undefined],
  ])('%s to %s', (before, after, text) => expect(describeNumericChange(before, after)).toBe(text));
});

describe('folding columns', () => {
  const sixty = Array.from({ length: 60 }, (_, place) => ({ width: 100, needed: place === 0 || place === 54 }));
  const outline = (room: number, context: number, columns = sixty) =>
    foldColumns(columns, room, context).map((slot) =>
      'column' in slot ? slot.column : `${slot.folded.length} folded`,
    );

  it('keeps the key, some context and the change', () =>
    expect(outline(1000, 2)).toEqual([0, 1, 2, '51 folded', 54, '5 folded']));
  it('gives up context before the change', () => expect(outline(300, 2)).toEqual([0, '53 folded', 54, '5 folded']));
  it('leaves a table that fits whole', () => expect(outline(1000, 0, sixty.slice(0, 4))).toEqual([0, 1, 2, 3]));
});

describe('comparing lines', () => {
  it('skips what is far from a change, and ignores a comma gained at the end of a list', () => {
    const columns = Array.from({ length: 10 }, (_, n) => `c${n} int`);
    const lines = compareLines(columns.join(',\n'), [...columns, 'extra text'].join(',\n'));
    expect(lines.map((line) => (line.kind === 'skipped' ? line.count : `${line.kind} ${drawn(line.parts)}`))).toEqual([
      8,
      'same c8 int,',
      'same c9 int,',
      'added extra text',
    ]);
  });

  it('marks the edit within a line', () => {
    const lines = compareLines('name varchar(20)', 'name varchar(80)\nage int');
    expect(lines.map((line) => 'parts' in line && drawn(line.parts))).toEqual([
      'name varchar(«20»)',
      'name varchar(«80»)',
      'age int',
    ]);
  });
});
