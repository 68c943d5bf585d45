import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { discardExpiredUploads } from '@rowhouse/platform';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { importFile, into, upload } from './uploading.ts';

const instance = await startInstance({ ROWHOUSE_IMPORT_MB: '2' });
const [ann, bo] = await Promise.all(['ann', 'bo'].map(instance.user));

const sample = (name: string) => readFileSync(new URL(`../../../libs/tabular/test/fixtures/${name}`, import.meta.url));
const isStored = (key: string) => existsSync(join(instance.platform.config.dataDir, 'uploads', key));
const numbered = (count: number) => `id,n\n${Array.from({ length: count }, (_, at) => `${at},${at}\n`).join('')}`;

it("holds an import to the database's quota, and takes no upload once that is used up", async () => {
  const db = await ann.database('full', FRUIT);
  const { limits } = instance.platform.config;
  const [usual, { size_bytes: size }] = [limits.databaseBytes, await ann.get(db)];
  onTestFinished(() => void Object.assign(limits, { databaseBytes: usual }));
  Object.assign(limits, { databaseBytes: size + 2000 });
  const { error } = await importFile(ann, db, 'many.csv', numbered(5000), into('many', 'create', 'id'));
  expect([error.detail, (await ann.get(db)).size_bytes]).toEqual([
    expect.stringMatching(/ann\/full past the limit/),
    size,
  ]);
  Object.assign(limits, { databaseBytes: size });
  const refusal = await ann.refusal('POST', `${db}/imports/uploads`, { content_length: 10, num_parts: 1 });
  expect(refusal).toMatch(/^422 .*ROWHOUSE_DATABASE_MB/);
});

