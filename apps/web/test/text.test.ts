import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { revealInvisible } from '../src/grid/invisible.ts';
import { indentJson } from '../src/grid/json-layout.ts';
import { databasePath, returnAddress } from '../src/shell/paths.ts';
import { formatAge, formatBytes } from '../src/text/format.ts';
import { shellWord } from '../src/text/quoting.ts';

describe('characters with no ink', () => {
  it.each([
    ['a b', 'a b'],
    [' a  b ', '·a··b·'],
    ['a\r\n\tb', 'a\\r↵→b'],
    ['a\u00a0b\u200b\u202e', 'a‹U+00A0›b‹U+200B›‹U+202E›'],
    ['👩\u200d🔬', '👩\u200d🔬'],
  ])('%j', (text, shown) =>
    expect(
      revealInvisible(text)
        .map((run) => run.text)
        .join(''),
    ).toBe(shown),
  );
});

it('lays JSON out without rounding its numbers or touching its strings', () => {
  expect(indentJson('{"n": 12345678901234567890.10,"s":"a, {\\"b\\"}: ","e":[],"l":[1]}')).toBe(
    '{\n  "n": 12345678901234567890.10,\n  "s": "a, {\\"b\\"}: ",\n  "e": [],\n  "l": [\n    1\n  ]\n}',
  );
});

it('quotes any name so that a shell reads it back unchanged', () => {
  const names = ['fix/typo', 'two words', "it's", '$(echo no)', '`echo no`;#', '', 'é*'];
  const printed = execFileSync('sh', ['-c', `printf '%s\\n' ${names.map(shellWord).join(' ')}`], { encoding: 'utf8' });
  expect(printed.split('\n').slice(0, -1)).toEqual(names);
});

describe('addresses', () => {
  const origin = 'http://localhost:8000';

  it('keeps the slashes of a ref and escapes the rest', () => {
    expect(databasePath({ owner: 'o', name: 'd' }, 'data', 'fix/#1 50%')).toBe(
      '/repositories/o/d/data/fix/%231%2050%25',
    );
  });

  it('carries the fragment across sign-in', () => {
    expect(returnAddress('/settings/credentials', { origin, hash: '#key' })).toBe(`${origin}/settings/credentials#key`);
  });

  it.each(['//elsewhere.test', '/\\elsewhere.test', 'https://elsewhere.test', 'javascript:void 0', 'http://', null])(
    'stays on this site given %j',
    (wanted) => expect(returnAddress(wanted, { origin, hash: '' })).toBe(`${origin}/`),
  );
});

it('words sizes and ages', () => {
  expect([0, 999, 1234, 56_700_000].map(formatBytes)).toEqual(['0 bytes', '999 bytes', '1.23 kB', '56.7 MB']);
  const now = new Date(2025, 5, 15, 12);
  const ages = [0.5, 5, 180, 1500, 60 * 24 * 45].map((minutes) =>
    formatAge(new Date(now.getTime() - minutes * 60_000), now),
  );
  expect(ages).toEqual(['just now', '5 minutes ago', '3 hours ago', 'yesterday', 'on May 1, 2025']);
});
