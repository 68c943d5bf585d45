import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startHostedSql } from '@rowhouse/db/hosted';
import { scratchFolder } from '@rowhouse/test-support';
import { startReceiver } from '@rowhouse/test-support/receivers';
import { createConnection } from 'mysql2/promise';
import { afterAll, describe, expect, it } from 'vitest';
import { startInstance } from './instance.ts';
import { importFile } from './uploading.ts';

// The receiver is allowed to webhooks, so it is not the address rules that keep SQL from it.
const instance = await startInstance({ ROWHOUSE_OUTBOUND_ALLOW: '127.0.0.1' });
const user = await instance.user('writer');
const db = await user.database('own', 'CREATE TABLE t (s VARCHAR(99) PRIMARY KEY)');

const SECRET = 'not-for-users';
await instance.admin.database('other', `CREATE TABLE t (s TEXT); INSERT INTO t VALUES ('${SECRET}')`, {
  visibility: 'private',
});
const otherCommit = (await instance.admin.get('databases/admin/other/branches'))[0].head_commit_sha;
const folder = scratchFolder();
writeFileSync(join(folder, 'secret'), SECRET);
const receiver = await startReceiver();
const server = await startHostedSql(instance.platform, { host: '127.0.0.1', port: 0 });
const password = user.headers.authorization.slice('Bearer '.length);
const client = await createConnection({
  host: '127.0.0.1',
  port: server.port,
  user: 'writer',
  password,
  database: 'writer/own',
  allowPublicKeyRetrieval: true,
  multipleStatements: true,
});
afterAll(async () => {
  await client.end();
  await server.close();
  receiver.stop();
});

const REACHES = [
  `INSERT INTO t SELECT COALESCE(LOAD_FILE('${folder}/secret'), JSON_TYPE('it gave NULL'))`,
  `LOAD DATA INFILE '${folder}/secret' INTO TABLE t`,
  `SELECT 1 INTO OUTFILE '${folder}/out'`,
  `SELECT 1 INTO DUMPFILE '${folder}/dump'`,
  ...[`file://${folder}`, `http://127.0.0.1:${receiver.port}/a/b`].flatMap((url, n) => [
    `CALL dolt_clone('${url}', 'copy')`,
    `CALL dolt_backup('sync-url', '${url}')`,
    `CALL dolt_backup('restore', '${url}', 'copy')`,
    `CALL dolt_remote('add', 'r${n}', '${url}'); CALL dolt_push('r${n}', 'main')`,
    `CALL dolt_fetch('${url}')`,
  ]),
  ...['other.t', '`admin/other`.t', '`../admin/other`.t', `t AS OF '${otherCommit}'`].map(
    (table) => `INSERT INTO t SELECT s FROM ${table}`,
  ),
  'INSERT INTO t SELECT name FROM rowhouse.Account',
];

const ways: Record<string, (sql: string) => Promise<string | undefined>> = {
  'a query': async (sql) => (await user.post(`${db}/sql`, { q: sql.replace('INSERT INTO t ', '') })).message,
  'a write': async (q) =>
    (await user.operate(`${db}/sql-writes`, { from_branch: 'main', to_branch: 'main', q })).error?.detail,
  'an imported dump': async (sql) => (await importFile(user, db, 'dump.sql', sql)).error?.detail,
  'the SQL port': (sql) =>
    client.query(sql).then(
      () => undefined,
      (error) => error.message,
    ),
};

describe('SQL reaches no file, host or other database', () => {
  it.each(Object.keys(ways))('from %s', async (way) => {
    for (const sql of REACHES) {
      const refusal = await ways[way](sql);
      // A slip in the statement would pass for a refusal.
      expect(refusal || 'It was accepted', sql).not.toMatch(/It was accepted|syntax|Rowhouse failed/);
      expect(refusal).not.toContain(SECRET);
    }
    expect([readdirSync(folder), receiver.requests, await user.rows(db, 'SELECT * FROM t')]).toEqual([
      ['secret'],
      [],
      [],
    ]);
  });
});

it.each([
  ['postgres', `COPY t FROM '${folder}/secret'`],
  ['postgres', `COPY t TO '${folder}/out'`],
  ['postgres', `SELECT pg_read_file('${folder}/secret')`],
  ['postgres', 'SELECT s FROM other.t'],
  ['postgres', `SELECT dolt_backup('sync-url', 'file://${folder}')`],
  ['tsql', `BULK INSERT t FROM '${folder}/secret'`],
  ['tsql', `SELECT * FROM OPENROWSET(BULK '${folder}/secret', SINGLE_CLOB) AS f`],
  ['tsql', 'SELECT s FROM other.dbo.t'],
  ['tsql', `EXEC dolt_backup 'sync-url', 'file://${folder}'`],
])('and no more in %s: %#', async (dialect, q) => {
  const { status, error } = await user.operate(`${db}/sql-writes`, {
    from_branch: 'main',
    to_branch: 'main',
    q,
    dialect,
  });
  expect(error.detail).toMatch(/not support|does not exist|does not let|Unknown database/);
  expect([status, readdirSync(folder)]).toEqual(['failed', ['secret']]);
});

it("keeps a table's name from becoming SQL, a header or a path", async () => {
  const name = '../a`; DROP TABLE t; -- "\'\r\nset-cookie: b';
  const quoted = `\`${name.replaceAll('`', '``')}\``;
  await user.write(db, 'names', `CREATE TABLE ${quoted} (${quoted} INT PRIMARY KEY); INSERT INTO ${quoted} VALUES (7)`);
  const download = await user.send('GET', `/csv/writer/own/names/${encodeURIComponent(name)}`);
  expect(download.text).toMatch(/\n7\n$/);
  expect(download.headers.get('content-disposition')).toMatch(
    /^attachment; filename="[\w.-]+"; filename\*=UTF-8''[\w.%-]+$/,
  );
  const { text: zip } = await user.send('GET', '/csv/writer/own/names');
  expect([zip.includes('%2e.%2fa'), zip.includes('../')]).toEqual([true, false]);

  const copy = await user.database('copy', 'CREATE TABLE kept (n INT)');
  const { text: dump } = await user.send('GET', '/csv/writer/own/names?format=sql');
  expect(await importFile(user, copy, 'dump.sql', dump)).toMatchObject({ status: 'succeeded' });
  expect(await user.rows(copy, `SELECT ${quoted}, (SELECT COUNT(*) FROM t) FROM ${quoted}`)).toEqual([['7', '0']]);
});