describe('an import', async () => {
  const db = await ann.database('shop', FRUIT);
  const heads = async () =>
    (await ann.get(`${db}/branches`)).map(({ head_commit_sha }: Record<string, string>) => head_commit_sha);

  it('starts an empty database from a file in parts, and deletes the file', async () => {
    const empty = await ann.database('empty');
    const failed = await importFile(ann, empty, 'a.csv', 'id\n1\n1\n', into('t', 'create', 'id'));
    expect([failed.status, await ann.get(`${empty}/branches`)]).toEqual(['failed', []]);

    const file = await upload(ann, empty, 'codes.csv', `${numbered(20_000)}00123,-1\n`, 3);
    const result = await ann.complete(`${empty}/imports`, { ...file, ...into('codes', 'create', 'ID') });
    expect(result).toMatchObject({ pull_id: null, message: expect.stringContaining('20,001 rows: 20,001 added.') });
    expect(await ann.rows(empty, 'SELECT id, n FROM codes WHERE n < 0')).toEqual([['00123', '-1']]);
    expect(await ann.rows(empty, 'SELECT message, committer FROM dolt_log LIMIT 1')).toEqual([
      ['Create codes from codes.csv', 'ann'],
    ]);
    await expect.poll(() => isStored(file.contents_key)).toBe(false);
  });

  it('creates, updates, appends, replaces and overwrites, from each kind of text', async () => {
    const steps: [name: string, content: string | Buffer, mode: string, rows: string][] = [
      ['a.psv', 'id|v\n1|a\n2|b\n', 'create', '1,a 2,b'],
      ['a.tsv', 'ID\tV\n2\tB\n3\tc\n', 'update', '1,a 2,B 3,c'],
      ['a.jsonl', '{"id":4,"v":"d"}\n', 'append', '1,a 2,B 3,c 4,d'],
      ['a.json', '{"rows":[{"id":5,"v":"e"}]}', 'replace', '5,e'],
      ['a.csv.gz', gzipSync('id,w,x\n6,f,g\n'), 'overwrite', '6,f,g'],
    ];
    for (const [name, content, mode, rows] of steps) {
      expect(await importFile(ann, db, name, content, into('t', mode, 'id')), name).toMatchObject({ error: null });
      expect((await ann.rows(db, 'SELECT * FROM t')).join(' ')).toBe(rows);
    }
  });

  it('reads workbooks and Parquet', async () => {
    const { result } = await importFile(ann, db, 'orders.xlsx', sample('orders.xlsx'), into('orders', 'create', 'id'));
    expect(result.message).toContain('For Sums, set the sheet.');
    await importFile(ann, db, 'readings', sample('readings.parquet'), {
      ...into('readings', 'create'),
      file_type: 'parquet',
    });
    expect(await ann.rows(db, 'SELECT price FROM orders')).toEqual([['1.10'], ['-20.25']]);
    expect((await ann.rows(db, 'SELECT * FROM readings')).flat()).toContain('18446744073709551615');
  });

  it('takes its own download back with no change', async () => {
    await ann.write(db, 'main', `INSERT INTO fruit VALUES (4, 'a,"b"', NULL, ' '), (5, '=1+1', -1, '\\nx')`);
    const [{ text }, before] = [await ann.send('GET', '/csv/ann/shop/main/fruit'), await heads()];
    const { result } = await importFile(ann, db, 'fruit.csv', text, {
      ...into('fruit', 'replace'),
      pull_request_branch_name: 'same',
    });
    expect([result.pull_id, result.message, await heads()]).toEqual([
      null,
      expect.stringMatching(/^Nothing changed/),
      before,
    ]);
  });

  it.each([
    ['pk,v\n1,a\n1,b\n', into('u', 'overwrite', 'pk'), /on both line 2 and line 3/],
    ['pk,v\n1,a\n', into('u', 'create', 'id'), /key column id is not in the file. Its columns are pk, v/],
    ['id,name\n8,fig\n9,\n', into('fruit', 'replace'), /row on line 3 cannot be stored/],
    ['id,day\n1,01/02/2024\n', into('u', 'create'), /Set the date order to day first/],
    [
      'id\n1\n',
      { ...into('u', 'create'), schema: "CREATE TABLE u (id INT); CALL dolt_branch('x')" },
      /may only commit to main/,
    ],
  ])('changes nothing when it fails on %j', async (content, fields, reason) => {
    const before = await heads();
    expect((await importFile(ann, db, 'bad.csv', content, fields)).error.detail).toMatch(reason);
    expect(await heads()).toEqual(before);
  });

  it('can be tried again with other options, without sending the file again', async () => {
    const file = {
      ...(await upload(ann, db, 'old.csv', Buffer.from('name\nZoë\n', 'latin1'))),
      ...into('names', 'create'),
    };
    expect((await ann.operate(`${db}/imports`, file)).error.detail).toContain('set the encoding to windows-1252');
    await ann.complete(`${db}/imports`, { ...file, encoding: 'windows-1252' });
    expect(await ann.rows(db, 'SELECT * FROM names')).toEqual([['Zoë']]);
  });

  it('reports its progress, and can be cancelled', async () => {
    const before = await heads();
    const file = await upload(ann, db, 'slow.sql', 'DELETE FROM fruit;\nSELECT SLEEP(600);\n');
    const { href } = await ann.post(`${db}/imports`, file);
    await expect.poll(async () => (await ann.get(href)).progress?.stage, { timeout: 60_000 }).toBe('Running SQL');
    await ann.delete(href);
    await expect.poll(() => instance.platform.pool.load.busy, { timeout: 60_000 }).toBe(0);
    expect([(await ann.get(href)).error.detail, await heads()]).toEqual(['ann cancelled it.', before]);
  });

  it('reaches a protected branch only through a pull request', async () => {
    await ann.put(`${db}/branch-protections/main`, { require_pull_request: true });
    const file = { ...(await upload(ann, db, 'prices.csv', 'id,price\n1,9.99\n')), ...into('fruit', 'update') };
    expect(await ann.refusal('POST', `${db}/imports`, file)).toMatch(
      /^403 The branch main .* only through pull requests/,
    );
    const { pull_id } = await ann.complete(`${db}/imports`, {
      ...file,
      pull_request_branch_name: 'prices',
      commit_message: 'Raise a price',
    });
    expect(await ann.get(`${db}/pulls/${pull_id}`)).toMatchObject({
      title: 'Raise a price',
      description: '    1 row: 1 changed.',
    });
    expect(await ann.rows(db, 'SELECT price FROM fruit WHERE id = 1')).toEqual([['1.50']]);
    await ann.complete(`${db}/pulls/${pull_id}/merge`);
    expect(await ann.rows(db, 'SELECT price FROM fruit WHERE id = 1')).toEqual([['9.99']]);
  });
});

