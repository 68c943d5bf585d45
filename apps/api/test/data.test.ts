import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { importFile } from './uploading.ts';

const instance = await startInstance({ ROWHOUSE_QUERY_RESULT_MB: '1', ROWHOUSE_EXPORT_MB: '1' });
const user = instance.admin;
const db = await user.database(
  'shop',
  `${FRUIT}
   CREATE TABLE sale (id INT AUTO_INCREMENT PRIMARY KEY, fruit INT, twice INT AS (fruit * 2), CONSTRAINT sold FOREIGN KEY (fruit) REFERENCES fruit (id));
   INSERT INTO sale (fruit) VALUES (3); CREATE VIEW cheap AS SELECT name FROM fruit WHERE price < 1;
   CREATE TABLE tally (n INT); INSERT INTO tally VALUES (1), (1), (1), (2)`,
);
const query = (q: string, more: object = {}) => user.post(`${db}/sql`, { q, ...more });

describe('browsing', () => {
  it('lists what a ref holds, and describes its tables', async () => {
    await user.complete(`${db}/sql-writes`, { from_branch: 'main', to_branch: 'docs', q: 'SELECT 1' });
    await user.ended(await user.put(`${db}/docs/README.md`, { branch: 'docs', text: "# It's \\ here" }));
    expect(await user.get(`${db}/tables?ref=docs`)).toMatchObject({
      tables: [{ name: 'fruit', row_count: 3 }, { name: 'sale' }, { name: 'tally', row_count: 4 }],
      views: [{ name: 'cheap' }],
      docs: ['README.md'],
    });
    expect((await user.get(`${db}/docs/readme.md?ref=docs`)).text).toBe("# It's \\ here");
    expect(await user.refusal('GET', `${db}/docs/README.md`)).toMatch(/^404 /);
    expect(await user.get(`${db}/tables/SALE`)).toMatchObject({
      columns: [
        { name: 'id', is_primary_key: true, auto_increment: true },
        { nullable: true },
        { generated: expect.stringContaining('* 2') },
      ],
      foreign_keys: [{ name: 'sold', columns: ['fruit'], referenced_table: 'fruit', referenced_columns: ['id'] }],
    });
    expect(await user.get(`${db}/schema`)).toHaveLength(3);
  });

  it('pages through rows, with computed columns and repeated rows', async () => {
    const cells = async (path: string) => (await user.all(`${db}/tables/${path}`)).map((row) => row.cells);
    expect(await cells('sale/rows')).toEqual([['1', '3', '6']]);
    expect((await cells('tally/rows?limit=2')).flat().sort()).toEqual(['1', '1', '1', '2']);
    expect(await cells('fruit/rows?offset=2')).toEqual([['3', 'plum', '0.25', 'ripe']]);
  });

  it('sorts and filters rows, which keep their keys', async () => {
    const rowsOf = (table: string, more = {}) =>
      user.all(`${db}/tables/${table}/rows?${new URLSearchParams({ limit: '2', ...more })}`);
    const [apple, pear, plum] = await rowsOf('fruit');
    expect(await rowsOf('fruit', { sort: 'PRICE', order: 'desc' })).toEqual([pear, apple, plum]);
    expect(await rowsOf('fruit', { order: 'desc', where: "name LIKE 'p%' -- and a comment" })).toEqual([plum, pear]);
    expect((await user.ok('GET', `${db}/tables/fruit/rows?limit=1&where=price>1`)).meta.total).toBe(2);
    expect(await rowsOf('sale', { where: 'twice = 6' })).toEqual(await rowsOf('sale'));
    const tally = (await rowsOf('tally')).sort((a, b) => b.cells[0] - a.cells[0]);
    expect(await rowsOf('tally', { sort: 'n', order: 'desc' })).toEqual(tally);
    expect(await user.refusal('GET', `${db}/tables/fruit/rows?sort=size`)).toMatch(/^400 .*It has id, name/);
    for (const where of ['size > 1', '1) UNION (SELECT 1, 2, 3, 4', '1; DELETE FROM fruit'])
      expect(await user.refusal('GET', `${db}/tables/fruit/rows?${new URLSearchParams({ where })}`)).toMatch(/^400 /);
  });

  it('blames each cell on the commit that wrote it, through a merge', async () => {
    const [{ sha: first }] = await user.get(`${db}/commits`);
    const priced = await user.write(db, 'ours', 'UPDATE fruit SET price = 9 WHERE id = 1');
    const noted = await user.write(
      db,
      'theirs',
      "UPDATE fruit SET note = 'dear' WHERE id = 1; INSERT INTO fruit (id, name) VALUES (4, 'fig')",
    );
    await user.write(db, 'ours', "CALL dolt_merge('theirs')");
    await user.write(db, 'ours', 'ALTER TABLE fruit RENAME COLUMN price TO cost');
    const { data, meta } = await user.ok('GET', `${db}/tables/fruit/rows?ref=ours&blame=true&where=id<>3`);
    expect(data.map(({ blame }) => blame.map((at: number) => meta.commits[at].sha))).toEqual([
      [first, first, priced, noted],
      Array(4).fill(first),
      Array(4).fill(noted),
    ]);
  });

  it('follows a row and a cell through history', async () => {
    const priced = await user.write(db, 'story', 'UPDATE fruit SET price = 9 WHERE id = 1');
    await user.write(db, 'story', 'UPDATE fruit SET price = 9 WHERE id = 2');
    const noted = await user.write(db, 'story', "UPDATE fruit SET note = 'dear' WHERE id = 1");
    const [{ key }] = await user.get(`${db}/tables/fruit/rows`);
    const history = `${db}/tables/fruit/history?ref=story&key=${key}`;
    expect(await user.all(`${history}&limit=1`)).toMatchObject([
      { commit: { sha: noted }, changed: [3] },
      { commit: { sha: priced } },
      { before: null },
    ]);
    expect(await user.get(`${history}&column=price`)).toMatchObject([{ commit: { sha: priced } }, { before: null }]);
  });
});

