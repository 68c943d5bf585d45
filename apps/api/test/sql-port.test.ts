import { startHostedSql } from '@rowhouse/db/hosted';
import { createConnection } from 'mysql2/promise';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { startInstance } from './instance.ts';

const instance = await startInstance();
const server = await startHostedSql(instance.platform, { host: '127.0.0.1', port: 0 });
afterAll(() => server.close());
const [owner, reader, stranger] = [
  await instance.user('owner'),
  await instance.user('reader'),
  await instance.user('stranger'),
];

async function connect(user, database, password = user.headers.authorization.slice('Bearer '.length)) {
  const address = { host: '127.0.0.1', port: server.port };
  const client = await createConnection({
    ...address,
    user: user.name,
    password,
    database,
    allowPublicKeyRetrieval: true,
    rowsAsArray: true,
  });
  onTestFinished(() => client.end());
  return async (sql, values) => (await (values ? client.execute(sql, values) : client.query(sql)))[0];
}

async function privateDatabase(name) {
  const path = await owner.database(name, 'CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0)', {
    visibility: 'private',
  });
  await owner.put(`${path}/collaborators/reader`, { role: 'read' });

  return path;
}

it('commits on a branch that the web then shows, as the signed-in user', async () => {
  const path = await privateDatabase('shop');
  const sql = await connect(owner, 'owner/shop');
  await sql("CALL dolt_checkout('-b', 'more')");
  await sql('INSERT INTO t VALUES (?, ?)', [2, 20]);
  const other = await connect(reader, 'owner/shop/more');
  expect(await other('SELECT COUNT(*) FROM t')).toEqual([[2]]);
  await sql('BEGIN');
  await sql('UPDATE t SET n = n + 1');
  await sql("CALL dolt_commit('-am', 'Add a row')");
  await sql('INSERT INTO t VALUES (3, 30)');
  await sql('ROLLBACK');

  expect((await owner.post(`${path}/sql`, { ref: 'more', q: 'SELECT n FROM t' })).rows).toEqual([['1'], ['21']]);
  expect(await other('SELECT committer, message FROM dolt_log LIMIT 1')).toEqual([['owner', 'Add a row']]);
  expect(await other('SELECT n FROM `owner/shop/main`.t WHERE id >= ?', [1])).toEqual([[0]]);
});

it("applies the web's roles, at once when they change, and hides private databases", async () => {
  const path = await privateDatabase('secret');
  const [asReader, asStranger] = [await connect(reader, 'owner/secret'), await connect(stranger)];
  await expect(asReader('DELETE FROM t')).rejects.toMatchObject({ errno: 1044 });
  await expect(asReader("CALL dolt_branch('mine')")).rejects.toMatchObject({ errno: 1044 });
  expect(await asReader('SHOW DATABASES')).toContainEqual(['owner/secret']);
  expect(await asStranger('SHOW DATABASES')).toEqual([['information_schema']]);
  expect(await asStranger("SELECT 1 FROM information_schema.tables WHERE table_schema LIKE 'owner%'")).toEqual([]);
  await expect(asStranger('USE `owner/secret`')).rejects.toThrow("Unknown database 'owner/secret'");
  await expect(connect(stranger, 'owner/secret')).rejects.toMatchObject({ errno: 1049 });

  await owner.delete(`${path}/collaborators/reader`);
  await expect(asReader('SELECT * FROM t')).rejects.toMatchObject({ errno: 1049 });
});

it('refuses a wrong or revoked token', async () => {
  await expect(connect(owner, undefined, 'guess')).rejects.toMatchObject({ errno: 1045 });
  await privateDatabase('revoked');
  const { id, token } = await owner.post('tokens', { name: 'short-lived' });
  const sql = await connect(owner, 'owner/revoked', token);
  await owner.delete(`tokens/${id}`);
  await expect(sql('SELECT * FROM t')).rejects.toMatchObject({ errno: 1045 });
});

it('holds to branch protection, and reaches nothing outside', async () => {
  const path = await privateDatabase('guarded');
  await owner.put(`${path}/branch-protections/main`, { require_pull_request: true });
  const sql = await connect(owner, 'owner/guarded');
  for (const statement of ['DELETE FROM t', 'DROP TABLE t', "CALL dolt_commit('--allow-empty', '-m', 'x')"]) {
    await expect(sql(statement)).rejects.toThrow('is protected');
  }
  for (const statement of [
    'CREATE DATABASE mine',
    'SET GLOBAL read_only = 1',
    "CALL dolt_clone('file:///nowhere')",
    'CREATE USER u',
  ]) {
    await expect(sql(statement)).rejects.toThrow(/denied|support/);
  }
  expect(await sql('SELECT * FROM t')).toEqual([[1, 0]]);
});

it('loses no update between connections, and tells a transaction that lost a race', async () => {
  await privateDatabase('busy');
  const [first, second] = [await connect(owner, 'owner/busy'), await connect(owner, 'owner/busy')];
  const increment = async (sql) => {
    for (let i = 0; i < 4; i++) await sql('UPDATE t SET n = n + 1');
  };
  await Promise.all([increment(first), increment(second)]);
  await first('BEGIN');
  await first('UPDATE t SET n = n + 1');
  await second('UPDATE t SET n = n + 1');
  await expect(first('COMMIT')).rejects.toMatchObject({ errno: 1213 });
  expect(await first('SELECT n FROM t')).toEqual([[9]]);
});
