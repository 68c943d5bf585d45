import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Dolt, freePort, lacks, scratchFolder } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startSqlServer } from '../src/index.ts';
import { startSqlServerThread } from '../src/thread.ts';

const run = promisify(execFile);
const fail = (fault) => expect.unreachable(String(fault));
const optionsFor = (more) => ({
  dataDir: scratchFolder(),
  host: '127.0.0.1',
  port: 0,
  user: 'root',
  password: '',
  ...more,
});

async function start(options) {
  const server = await startSqlServer(options, fail);
  onTestFinished(server.close);
  return server;
}

async function query({ port }, sql, more = {}) {
  const client = await createConnection({ host: '127.0.0.1', port, user: 'root', multipleStatements: true, ...more });
  return client
    .query(sql)
    .then(([rows]) => rows)
    .finally(() => client.end());
}

it('keeps data and accounts across a restart, and holds users to their grants', async () => {
  const options = optionsFor({ password: 'first' });
  const first = await start(options);
  await query(
    first,
    `CREATE DATABASE open; CREATE DATABASE shut; CREATE TABLE open.t (a int PRIMARY KEY); CREATE TABLE shut.t (a int);
     INSERT INTO open.t VALUES (1);
     CREATE USER reader IDENTIFIED WITH caching_sha2_password BY 'pass word'; GRANT SELECT ON open.* TO reader`,
    { password: 'first' },
  );
  await first.close();

  const second = await start({ ...options, password: 'second' });
  const reader = { user: 'reader', password: 'pass word', allowPublicKeyRetrieval: true };
  expect(await query(second, 'SELECT a FROM open.t', reader)).toEqual([{ a: 1 }]);
  await expect(query(second, 'DELETE FROM open.t', reader)).rejects.toMatchObject({ errno: 1142 });
  await expect(query(second, 'SELECT * FROM shut.t', reader)).rejects.toMatchObject({ errno: 1044 });
  for (const wrong of [{ ...reader, password: 'x' }, { password: 'first' }, { user: 'nobody' }, {}]) {
    await expect(query(second, 'SELECT 1', wrong)).rejects.toMatchObject({ errno: 1045 });
  }
  expect(await query(second, 'SELECT a FROM open.t', { password: 'second' })).toEqual([{ a: 1 }]);
});

it('names the cause when it will not start', async () => {
  const { port } = await start(optionsFor());
  await expect(startSqlServer(optionsFor({ port }), fail)).rejects.toThrow(`Port ${port} is already in use`);
  await expect(startSqlServer(optionsFor({ host: 'db.example.test' }), fail)).rejects.toThrow('Without a password');
});

it('counts statements for Prometheus', async () => {
  const metricsPort = await freePort();
  await query(await start(optionsFor({ metricsPort })), 'SELECT 1; SELECT nothing').catch(() => {});
  const text = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  expect(text).toContain('rowhouse_sql_statements_total 2');
  expect(text).toContain('rowhouse_sql_errors_total 1');
});

it('loses no increment when writers take turns, on a thread of its own', async () => {
  const server = await startSqlServerThread(optionsFor({ transactions: 'serial' }), { onFault: fail, onDeath: fail });
  onTestFinished(server.close);
  await query(server, 'CREATE DATABASE d; CREATE TABLE d.t (n int); INSERT INTO d.t VALUES (0)');
  const increments = 'BEGIN; SELECT n FROM d.t; UPDATE d.t SET n = n + 1; DO SLEEP(0.001); COMMIT;'.repeat(5);
  await Promise.all(Array.from({ length: 8 }, () => query(server, increments)));
  expect(await query(server, 'SELECT n FROM d.t')).toEqual([{ n: 40 }]);
});

it.skipIf(lacks('openssl'))('speaks TLS, and can insist on it', async () => {
  const [certificate, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchFolder(), name));
  await run('openssl', [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-subj',
    '/CN=localhost',
    '-keyout',
    key,
    '-out',
    certificate,
  ]);
  const server = await start(optionsFor({ tls: { certificate, key, required: true } }));
  const ssl = { ca: readFileSync(certificate) };
  await query(server, "CREATE USER u IDENTIFIED WITH caching_sha2_password BY 'p'", { ssl });
  expect(await query(server, 'SELECT CURRENT_USER() AS u', { ssl, user: 'u', password: 'p' })).toEqual([{ u: 'u@%' }]);
  await expect(query(server, 'SELECT 1')).rejects.toMatchObject({ errno: 3159 });
});

