import { Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { lines, startDatabase } from './engines.ts';

const WORDS = ['', 'a', 'A', 'ab', 'aB', 'abc', 'abd', 'aé', 'ae', 'é', 'éa', 'b', '😀', '\uff5e'].map(
  (word) => `'${word}'`,
);
const NUMBERS = ['-1', '0', '1', '2', '9007199254740993'];

const layouts = [
  ['a composite key', 'PRIMARY KEY (s, n, id), KEY (n, w)'],
  ['no key', 'KEY (w, n), KEY (s)'],
  ['prefixes', 'PRIMARY KEY (id), KEY (w(2), n), KEY (n, s(1))'],
  ['a prefix of the key', 'PRIMARY KEY (s, id), KEY (s(1)), KEY (w(1))'],
];

it.each(
  layouts.flatMap((layout) => ['utf8mb4_0900_bin', 'utf8mb4_0900_ai_ci'].map((collation) => [...layout, collation])),
)('indexes find what a full scan finds, among pending edits: %s, %s, %s', async (_, keys, collation) => {
  const random = new Random(keys.length);
  const columns = 'id int NOT NULL, s varchar(9) NOT NULL, n bigint NOT NULL, w varchar(9)';
  const { session } = await startDatabase(
    `CREATE TABLE indexed (${columns}, ${keys}) COLLATE ${collation}; CREATE TABLE plain (${columns}) COLLATE ${collation}; SET autocommit = 0`,
  );
  const condition = (): string => {
    const column = random.pick(['s', 'n', 'w']);
    const value = () => random.pick(column === 'n' ? NUMBERS : WORDS);
    const test = random.pick([
      `= ${value()}`,
      `= ${value()}`,
      `> ${value()}`,
      `<= ${value()}`,
      `IN (${value()}, ${value()})`,
      'IS NULL',
    ]);
    return `${column} ${test}${random.chance(0.4) ? ` AND ${condition()}` : ''}`;
  };
  const onBoth = async (sql: string) => [
    await lines(session, sql.replace('?', 'indexed')),
    await lines(session, sql.replace('?', 'plain')),
  ];

  for (let round = 0, id = 0; round < 40; round++) {
    const row = () => `(${id++}, ${random.pick(WORDS)}, ${random.pick(NUMBERS)}, ${random.pick([...WORDS, 'NULL'])})`;
    await onBoth(`INSERT INTO ? VALUES ${Array.from({ length: 8 }, row)}`);
    await onBoth(
      `${random.pick(['DELETE FROM ?', `UPDATE ? SET w = ${random.pick(WORDS)}`])} WHERE ${condition()} AND id % 3 = 0`,
    );
    if (random.chance(0.3)) await session.query('COMMIT');
    const order = ['n', 'w', 'id'].map((column) => column + (round % 2 ? ' DESC' : ''));
    for (const sql of [
      `SELECT * FROM ? WHERE ${condition()} ORDER BY ${order}`,
      `SELECT id FROM ? WHERE ${condition()} ORDER BY id`,
      'SELECT COUNT(*) FROM ?',
    ]) {
      const [found, expected] = await onBoth(sql);
      expect(found, sql).toEqual(expected);
    }
  }
});
