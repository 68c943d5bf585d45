import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const instance = await startInstance();
const user = instance.admin;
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

describe('a table whose primary key changed', () => {
  const rekey = (key: string) => `ALTER TABLE t DROP PRIMARY KEY${key && `, ADD PRIMARY KEY (${key})`};`;
  const KEYED =
    "CREATE TABLE t (id INT PRIMARY KEY, code VARCHAR(5), n DECIMAL(4, 1)); INSERT INTO t VALUES (1, 'c', 1), (2, 'b', 2), (3, 'a', 2);";
  const KEYLESS =
    "CREATE TABLE t (code VARCHAR(5), n INT); INSERT INTO t VALUES ('a', 1), ('a', 1), ('a', 1), ('b', 2);";

  it.each([
    [
      'the new key',
      KEYED,
      `${rekey('code')} UPDATE t SET id = 9 WHERE code = 'b'; DELETE FROM t WHERE id = 1; INSERT INTO t VALUES (1, 'd', 4)`,
      'changed from (id) to (code). Rows are matched by code, the new key.',
      ['deleted 1,c,1.0', 'modified 2,b,2.0 9,b,2.0 at 0', 'added 1,d,4.0'],
    ],
    [
      'a key of another type',
      KEYED,
      "ALTER TABLE t MODIFY id BIGINT, MODIFY n DECIMAL(6, 3); UPDATE t SET code = 'x' WHERE id = 2",
      '(id) changed its type. Rows are matched by id, the new key.',
      ['modified 2,b,2.0 2,x,2.000 at 1'],
    ],
    [
      'the old key, where the new one was not unique',
      KEYED,
      `UPDATE t SET n = 3 WHERE id = 3; ${rekey('n')}`,
      'matched by id, the old key.',
      ['modified 3,a,2.0 3,a,3.0 at 2'],
    ],
    [
      'the old key, once there is none',
      KEYED,
      `${rekey('')} UPDATE t SET n = 7 WHERE id < 3`,
      'from (id) to none. Rows are matched by id, the old key.',
      ['modified 1,c,1.0 1,c,7.0 at 2', 'modified 2,b,2.0 2,b,7.0 at 2'],
    ],
    [
      'shared values, copy for copy',
      KEYLESS,
      "DELETE FROM t WHERE code = 'a' LIMIT 2; UPDATE t SET n = 5 WHERE code = 'b'; ALTER TABLE t ADD PRIMARY KEY (code)",
      'all their shared values (code, n)',
      ['added b,5', 'deleted a,1 x2', 'deleted b,2'],
    ],
  ])('is matched by %s', async (_, before, after, note, expected) => {
    const { diff } = await change(before, `${after}; CREATE TABLE untouched_by_it (id INT)`);
    const [table, other] = await user.get(diff);
    expect([table.note, other.table]).toEqual([expect.stringContaining(note), 'untouched_by_it']);
    const rows = await user.all(`${diff}/t?limit=1`);
    const told = rows.map(({ kind, before, after, changed, copies }) =>
      [kind, before, after, changed.length && `at ${changed}`, copies > 1 && `x${copies}`].filter(Boolean).join(' '),
    );
    // A table without a key is in the order of its rows' hashes.
    expect(before === KEYLESS ? told.toSorted() : told).toEqual(expected);
    expect(table.rows_modified).toBe(expected.filter((line) => line.startsWith('modified')).length);
    for (const row of rows) expect(await user.get(`${diff}/t?key=${row.key}`)).toContainEqual(row);
  });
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

it("downloads and queries an unmerged fork's changes, and reaches nothing else in the fork", async () => {
  const db = await user.database('upstream', FRUIT);
  const contributor = await instance.user('contributor');
  await contributor.complete(`${db}/forks`, { owner: 'contributor' });
  const fork = 'databases/contributor/upstream';
  await contributor.patch(fork, { visibility: 'private' });
  const head = await contributor.write(fork, 'offer', 'UPDATE fruit SET price = 9 WHERE id = 1');
  const secret = await contributor.write(fork, 'secret', "UPDATE fruit SET note = 'secret'");
  const from_branch = { database: { owner: 'contributor', name: 'upstream' }, branch_name: 'offer' };
  const pull = await contributor.pull(db, 'offer', undefined, { from_branch });

  const line = 'modified,1,apple,1.50,,1,apple,9.00,\n';
  expect((await user.send('GET', `${pull}/diff.csv?table=fruit`)).text).toContain(line);
  const unproposed = `${db}/diff.csv?table=fruit&from=main&to=offer&head_database=contributor/upstream`;
  expect((await contributor.send('GET', unproposed)).text).toContain(line);
  expect(await user.refusal('GET', unproposed)).toMatch(/^404/);

  const changes = `SELECT to_price FROM dolt_diff('main', '${head}', 'fruit')`;
  for (const on of ['merge', 'head']) {
    expect((await user.post(`${pull}/sql`, { on, q: changes })).rows).toEqual([['9.00']]);
    const peek = await user.post(`${pull}/sql`, { on, q: `SELECT note FROM fruit AS OF '${secret}'` });
    expect(peek).toMatchObject({ status: 'error', rows: [] });
  }
  await user.write(db, 'main', 'UPDATE fruit SET price = 8 WHERE id = 1');
  expect(await user.refusal('POST', `${pull}/sql`, { q: changes })).toMatch(/^409 The branches conflict/);
  expect((await user.post(`${pull}/sql`, { on: 'head', q: changes })).rows).toEqual([['9.00']]);
});