describe('a read query', () => {
  it('gives typed columns and exact text', async () => {
    const result = await user.get(
      `${db}/sql?ref=main&q=${encodeURIComponent("SELECT id, price, note, X'ff' AS b FROM fruit WHERE id = 1")}`,
    );
    expect(result).toMatchObject({ status: 'success', rows: [['1', '1.50', null, '<binary>']] });
    expect(result.columns[0]).toEqual({ name: 'id', type: 'int', is_primary_key: true, source_table: 'fruit' });
  });

  it('reports errors and limits as its status', async () => {
    expect(await query('SELECT * FROM nothing')).toMatchObject({
      status: 'error',
      message: expect.stringContaining('nothing'),
    });
    expect(await query('SELECT id FROM fruit', { limit: 2 })).toMatchObject({
      status: 'row_limit',
      rows: [['1'], ['2']],
    });
    expect((await query('SELECT id FROM fruit', { limit: 3 })).status).toBe('success');
    expect(await query("SELECT REPEAT('x', 600000) FROM fruit")).toMatchObject({
      status: 'row_limit',
      rows: [[expect.any(String)]],
    });
    expect((await query('SELECT SLEEP(100)', { timeout_ms: 100 })).status).toBe('timeout');
    expect((await query('DELETE FROM tally')).status).toBe('not_workspace');
    expect(await user.refusal('POST', `${db}/sql`, { q: 'SELECT 1', ref: 'gone' })).toMatch(/^404 /);
  });

  it('sees no other database, and nothing of an earlier query', async () => {
    await user.database('secret', FRUIT, { visibility: 'private' });
    for (const other of ['secret.fruit', 'rowhouse.Account'])
      expect((await query(`SELECT * FROM ${other}`)).status).toBe('error');
    await query('SET GLOBAL max_error_count = 7; SET @a = 1');
    expect((await query('SELECT @a, @@global.max_error_count = 7')).rows).toEqual([[null, '0']]);
  });
});