describe('a SQL file', async () => {
  const db = await ann.database('dumps', FRUIT);

  it('runs here whatever database it was dumped from, and keeps its own transactions', async () => {
    const dump = `-- A dump\r
      /*!40101 SET NAMES utf8mb4 */;
      /*!40000 DROP DATABASE IF EXISTS \`old\`*/;
      CREATE DATABASE /*!32312 IF NOT EXISTS*/ \`old\`; USE \`old\`;
      CREATE TABLE t (id INT PRIMARY KEY, v TEXT);
      LOCK TABLES t WRITE; INSERT INTO t VALUES (1, 'a;b'); INSERT INTO t VALUES (2, 'c'); UNLOCK TABLES;
      BEGIN; INSERT INTO t VALUES (3, 'undone'); ROLLBACK;
      DELIMITER ;;
      CREATE TRIGGER up BEFORE INSERT ON t FOR EACH ROW BEGIN SET NEW.v = UPPER(NEW.v); END;;
      DELIMITER ;
      INSERT INTO t VALUES (4, 'd')`;
    expect(await importFile(ann, db, 'old.sql', Buffer.from(`\ufeff${dump}`, 'utf16le'))).toMatchObject({
      error: null,
    });
    expect((await ann.rows(db, 'SELECT v FROM t')).flat()).toEqual(['a;b', 'c', 'D']);
  });

  it.each([
    ['DELETE FROM fruit;\n\nINSERT INTO absent VALUES (1);', /statement on line 3 failed.*absent/],
    ['USE a; DELETE FROM fruit; USE b;', /two databases, a and b/],
    ["DELETE FROM fruit; CALL dolt_tag('v1');", /this changes v1/],
  ])('is refused whole: %j', async (sql, reason) => {
    expect((await importFile(ann, db, 'bad.sql', sql)).error.detail).toMatch(reason);
    expect(await ann.rows(db, 'SELECT COUNT(*) FROM fruit')).toEqual([['3']]);
  });

  it('may end its lines with carriage returns alone', async () => {
    await importFile(ann, db, 'mac.sql', 'CREATE TABLE mac (id INT);\r-- Its rows\rINSERT INTO mac VALUES (1);\r');
    expect(await ann.rows(db, 'SELECT id FROM mac')).toEqual([['1']]);
  });

  it('gets a pull request for each branch that it makes, and one for the rest', async () => {
    const sql = "DELETE FROM fruit WHERE id = 1; CALL dolt_checkout('-b', 'side'); DELETE FROM fruit WHERE id = 2;";
    await importFile(ann, db, 'two.sql', sql, { pull_request_branch_name: 'rest' });
    const pulls = await ann.get(`${db}/pulls`);
    expect(pulls.map(({ title }: { title: string }) => title)).toEqual(['Merge side, from two.sql', 'Run two.sql']);
    const left = await Promise.all(['main', 'rest', 'side'].map((ref) => ann.rows(db, 'SELECT id FROM fruit', ref)));
    expect(left.map((rows) => rows.join(''))).toEqual(['123', '23', '13']);
  });
});

