import { expect, it } from 'vitest';
import { mentionsIn } from '../src/notifications/mentions.ts';

const named = (text: string) => mentionsIn(text).map(({ name, team }) => (team ? `${name}/${team}` : name));

it.each([
  ['@One, (@two-2) and **@three_**. @one!', ['one', 'two-2', 'three_']],
  ['cc @lab/editors', ['lab/editors']],
  ['mail one@example.test, or see https://example.test/@two', []],
  ['`SET @a = 1` and ``@b ` @c`` but @d and ` @e', ['d', 'e']],
  ['```sql\r\nSELECT @a\r\n```\r\n@b\n~~~\n@c', ['b']],
  ['> @a said so\n@b', ['b']],
  ['@@version, \\@a, @zoë', []],
])('finds whom %j mentions', (text, names) => {
  expect(named(text)).toEqual(names);
});

it('stops at fifty', () => {
  expect(named(Array.from({ length: 5000 }, (_, n) => `@u${n}`).join(' '))).toHaveLength(50);
});