describe('a SQL write', () => {
  const write = (q: string, to_branch = 'main') =>
    user.operate(`${db}/sql-writes`, { from_branch: 'main', to_branch, q });

  it('changes nothing when any of its statements fails', async () => {
    const before = await user.get(`${db}/branches`);
    const { error } = await write("DELETE FROM tally; INSERT INTO fruit (id, name) VALUES (1, 'again')", 'broken');
    expect(error).toMatchObject({ code: 'UNPROCESSABLE', detail: expect.stringMatching(/duplicate/i) });
    expect(await user.get(`${db}/branches`)).toEqual(before);
  });

  it('cannot reach around to another branch', async () => {
    const { error } = await write('DELETE FROM `shop/main`.tally', 'side');
    expect(error.detail).toMatch(/may only commit to side, but this changes main/);
  });

  it('loses no update to a write beside it', async () => {
    await user.write(db, 'count', 'UPDATE fruit SET price = 0');
    await Promise.all([1, 2, 3].map(() => user.write(db, 'count', 'UPDATE fruit SET price = price + 1')));
    expect(await user.rows(db, 'SELECT DISTINCT price FROM fruit', 'count')).toEqual([['3.00']]);
  });

  it('stops when it is cancelled', async () => {
    const operation = await user.post(`${db}/sql-writes`, {
      from_branch: 'main',
      to_branch: 'slow',
      q: 'DELETE FROM tally; SELECT SLEEP(100)',
    });
    await expect.poll(() => instance.platform.pool.load.busy, { timeout: 30_000 }).toBeGreaterThan(0);
    await user.delete(operation.href);
    await expect.poll(() => instance.platform.pool.load.busy, { timeout: 30_000 }).toBe(0);
    expect(await user.get(`${db}/branches?q=slow`)).toEqual([]);
  });
});

describe('a workspace', () => {
  async function edited(branch: string) {
    await user.post(`${db}/branches`, { name: branch, from: { branch: 'main' } });
    const { id, ref } = await user.post(`${db}/workspaces`, { branch });
    const path = `${db}/workspaces/${id}`;
    for (const id of [1, 2]) await user.complete(`${path}/sql`, { q: `UPDATE fruit SET price = 4 WHERE id = ${id}` });
    return { path, ref };
  }

  it('gathers changes, takes one back, and ends as one commit on a branch that has moved', async () => {
    const { path, ref } = await edited('desk');
    expect(await user.get(`${db}/diff/fruit?from=desk&to=${ref}`)).toHaveLength(2);
    expect((await user.post(`${path}/undo`)).changes).toMatchObject([
      { message: 'UPDATE fruit SET price = 4 WHERE id = 1' },
    ]);
    const moved = await user.write(db, 'desk', 'UPDATE fruit SET price = 5 WHERE id = 3');
    await user.complete(`${path}/commit`, { message: 'Reprice' });
    expect(await user.get(`${db}/commits/desk`)).toMatchObject({ message: 'Reprice', parents: [moved] });
    expect((await user.rows(db, 'SELECT price FROM fruit', 'desk')).flat()).toEqual(['4.00', '2.00', '5.00']);
    expect(await user.refusal('GET', path)).toMatch(/^404 /);
  });

  it('can start at the commit that was read, and then overwrites nothing that came since', async () => {
    const read = await user.write(db, 'busy', 'UPDATE fruit SET price = 1 WHERE id = 1');
    const foreign = await user.write(db, 'apart', 'UPDATE fruit SET price = 7 WHERE id = 1');
    await user.write(db, 'busy', 'UPDATE fruit SET price = 2 WHERE id = 1');
    const { id } = await user.post(`${db}/workspaces`, { branch: 'busy', commit_sha: read });
    await user.complete(`${db}/workspaces/${id}/sql`, { q: 'UPDATE fruit SET price = 3 WHERE id = 1' });
    expect((await user.operate(`${db}/workspaces/${id}/commit`, { message: 'Late' })).error.code).toBe('CONFLICT');
    expect(await user.refusal('POST', `${db}/workspaces`, { branch: 'busy', commit_sha: foreign })).toMatch(/^409 /);
    await user.delete(`${db}/workspaces/${id}`);
  });

  it('can only propose its change to a protected branch', async () => {
    const { path } = await edited('guarded');
    await user.put(`${db}/branch-protections/guarded`, { require_pull_request: true });
    expect((await user.operate(`${path}/commit`, { message: 'Reprice' })).error.code).toBe('PERMISSION_DENIED');
    const { pull_id } = await user.complete(`${path}/commit`, {
      message: 'Reprice\n\nCosts rose.',
      pull_request_branch_name: 'reprice',
    });
    expect(await user.get(`${db}/pulls/${pull_id}`)).toMatchObject({
      title: 'Reprice',
      description: 'Costs rose.',
      to_branch: { branch_name: 'guarded' },
    });
    expect(await user.get(`${db}/workspaces`)).toEqual([]);
  });
});

