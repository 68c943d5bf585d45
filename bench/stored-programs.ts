// The same stored programs on Rowhouse and on MariaDB, each over MySQL's protocol.

import { startSqlServer } from '@rowhouse/db';
import { scratchFolder, startMariaDb } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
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
async function measure(port: number, setup = [SETUP], work = WORK): Promise<Record<string, number>> {
  const connection = await createConnection({
    host: '127.0.0.1',
    port,
    user: 'root',
    multipleStatements: true,
    rowsAsArray: true,
  });
  for (const sql of setup) await connection.query(sql);
  const medians: Record<string, number> = {};
  for (const { title, sql, total } of work) {
    const times: number[] = [];
    for (let run = 0; run < RUNS; run++) {
      const start = performance.now();
      const [result] = await connection.query(sql);
      times.push(performance.now() - start);
      if (Number([result].flat(3)[0]) !== total) throw new Error(`${sql} gave ${JSON.stringify(result)}, not ${total}`);
    }
    medians[title] = Math.round(times.sort((a, b) => a - b)[RUNS >> 1]);
  }
  await connection.end();
  return medians;
}

const rowhouse = await startSqlServer(
  { dataDir: scratchFolder(), host: '127.0.0.1', port: 0, user: 'root', password: '' },
  console.error,
);
const mariadb = includes('mariadb') ? await startMariaDb() : undefined;
try {
  console.table({
    Rowhouse: await measure(rowhouse.port),
    'Rowhouse, T-SQL': await measure(rowhouse.port, TSQL_SETUP, TSQL_WORK),
    ...(mariadb && { MariaDB: await measure(mariadb.port) }),
  });
} finally {
  await Promise.all([rowhouse.close(), mariadb?.stop()]);
}
