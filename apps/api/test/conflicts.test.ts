import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const user = (await startInstance()).admin;
let made = 0;

/** A pull request whose branch ran `theirs`, after which `main` ran `ours`. */
async function diverge(ours: string, theirs: string, start = FRUIT) {
  const db = await user.database(`db${++made}`, start);
  const pull = await user.pull(db, 'topic', theirs);
  await user.write(db, 'main', ours);
  const { head_commit_sha, base_commit_sha } = await user.get(pull);
  const resolution = (choices: object[]) => ({ head_commit_sha, base_commit_sha, choices });
  const resolve = (...choices: object[]) => user.operate(`${pull}/update-branch`, { resolution: resolution(choices) });
  const mergedRows = async (q = 'SELECT * FROM fruit ORDER BY id') => {
    await user.complete(`${pull}/merge`);
    return user.rows(db, q);
  };
  return { db, pull, resolution, resolve, mergedRows };
}

describe('conflicting rows', () => {
  const ours =
    "UPDATE fruit SET price = 5, note = 'ours' WHERE id = 1; DELETE FROM fruit WHERE id = 2; UPDATE fruit SET price = 7 WHERE id = 3";
  const theirs =
    "UPDATE fruit SET price = 6, name = 'Apple' WHERE id = 1; UPDATE fruit SET price = 8 WHERE id IN (2, 3)";

  it('are listed, and stop the merge', async () => {
    const { db, pull } = await diverge(ours, theirs);
    const before = await user.get(`${db}/branches`);
    expect(await user.get(`${pull}/mergeability`)).toMatchObject({
      mergeable: false,
      reason: 'conflicts',
      conflicts: [{ table: 'fruit', kind: 'rows', count: 3 }],
    });
    expect(await user.all(`${pull}/conflicts/fruit?limit=2`)).toMatchObject([
      {
        base: ['1', 'apple', '1.50', null],
        ours: ['1', 'apple', '5.00', 'ours'],
        theirs: ['1', 'Apple', '6.00', null],
        conflicting: [2],
      },
      { ours: null, theirs: ['2', 'pear', '8.00', ''] },
      { conflicting: [2] },
    ]);
    for (const action of ['merge', 'update-branch']) {
      expect((await user.operate(`${pull}/${action}`)).error).toMatchObject({
        status: 409,
        detail: expect.stringContaining('fruit has 3 conflicting rows'),
      });
    }
    expect(await user.refusal('POST', `${pull}/sql`, { q: 'SELECT 1' })).toMatch(/^409 /);
    expect(await user.get(`${db}/branches`)).toEqual(before);
  });

  it('are settled by cell, by row and by a typed value', async () => {
    const { pull, resolve, mergedRows } = await diverge(ours, theirs);
    const [apple, pear, plum] = (await user.get(`${pull}/conflicts/fruit`)).map(({ key }) => key);
    const settled = [
      { key: apple, cells: [{ column: 'price', take: 'theirs' }] },
      { key: pear, take: 'theirs' },
    ];
    const typed = (value: string | null, column = 'price') =>
      resolve({ table: 'fruit', rows: [...settled, { key: plum, take: 'ours', cells: [{ column, value }] }] });
    expect((await resolve({ table: 'fruit', rows: settled })).error.detail).toMatch(/has 1 conflicting row\./);
    expect((await typed('cheap')).error.detail).toMatch(/does not fit the column price/);
    expect((await typed(null, 'name')).error.detail).toMatch(/name cannot be NULL/);
    expect((await typed('pear', 'name')).error.detail).toMatch(/constraint violations/);
    expect((await typed('9', 'id')).error.detail).toMatch(/identifies its row/);
    expect((await typed('7.5')).status).toBe('succeeded');
    expect(await mergedRows()).toEqual([
      ['1', 'Apple', '6.00', 'ours'],
      ['2', 'pear', '8.00', ''],
      ['3', 'plum', '7.50', 'ripe'],
    ]);
  });

  it("are settled by table, keeping the other side's cells that do not conflict", async () => {
    const { db, resolve, mergedRows } = await diverge(ours, theirs);
    await resolve({ table: 'fruit', take: 'ours' });
    expect(await mergedRows()).toEqual([
      ['1', 'Apple', '5.00', 'ours'],
      ['3', 'plum', '7.00', 'ripe'],
    ]);
    expect(await user.rows(db, "SELECT id FROM fruit WHERE name = 'Apple'")).toEqual([['1']]);
  });

  it('keep unfinished choices until a branch moves', async () => {
    const { db, pull, resolution } = await diverge(ours, theirs);
    const saved = resolution([{ table: 'fruit', take: 'ours', rows: [] }]);
    await user.put(`${pull}/resolution`, saved);
    expect(await user.get(`${pull}/resolution`)).toEqual(saved);
    await user.write(db, 'main', "INSERT INTO fruit (id, name) VALUES (9, 'fig')");
    expect(await user.get(`${pull}/resolution`)).toBeNull();
    expect(await user.refusal('POST', `${pull}/update-branch`, { resolution: saved })).toMatch(
      /^409 A branch has moved/,
    );
  });

  it('include any row that both sides touched, in a table set to that', async () => {
    const edit = (cell: string) => `UPDATE fruit SET ${cell} WHERE id = 1; UPDATE fruit SET price = 3 WHERE id = 2`;
    const { db, pull, resolve, mergedRows } = await diverge(
      edit('price = 5'),
      `${edit("note = 'x'")}; ALTER TABLE fruit ADD size INT DEFAULT 1`,
    );
    expect((await user.get(`${pull}/mergeability`)).mergeable).toBe(true);
    expect((await user.patch(db, { whole_row_tables: ['FRUIT'] })).whole_row_tables).toEqual(['FRUIT']);
    expect((await user.get(`${pull}/mergeability`)).conflicts).toMatchObject([{ kind: 'rows', count: 1 }]);
    expect((await user.operate(`${pull}/merge`)).status).toBe('failed');
    await resolve({ table: 'fruit', take: 'theirs' });
    expect((await mergedRows())[0]).toEqual(['1', 'apple', '1.50', 'x', '1']);
  });

  it('are counted by copies in a table without a key', async () => {
    const start = "CREATE TABLE log (line TEXT); INSERT INTO log VALUES ('a')";
    const { resolve, mergedRows } = await diverge(
      "INSERT INTO log VALUES ('a')",
      "INSERT INTO log VALUES ('a'), ('a')",
      start,
    );
    await resolve({ table: 'log', take: 'theirs' });
    expect(await mergedRows('SELECT COUNT(*) FROM log')).toEqual([['3']]);
  });
});