describe('a download', async () => {
  await user.write(
    db,
    'odd/text',
    `CREATE TABLE \`../x\` (n INT PRIMARY KEY, s TEXT); INSERT INTO \`../x\` VALUES (-1, NULL), (2, ''), (3, ' '), (4, '\\nx'), (5, 'a,"b"'), (6, '=1+1')`,
  );
  const table = '/csv/admin/shop/odd/text/..%2Fx';

  it('keeps NULL, empty and awkward text apart', async () => {
    const { text, headers } = await user.send('GET', table);
    expect(text).toBe('n,s\n-1,\n2,""\n3," "\n4,"\nx"\n5,"a,""b"""\n6,=1+1\n');
    expect(headers.get('content-disposition')).not.toMatch(/\//);
  });

  it('keeps formulas as text for a spreadsheet, and numbers as numbers', async () => {
    const { text } = await user.send('GET', `${table}?spreadsheet=true`);
    expect(text).toMatch(/^\uFEFFn,s\n-1,\n.*6,'=1\+1\n$/s);
  });

  it('gives a zip of every table, a query and a diff', async () => {
    const zip = await user.send('GET', '/csv/admin/shop/odd/text');
    expect(new Set(zip.text.match(/(%2e\.%2fx|fruit|sale|tally)\.csv/g)).size).toBe(4);
    expect((await user.send('GET', `${db}/sql.csv?q=SELECT+name+FROM+cheap`)).text).toBe('name\nplum\n');
    const gone = await user.write(db, 'less', 'DELETE FROM tally WHERE n = 2');
    expect((await user.send('GET', `${db}/diff.csv?table=tally&to=${gone}`)).text).toBe(
      'diff_type,from_n,to_n\ndeleted,2,\n',
    );
  });

  it('comes in other formats', async () => {
    const { text } = await user.send('GET', '/csv/admin/shop/main/sale?format=json');
    expect(JSON.parse(text)).toEqual({ rows: [{ id: 1, fruit: 3, twice: 6 }] });
    expect((await user.send('GET', `${db}/sql.csv?q=SELECT+1&format=parquet`)).text).toMatch(/^PAR1.*PAR1$/s);
  });

  it('comes as a dump, which an upload turns into the same database', async () => {
    const { text, headers } = await user.send('GET', '/csv/admin/shop/odd/text?format=sql');
    expect(headers.get('content-disposition')).toContain('shop.sql');
    const copy = await user.database('copy');
    expect(await importFile(user, copy, 'shop.sql', text)).toMatchObject({ status: 'succeeded' });
    expect((await user.send('GET', '/csv/admin/copy/main?format=sql')).text).toBe(text);
    for (const q of ['SELECT * FROM `../x`', 'SELECT * FROM cheap', 'SELECT * FROM sale'])
      expect(await user.rows(copy, q)).toEqual(await user.rows(db, q, 'odd/text'));
    expect((await user.send('GET', '/csv/admin/shop/main/SALE?format=sql')).text.match(/CREATE .*/g)).toEqual([
      'CREATE TABLE `sale` (',
    ]);
  });

  it('fails whole, with a reason', async () => {
    expect(await user.refusal('GET', '/csv/admin/shop/main/nothing')).toMatch(/^404 There is no table nothing/);
    expect(await user.refusal('GET', `${db}/sql.csv?q=SELECT+REPEAT('x',600000)+FROM+fruit`)).toMatch(
      /^422 .*larger than the limit/,
    );
  });
});