describe('a preview', async () => {
  const db = await ann.database('previews', FRUIT);
  const preview = async (name: string, content: string, fields: object = {}) =>
    ann.post(`${db}/imports/previews`, { ...(await upload(ann, db, name, content)), ...fields });

  it('shows types, the key and what was assumed, and keeps nothing', async () => {
    const fields = { ...into('t', 'create', 'code'), column_map: { zip: 'code' } };
    expect(
      await preview('a.csv', 'Stock\n\nZip;Price;Day\n00123;1,50;31.01.2024\n90210;1,50;\n', fields),
    ).toMatchObject({
      is_whole: true,
      summary: '2 rows: 2 added.',
      problems: [],
      notes: expect.arrayContaining(['Took ";" for the delimiter.']),
      columns: [
        { name: 'Zip', table_column: 'code', type: 'varchar(255)', is_primary_key: true, is_unique: true },
        { name: 'Price', type: 'decimal(18,2)', is_primary_key: false, is_unique: false },
        { name: 'Day', type: 'date', is_unique: false },
      ],
      rows: [
        ['00123', '1,50', '31.01.2024'],
        ['90210', '1,50', null],
      ],
    });
    expect(await ann.rows(db, 'SHOW TABLES')).toEqual([['fruit']]);
  });

  it('lists each row that cannot be stored', async () => {
    const { summary, problems } = await preview(
      'a.csv',
      'id,name\n7,fig\n7,date\nx,lime\n8,kiwi\n9,\n',
      into('fruit', 'append'),
    );
    expect(summary).toBeNull();
    expect(problems).toEqual(
      [/line 2 and line 3/, /line 4 .*column id/, /line 6 .*name/].map((reason) => expect.stringMatching(reason)),
    );
  });

  it('says when it has seen only the start', async () => {
    expect(await preview('a.csv', numbered(25_001), into('t', 'create'))).toMatchObject({
      is_whole: false,
      summary: '25,000 rows: 25,000 added.',
    });
  });

  it('tries SQL too', async () => {
    expect(await preview('a.sql', 'DELETE FROM fruit;')).toMatchObject({ summary: '1 statement: 3 rows affected.' });
    expect((await preview('a.sql', 'DELETE FROM;')).problems).toEqual([expect.stringContaining('line 1')]);
  });
});