describe('constraint violations', () => {
  it('of a unique key end when either row changes', async () => {
    const add = (id: number) => `INSERT INTO fruit (id, name) VALUES (${id}, 'fig')`;
    const { pull, resolve, mergedRows } = await diverge(add(4), add(5));
    const rows = await user.get(`${pull}/conflicts/fruit`);
    expect(rows.map(({ violations }) => violations)).toEqual(Array(2).fill([expect.stringContaining('same name')]));
    await resolve({ table: 'fruit', rows: [{ key: rows[1].key, cells: [{ column: 'name', value: 'date' }] }] });
    expect((await mergedRows('SELECT name FROM fruit WHERE id > 3 ORDER BY id')).flat()).toEqual(['fig', 'date']);
  });

  it('of a foreign key cannot be waved through', async () => {
    const start = `${FRUIT} CREATE TABLE sale (id INT PRIMARY KEY, fruit INT, FOREIGN KEY (fruit) REFERENCES fruit (id))`;
    const { pull, resolve, mergedRows } = await diverge(
      'DELETE FROM fruit WHERE id = 3',
      'INSERT INTO sale VALUES (1, 3), (2, 1)',
      start,
    );
    expect((await user.get(`${pull}/mergeability`)).conflicts).toMatchObject([
      { table: 'sale', kind: 'violations', count: 1 },
    ]);
    const [{ key }] = await user.get(`${pull}/conflicts/sale`);
    expect((await resolve({ table: 'sale', take: 'theirs' })).status).toBe('failed');
    await resolve({ table: 'sale', rows: [{ key, take: 'delete' }] });
    expect(await mergedRows('SELECT * FROM sale')).toEqual([['2', '1']]);
  });
});

describe('conflicting schemas', () => {
  it.each([
    ['a column', 'ALTER TABLE fruit ADD size INT', 'ALTER TABLE fruit ADD size TEXT', 'fruit', '`size` text'],
    ['a table', 'CREATE TABLE box (a INT PRIMARY KEY)', 'CREATE TABLE box (b TEXT)', 'box', '`b` text'],
  ])('of %s that both sides added are settled by taking one whole table', async (_, ours, theirs, table, column) => {
    const { db, pull, resolve } = await diverge(ours, theirs);
    expect((await user.get(`${pull}/mergeability`)).conflicts).toMatchObject([{ table, kind: 'schema' }]);
    expect((await user.ok('GET', `${pull}/conflicts/${table}`)).meta.their_create_statement).toContain(column);
    await resolve({ table, take: 'theirs' });
    await user.complete(`${pull}/merge`);
    expect((await user.get(`${db}/tables/${table}`)).create_statement).toContain(column);
  });
});

it('updates a branch from its base, with the branch as first parent', async () => {
  const { db, pull } = await diverge(
    'UPDATE fruit SET price = 1 WHERE id = 1',
    'UPDATE fruit SET price = 1 WHERE id = 2',
  );
  const { head_commit_sha, base_commit_sha } = await user.get(pull);
  await user.complete(`${pull}/update-branch`);
  expect((await user.get(`${db}/commits/topic`)).parents).toEqual([head_commit_sha, base_commit_sha]);
  expect(await user.get(`${pull}/diff/fruit`)).toHaveLength(1);
  expect(await user.refusal('POST', `${pull}/update-branch`)).toMatch(/^409 topic already has every commit/);
});

it("shows other tables' conflicts beside one whose key changed, and settles both at once", async () => {
  const { pull, resolve, mergedRows } = await diverge(
    'INSERT INTO k VALUES (3, 4); UPDATE fruit SET price = 5 WHERE id = 1',
    'ALTER TABLE k DROP PRIMARY KEY, ADD PRIMARY KEY (b); UPDATE fruit SET price = 6 WHERE id = 1',
    `${FRUIT} CREATE TABLE k (a INT PRIMARY KEY, b INT NOT NULL); INSERT INTO k VALUES (1, 2)`,
  );
  expect((await user.get(`${pull}/mergeability`)).conflicts).toMatchObject([
    { table: 'k', kind: 'schema', message: expect.stringContaining('primary key') },
    { table: 'fruit', kind: 'rows', count: 1 },
  ]);
  const [row] = await user.get(`${pull}/conflicts/fruit`);
  expect(row).toMatchObject({ conflicting: [2], copies: { base: 1, ours: 1, theirs: 1 } });
  await resolve({ table: 'k', take: 'theirs' }, { table: 'fruit', rows: [{ key: row.key, take: 'ours' }] });
  expect(await mergedRows('SELECT price, (SELECT COUNT(*) FROM k) FROM fruit WHERE id = 1')).toEqual([['5.00', '1']]);
});
