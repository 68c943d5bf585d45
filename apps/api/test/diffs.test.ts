import { Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const user = (await startInstance()).admin;
let made = 0;

async function change(start: string, sql: string) {
  const db = await user.database(`db${++made}`, start);
  return { db, diff: `${await user.pull(db, 'topic', sql)}/diff` };
}

it('gives exact cells, and tells NULL from empty', async () => {
  const { diff } = await change(
    `CREATE TABLE t (id BIGINT UNSIGNED PRIMARY KEY, d DECIMAL(30, 10), at DATETIME(6), j JSON, b BLOB, e ENUM('x', 'y'), s TEXT);
     INSERT INTO t VALUES (18446744073709551615, 1, '2020-01-02 03:04:05.000001', '{"a": 1}', X'00', 'x', NULL)`,
    `UPDATE t SET d = 12345678901234567890.0000000001, b = X'00ff', e = 'y', s = ''`,
  );
  const same = ['2020-01-02 03:04:05.000001', expect.stringMatching(/^\{"a": ?1\}$/)];
  expect(await user.get(`${diff}/t`)).toMatchObject([
    {
      kind: 'modified',
      before: ['18446744073709551615', '1.0000000000', ...same, '0x00', 'x', null],
      after: ['18446744073709551615', '12345678901234567890.0000000001', ...same, '0x00ff', 'y', ''],
      changed: [1, 4, 5, 6],
    },
  ]);
});

it('lines up both sides across added, dropped and renamed columns and tables', async () => {
  const { diff } = await change(
    `${FRUIT} CREATE TABLE old (id INT PRIMARY KEY); INSERT INTO old VALUES (1); CREATE TABLE before_name (k INT PRIMARY KEY)`,
    `ALTER TABLE fruit DROP note; ALTER TABLE fruit RENAME COLUMN price TO cost; ALTER TABLE fruit ADD size INT; UPDATE fruit SET size = 3 WHERE id = 1;
     DROP TABLE old; RENAME TABLE before_name TO after_name; CREATE TABLE \`new/one\` (n INT); INSERT INTO \`new/one\` VALUES (1), (1)`,
  );
  const [renamed, fruit, added, dropped] = await user.get(diff);
  expect(renamed).toMatchObject({
    table: 'after_name',
    status: 'renamed',
    old_name: 'before_name',
    data_changed: false,
  });
  expect(added).toMatchObject({ table: 'new/one', status: 'added', rows_added: 2, from_create_statement: null });
  expect(dropped).toMatchObject({ table: 'old', status: 'dropped', rows_deleted: 1, to_create_statement: null });
  expect(fruit.columns.map(({ name, old_name, status }) => [name, old_name, status]).slice(2)).toEqual([
    ['cost', 'price', 'altered'],
    ['note', 'note', 'dropped'],
    ['size', null, 'added'],
  ]);
  expect(fruit).toMatchObject({ schema_changed: true, rows_modified: 3, cells_modified: [0, 0, 0, 2, 1] });
  expect((await user.get(`${diff}/fruit`))[0]).toMatchObject({
    before: ['1', 'apple', '1.50', null, null],
    after: ['1', 'apple', '1.50', null, '3'],
    changed: [4],
  });
  expect(await user.get(`${diff}/new%2Fone`)).toMatchObject([{ kind: 'added', after: ['1'], copies: 2 }]);
});

it('still shows a table whose key changed, and says how', async () => {
  const { diff } = await change(
    FRUIT,
    'ALTER TABLE fruit DROP PRIMARY KEY, ADD PRIMARY KEY (name); CREATE TABLE other (id INT)',
  );
  expect(await user.get(diff)).toMatchObject([
    { table: 'fruit', note: expect.stringContaining('primary key changed') },
    { table: 'other' },
  ]);
  const rows = await user.all(`${diff}/fruit?limit=2`);
  expect(rows.map(({ kind }) => kind)).toEqual([...Array(3).fill('deleted'), ...Array(3).fill('added')]);
});

it.each([1, 2])('pages, filters and jumps as a model of the change does (seed %i)', async (seed) => {
  const random = new Random(seed);
  const ids = [...Array(7000).keys()];
  const fates = ids.map(() => random.pick(['same', 'added', 'deleted', 'a', 'a', 'a', 'b']));
  const those = (...wanted: string[]) => ids.filter((id) => wanted.includes(fates[id]));
  const values = (list: number[]) => list.map((id) => `(${id}, 0, 0)`).join();
  const { diff } = await change(
    `CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT); INSERT INTO t VALUES ${values(those('same', 'deleted', 'a', 'b'))}`,
    `INSERT INTO t VALUES ${values(those('added'))}; DELETE FROM t WHERE id IN (${those('deleted')});
     UPDATE t SET a = 1 WHERE id IN (${those('a')}); UPDATE t SET b = 1 WHERE id IN (${those('b')})`,
  );
  const idsOf = (rows) => rows.map(({ before, after }) => Number((after ?? before)[0]));
  const cases = {
    '': those('added', 'deleted', 'a', 'b'),
    'kind=modified': those('a', 'b'),
    'kind=deleted': those('deleted'),
    'column=b': those('b'),
  };
  const checkJumps = async () => {
    for (const [filter, expected] of Object.entries(cases)) {
      for (const offset of [1999, 2000, 4001, expected.length - 1]) {
        expect(idsOf(await user.get(`${diff}/t?${filter}&offset=${offset}&limit=3`))).toEqual(
          expected.slice(offset, offset + 3),
        );
      }
    }
  };
  expect(await user.get(`${diff}?counts=false`)).toMatchObject([{ table: 't', rows_added: null }]);
  await checkJumps();
  const [a, b] = [those('a').length, those('b').length];
  expect(await user.get(diff)).toMatchObject([
    {
      rows_added: those('added').length,
      rows_deleted: those('deleted').length,
      rows_modified: a + b,
      cells_modified: [0, a, b],
    },
  ]);
  await checkJumps();
  for (const [filter, expected] of Object.entries(cases))
    expect(idsOf(await user.all(`${diff}/t?${filter}&limit=997`))).toEqual(expected);
});

it('cuts long cells, and still knows that they differ', async () => {
  const { diff } = await change(
    `${FRUIT} UPDATE fruit SET note = CONCAT(REPEAT('x', 20000), 'a')`,
    "UPDATE fruit SET note = CONCAT(REPEAT('x', 20000), 'b') WHERE id = 1",
  );
  const [row] = await user.get(`${diff}/fruit`);
  expect([row.after[3].length, row.changed, row.truncated]).toEqual([10_000, [3], [3]]);
  expect((await user.get(`${diff}/fruit?max_cell_length=30000`))[0].after[3].at(-1)).toBe('b');
});

it('sums up each changed column', async () => {
  const { diff } = await change(FRUIT, "UPDATE fruit SET price = price + id, note = IF(id = 3, NULL, 'new')");
  expect(await user.get(`${diff}/fruit/columns`)).toMatchObject([
    { column: 'price', cells_changed: 3, shift: { min: 1, max: 3, mean: 2 } },
    {
      column: 'note',
      nulls_gained: 1,
      nulls_lost: 1,
      shift: null,
      common_changes: [{ before: null, after: 'new', count: 1 }, {}, {}],
    },
  ]);
});

it('compares any two refs, directly or from where they parted', async () => {
  const { db, diff } = await change(FRUIT, 'DELETE FROM fruit WHERE id = 1');
  await user.write(db, 'main', 'DELETE FROM fruit WHERE id = 2');
  const kinds = async (query: string) => (await user.get(`${db}/diff/fruit?${query}`)).map(({ kind }) => kind);
  expect(await kinds('from=main&to=topic')).toEqual(['deleted', 'added']);
  expect(await kinds('from=main&to=topic&three_dot=true')).toEqual(['deleted']);
  expect(await kinds('to=main~1')).toEqual(['added', 'added', 'added']);
  expect(await user.get(`${db}/diff?to=main~2`)).toEqual([]);
  expect(await user.refusal('GET', `${db}/diff?to=nowhere`)).toMatch(/^404 .*nowhere/);
  expect(await user.refusal('GET', `${diff}/absent`)).toMatch(/^404 This diff has no table absent/);
  expect(await user.refusal('GET', `${diff}/fruit?page_token=tAAAAAAA`)).toMatch(/^400 .*page token/);
  expect(await user.refusal('GET', `${diff}/fruit?column=size`)).toMatch(/^400 .*It has id, name, price, note/);
});