describe('an upload', async () => {
  const db = await ann.database('parts', FRUIT);
  await ann.put(`${db}/collaborators/bo`, { role: 'write' });
  const put = async (url: string, body: string, headers = {}) =>
    (await fetch(url, { method: 'PUT', body, headers })).status;

  it('is held to the limit and to its announced size', async () => {
    expect(await ann.refusal('POST', `${db}/imports/uploads`, { content_length: 2 ** 21 + 1 })).toMatch(
      /^422 .*limit of 2 MB/,
    );
    const { parts, token } = await ann.post(`${db}/imports/uploads`, { content_length: 6, num_parts: 2 });
    const file = { token, branch_name: 'main', file_name: 'a.csv', ...into('t', 'create') };
    expect(await put(parts[0].url, 'id\n', { 'content-type': 'application/json' })).toBe(200);
    expect(await put(parts[1].url, 'x'.repeat(2 ** 20))).toBe(400);
    expect(await ann.refusal('POST', `${db}/imports`, file)).toMatch(/^400 Part 2 of 2 has not arrived/);
    expect(await put(parts[1].url, '1\n')).toBe(200);
    expect(await ann.refusal('POST', `${db}/imports`, file)).toMatch(
      /^400 The file should have 6 bytes, but 5 arrived/,
    );
    expect(await put(parts[1].url, '12\n')).toBe(200);
    expect(await ann.post(`${db}/imports/previews`, file)).toMatchObject({ rows: [['12']] });
    expect(await put(parts[1].url, '34\n')).toBe(409);
  });

  it('is refused if it was damaged, and belongs to one user and one database', async () => {
    const file = { ...(await upload(ann, db, 'a.csv', 'id\n1\n')), ...into('t', 'create') };
    const refusal = (fields: object) => ann.refusal('POST', `${db}/imports`, { ...file, ...fields });
    expect(await refusal({ file_parts_md5: 'AAAA' })).toMatch(/^400 The file changed on its way/);
    expect(await refusal({ completed_parts: [{ part_number: 1, etag: 'a' }] })).toMatch(
      /^400 Part 1 does not have the ETag/,
    );
    expect(await refusal({ table_name: undefined })).toMatch(/^400 A file of rows needs a table's name/);
    expect(await refusal({ token: file.contents_key })).toMatch(/^404/);
    expect(await bo.refusal('POST', `${db}/imports`, file)).toMatch(/^404 There is no such upload/);
    expect(await ann.refusal('POST', 'databases/ann/shop/imports', file)).toMatch(/^404 There is no such upload/);
    await ann.delete(`${db}/imports/uploads/${file.contents_key}`);
    expect(isStored(file.contents_key)).toBe(false);
  });

  it('takes room until it expires', async () => {
    const { contents_key } = await upload(bo, db, 'a.csv', 'id\n1\n');
    const start = () => bo.send('POST', `${db}/imports/uploads`, { content_length: 2 ** 21 });
    const statuses = [await start(), await start(), await start(), await start()].map(({ status }) => status);
    expect([statuses, isStored(contents_key)]).toEqual([[201, 201, 201, 422], true]);
    await discardExpiredUploads(instance.platform, Date.now() + 26 * 3_600_000);
    expect([(await start()).status, isStored(contents_key)]).toEqual([201, false]);
  });
});

describe('v1alpha1', async () => {
  const db = await ann.database('forms', FRUIT);
  const path = '/api/v1alpha1/ann/forms/upload';
  const params = {
    tableName: 'lime',
    fileName: 'a.csv',
    branchName: 'main',
    fileType: 'Csv',
    importOp: 'Create',
    primaryKeys: ['id'],
  };
  async function post(content: string, fields: string) {
    const body = new FormData();
    body.set('file', new Blob([content]), 'a.csv');
    body.set('params', fields);
    return (await fetch(instance.url + path, { method: 'POST', headers: ann.headers, body })).json();
  }

  it('takes a form, and opens a pull request', async () => {
    const started = await post(numbered(10_000), JSON.stringify(params));
    expect(started).toMatchObject({ status: 'Success', branch_name: 'main', table_name: 'lime' });
    await ann.ended({ href: `operations/${started.operation_name}` });
    const polled = await ann.ok('GET', `${path}?branch=main&operationName=${started.operation_name}`);
    expect(polled).toMatchObject({ job_status: 'Completed', pull_id: '1' });
    const { from_branch } = await ann.get(`${db}/pulls/1`);
    expect(from_branch.branch_name).toMatch(/^ann\/import-/);
    expect(await ann.rows(db, 'SELECT COUNT(*) FROM lime', from_branch.branch_name)).toEqual([['10000']]);
  });

  it('refuses a bad form, and keeps nothing of it', async () => {
    const before = await instance.platform.prisma.importFile.count();
    expect((await post('id\n1\n', 'not JSON')).message).toContain('a field `params` of JSON');
    expect((await post('id\n1\n', JSON.stringify({ ...params, importOp: 'Merge' }))).message).toMatch(/^importOp: /);
    expect((await post('x'.repeat(2 ** 22), JSON.stringify(params))).message).toContain('limit of 2 MB');
    const cut = '--b\r\ncontent-disposition: form-data; name="file"; filename="a.csv"\r\n\r\nid\n1';
    expect((await ann.send('POST', path, cut, { 'content-type': 'multipart/form-data; boundary=b' })).status).toBe(400);
    expect(await ann.refusal('POST', path, params)).toMatch(/^400 Send multipart/);
    expect(await instance.platform.prisma.importFile.count()).toBe(before);
  });
});
