import { beforeAll, expect, it } from 'vitest';
import { Engine, MemorySource } from '../src/index.ts';

const engine = new Engine({ source: new MemorySource() });
const ENDLESS = 'FROM t a, t b, t c, t d WHERE a.i + b.i + c.i + d.i < 0';

beforeAll(async () => {
  await engine.openSession().query(`
    CREATE DATABASE d; USE d;
    CREATE TABLE t WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000) SELECT i FROM n;
    CREATE TABLE keyed (i INT PRIMARY KEY) SELECT i FROM t`);
});

it.each([
  `SELECT COUNT(*) ${ENDLESS}`,
  `SELECT DISTINCT a.i ${ENDLESS} ORDER BY 1`,
  `SELECT (SELECT MAX(a.i) ${ENDLESS})`,
  `SELECT i FROM t WHERE i NOT IN (SELECT a.i ${ENDLESS})`,
  `SELECT (SELECT MAX(a.i + o.i) ${ENDLESS}) FROM t o`,
  `SELECT SUM((SELECT MAX(a.i + o.i) ${ENDLESS})) FROM t o`,
  `SELECT i FROM t o WHERE 0 < (SELECT COUNT(*) FROM t p WHERE p.i = o.i AND 0 < (SELECT MAX(a.i + p.i) ${ENDLESS}))`,
  `SELECT @n := (SELECT MAX(a.i + o.i) ${ENDLESS}) FROM t o`,
  `SELECT o.i FROM t o JOIN t p ON p.i = o.i AND 0 < (SELECT MAX(a.i + o.i + p.i) ${ENDLESS})`,
  `SELECT o.i FROM t o JOIN t p ON p.i = (SELECT MAX(a.i + o.i) ${ENDLESS})`,
  `SELECT o.i FROM t o FULL JOIN t p ON o.i = (SELECT MAX(a.i + p.i) ${ENDLESS})`,
  `SELECT SUM((SELECT MAX(a.i + o.i) ${ENDLESS})) OVER () FROM t o`,
  `SELECT * FROM keyed WHERE i = (SELECT MAX(a.i) ${ENDLESS})`,
  `VALUES ROW((SELECT MAX(a.i) ${ENDLESS}))`,
  `SELECT * FROM JSON_TABLE((SELECT JSON_ARRAYAGG(a.i) ${ENDLESS}), '$[*]' COLUMNS (i INT PATH '$')) j`,
  `SET @n = (SELECT MAX(a.i) ${ENDLESS})`,
  `DO (SELECT MAX(a.i) ${ENDLESS})`,
  `INSERT INTO keyed VALUES ((SELECT MAX(a.i) ${ENDLESS}))`,
  `INSERT INTO keyed VALUES (1) ON DUPLICATE KEY UPDATE i = (SELECT MAX(a.i) ${ENDLESS})`,
])('lets another session work, and cancel it: %s', async (sql) => {
  const [slow, other] = [engine.openSession({ database: 'd' }), engine.openSession({ database: 'd' })];
  const running = slow.query(sql);
  await new Promise((resolve) => setImmediate(resolve));
  expect((await other.query('SELECT COUNT(*) FROM t')).rows).toEqual([[1000]]);
  slow.cancel();
  await expect(running).rejects.toMatchObject({ code: 1317 });
  expect((await slow.query('SELECT 1')).rows).toEqual([[1]]);
});

it('gives each row its own results from subqueries that paused', async () => {
  const pairs = (bound: string) =>
    `(SELECT COUNT(*) FROM t a, t b WHERE a.i <= 300 AND b.i <= 300 AND a.i + b.i > ${bound})`;
  const { rows } = await engine
    .openSession({ database: 'd' })
    .query(`SELECT ${pairs('o.i')}, ${pairs('o.i + 1')} FROM t o WHERE i < 4`);
  expect(rows).toEqual([
    [90_000, 89_999],
    [89_999, 89_997],
    [89_997, 89_994],
  ]);
});

it('meets its deadline in a clause that cannot pause', async () => {
  const session = engine.openSession({ database: 'd' });
  await session.query('SET max_execution_time = 20');
  await expect(session.query(`SELECT * FROM t AS OF (SELECT MAX(a.i) ${ENDLESS})`)).rejects.toMatchObject({
    code: 3024,
  });
});

it('shows in the process list how much of a table it has read', async () => {
  const [slow, other] = [engine.openSession({ database: 'd' }), engine.openSession()];
  const running = expect(slow.query('SELECT SLEEP(60) FROM keyed')).rejects.toMatchObject({ code: 1317 });
  await new Promise((resolve) => setImmediate(resolve));
  const { rows } = await other.query('SELECT state FROM information_schema.processlist WHERE id = ?', [
    slow.context.connectionId,
  ]);
  expect(rows[0][0]).toMatch(/^executing; read [1-9]\d* of 1000 rows of keyed$/);
  slow.cancel();
  await running;
});
