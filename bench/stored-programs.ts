// The same stored programs on Rowhouse and on MariaDB, and in PL/pgSQL on Rowhouse and on PostgreSQL, each over its protocol.

import { startSqlServer } from '@rowhouse/db';
import { scratchFolder, startMariaDb, startPostgres } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import pg from 'pg';
import { includes } from './options.ts';

const RUNS = 5;

const SETUP = `CREATE DATABASE bench; USE bench;
  CREATE TABLE digits (n INT); INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
  CREATE TABLE items (id INT PRIMARY KEY, v INT);
  INSERT INTO items SELECT a.n + 10 * b.n + 100 * c.n + 1000 * d.n + 10000 * e.n, a.n FROM digits a, digits b, digits c, digits d, digits e;
  CREATE FUNCTION successor(n INT) RETURNS INT RETURN n + 1;
  CREATE PROCEDURE count_up() BEGIN
    DECLARE i, total BIGINT DEFAULT 0;
    WHILE i < 1000000 DO SET total = total + i, i = i + 1; END WHILE;
    SELECT total;
  END;
  CREATE PROCEDURE walk() BEGIN
    DECLARE item, total BIGINT DEFAULT 0;
    DECLARE all_items CURSOR FOR SELECT v FROM items;
    DECLARE EXIT HANDLER FOR NOT FOUND SELECT total;
    OPEN all_items;
    LOOP FETCH all_items INTO item; SET total = total + item; END LOOP;
  END`;

const PLPGSQL_SETUP = `CREATE TABLE items (id int PRIMARY KEY, v int);
  INSERT INTO items SELECT n, n % 10 FROM generate_series(0, 99999) AS n;
  CREATE FUNCTION successor(n int) RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN n + 1; END $$;
  CREATE PROCEDURE count_up(INOUT total bigint DEFAULT 0) LANGUAGE plpgsql AS $$
  DECLARE i bigint := 0;
  BEGIN
    WHILE i < 1000000 LOOP total := total + i; i := i + 1; END LOOP;
  END $$;
  CREATE PROCEDURE walk(INOUT total bigint DEFAULT 0) LANGUAGE plpgsql AS $$
  DECLARE item bigint; all_items CURSOR FOR SELECT v FROM items;
  BEGIN
    OPEN all_items;
    LOOP FETCH all_items INTO item; EXIT WHEN NOT FOUND; total := total + item; END LOOP;
  END $$`;

const WORK = [
  { title: 'a loop of 1,000,000 steps', sql: 'CALL count_up()', total: 499_999_500_000 },
  { title: 'a cursor over 100,000 rows', sql: 'CALL walk()', total: 450_000 },
  { title: 'a function on 100,000 rows', sql: 'SELECT SUM(successor(v)) FROM items', total: 550_000 },
];

const TSQL_WORK = [
  'DECLARE @i BIGINT = 0, @total BIGINT = 0; WHILE @i < 1000000 BEGIN SET @total += @i; SET @i += 1 END SELECT @total',
  `DECLARE @item BIGINT, @total BIGINT = 0; DECLARE all_items CURSOR LOCAL FOR SELECT v FROM items;
   OPEN all_items; FETCH all_items INTO @item;
   WHILE @@FETCH_STATUS = 0 BEGIN SET @total += @item; FETCH all_items INTO @item END SELECT @total`,
  'SELECT SUM(dbo.successor(v)) FROM items',
].map((sql, at) => ({ ...WORK[at], sql }));
const TSQL_SETUP = [
  "USE bench; SET @@dialect = 'tsql'",
  'CREATE FUNCTION successor (@n INT) RETURNS INT AS BEGIN RETURN @n + 1 END',
];

/** The median milliseconds of each piece of work. */
async function measure(query: (sql: string) => Promise<unknown>, work = WORK): Promise<Record<string, number>> {
  const medians: Record<string, number> = {};
  for (const { title, sql, total } of work) {
    const times: number[] = [];
    for (let run = 0; run < RUNS; run++) {
      const start = performance.now();
      const result = await query(sql);
      times.push(performance.now() - start);
      if (Number([result].flat(3)[0]) !== total) throw new Error(`${sql} gave ${JSON.stringify(result)}, not ${total}`);
    }
    medians[title] = Math.round(times.sort((a, b) => a - b)[RUNS >> 1]);
  }
  return medians;
}

async function measureMysql(port: number, setup = [SETUP], work = WORK): Promise<Record<string, number>> {
  const connection = await createConnection({
    host: '127.0.0.1',
    port,
    user: 'root',
    multipleStatements: true,
    rowsAsArray: true,
  });
  for (const sql of setup) await connection.query(sql);
  return measure(async (sql) => (await connection.query(sql))[0], work).finally(() => connection.end());
}

async function measurePostgres(port: number | undefined): Promise<Record<string, number>> {
  const [administrator, client] = ['postgres', 'plpgsql'].map(
    (database) => new pg.Client({ host: '127.0.0.1', port, user: 'postgres', database }),
  );
  await administrator.connect();
  await administrator.query('CREATE DATABASE plpgsql').finally(() => administrator.end());
  await client.connect();
  await client.query(PLPGSQL_SETUP);
  return measure(async (text) => (await client.query({ text, rowMode: 'array' })).rows).finally(() => client.end());
}

const rowhouse = await startSqlServer(
  { dataDir: scratchFolder(), host: '127.0.0.1', port: 0, postgresPort: 0, user: 'root', password: '' },
  console.error,
);
const mariadb = includes('mariadb') ? await startMariaDb() : undefined;
const postgres = includes('postgres') ? await startPostgres() : undefined;
try {
  console.table({
    Rowhouse: await measureMysql(rowhouse.port),
    'Rowhouse, T-SQL': await measureMysql(rowhouse.port, TSQL_SETUP, TSQL_WORK),
    ...(mariadb && { MariaDB: await measureMysql(mariadb.port) }),
    'Rowhouse, PL/pgSQL': await measurePostgres(rowhouse.postgresPort),
    ...(postgres && { PostgreSQL: await measurePostgres(postgres.port) }),
  });
} finally {
  await Promise.all([rowhouse.close(), mariadb?.stop(), postgres?.stop()]);
}