const SHOP = `CREATE DATABASE shop; USE shop;
  CREATE TABLE kinds (id int AUTO_INCREMENT PRIMARY KEY, name varchar(20) COLLATE utf8mb4_general_ci NOT NULL UNIQUE);
  CREATE TABLE items (id bigint PRIMARY KEY, kind int, price decimal(8,2) CHECK (price > 0), photo blob, facts json,
    made timestamp(3) NULL, FOREIGN KEY (kind) REFERENCES kinds (id));
  CREATE VIEW priced AS SELECT id, price FROM items;
  INSERT INTO kinds (name) VALUES ('it''s 😀');
  INSERT INTO items VALUES (1, 1, 1.25, x'00ff275c80', '{"a": [1]}', '2020-01-02 03:04:05.678'), (2, NULL, NULL, NULL, NULL, NULL)`;

describe.skipIf(lacks('mariadb-dump'))("MariaDB's own clients", () => {
  it('dump a database, and load the dump unchanged', async () => {
    const [from, to] = [await start(optionsFor()), await start(optionsFor())];
    const flags = ({ port }) => ['--no-defaults', '-h127.0.0.1', `-P${port}`, '-uroot'];
    const dump = async (server) =>
      (await run('mariadb-dump', [...flags(server), '--skip-comments', '-B', 'shop'], { encoding: 'buffer' })).stdout;
    await query(from, SHOP);
    const dumped = await dump(from);
    const loading = run('mariadb', [...flags(to), '--binary-mode']);
    loading.child.stdin.end(dumped);
    await loading;
    const everything =
      'SELECT * FROM shop.items JOIN shop.priced USING (id) LEFT JOIN shop.kinds k ON k.id = kind ORDER BY 1';
    expect(await query(to, everything)).toEqual(await query(from, everything));
    expect((await dump(to)).toString('latin1')).toBe(dumped.toString('latin1'));
  });
});

it.skipIf(lacks('dolt'))('leaves ordinary Dolt repositories', async () => {
  const options = optionsFor();
  const server = await start(options);
  await query(server, `${SHOP}; CALL dolt_commit('-Am', 'Open the shop')`);
  await server.close();
  const [dolt, folder] = [new Dolt(), join(options.dataDir, 'shop')];
  expect(await dolt.query(folder, "SELECT price FROM priced AS OF 'HEAD' WHERE id = 1")).toEqual([{ price: '1.25' }]);
  await dolt.run(folder, ['fsck']);
});

it.skipIf(lacks('psql'))("serves psql the same databases, accounts and branches as MySQL's clients", async () => {
  const server = await start(optionsFor({ password: 'secret', postgresPort: 0 }));
  async function psql(user, database, ...commands) {
    const flags = ['-XqAt', '-vON_ERROR_STOP=1', '-h127.0.0.1', `-p${server.postgresPort}`, `-U${user}`, database];
    const env = { ...process.env, PGPASSWORD: user === 'reader' ? 'other' : 'secret' };
    return (await run('psql', [...flags, ...commands.flatMap((sql) => ['-c', sql])], { env })).stdout;
  }
  await psql('postgres', 'postgres', 'CREATE DATABASE shop');
  const history = await psql(
    'root',
    'shop',
    'CREATE TABLE t (id serial PRIMARY KEY, name text)',
    "CREATE FUNCTION put(n text) RETURNS int LANGUAGE plpgsql AS $$ DECLARE k int; BEGIN INSERT INTO t (name) VALUES (n || '!') RETURNING id INTO k; RETURN k; END $$",
    "DO $$ BEGIN PERFORM put('a'); END $$",
    "DO $$ BEGIN PERFORM dolt_commit('-Am', 'first'); END $$",
    'SELECT message FROM dolt.log LIMIT 1',
  );
  expect(history).toBe('first\n');
  const asAdministrator = { password: 'secret', database: 'shop' };
  expect(await query(server, "SELECT put('b') AS id", asAdministrator)).toEqual([{ id: 2 }]);
  await query(
    server,
    "CREATE USER reader IDENTIFIED BY 'other'; GRANT SELECT, EXECUTE ON shop.* TO reader",
    asAdministrator,
  );
  expect(await psql('reader', 'shop', 'SELECT * FROM t ORDER BY id')).toBe('1|a!\n2|b!\n');
  expect(await psql('reader', 'shop/main', 'SELECT count(*) FROM t')).toBe('2\n');
  await expect(psql('reader', 'shop', "SELECT put('c')")).rejects.toThrow(/denied/);
  await expect(psql('nobody', 'shop', 'SELECT 1')).rejects.toThrow(/password authentication failed/);
});
