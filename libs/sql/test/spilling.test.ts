import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { formatValue } from '@rowhouse/values';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { Engine, MemorySource, type Session } from '../src/index.ts';

const QUERIES = {
  sort: 'SELECT * FROM t ORDER BY price DESC, id',
  'top rows': 'SELECT * FROM t ORDER BY pad, id LIMIT 3000',
  group: 'SELECT pad, COUNT(*), SUM(price), MAX(big) FROM t GROUP BY pad',
  distinct: 'SELECT DISTINCT pad, grade FROM t',
  'count of distinct values': 'SELECT COUNT(DISTINCT pad, price) FROM t',
  'distinct values beside other aggregates': 'SELECT COUNT(DISTINCT pad), SUM(DISTINCT price), MAX(id) FROM t',
  'distinct values in a few groups':
    'SELECT grade, COUNT(DISTINCT pad), AVG(DISTINCT price), COUNT(*) FROM t GROUP BY grade',
  'ordered lists':
    'SELECT MD5(GROUP_CONCAT(DISTINCT id % 4000 ORDER BY pad DESC)), MD5(GROUP_CONCAT(id ORDER BY price, pad)) FROM t GROUP BY grade',
  'hash join': 'SELECT a.id, b.doc, b.bytes, a.pad, b.pad FROM t a JOIN t b ON a.big = b.big + 1',
  'outer join on one heavy key':
    'SELECT a.id, b.pad FROM (SELECT * FROM t LIMIT 3) a LEFT JOIN t b ON b.grade = a.grade AND b.id % 1500 = a.id - 1',
  'full join': 'SELECT a.id, b.pad FROM t a FULL JOIN t b ON a.big = b.big + 100',
  'anti join': 'SELECT id FROM t a WHERE NOT EXISTS (SELECT 1 FROM t b WHERE b.pad = a.pad AND b.price > a.price)',
  except: 'SELECT pad, id FROM t EXCEPT ALL SELECT pad, id FROM t WHERE id % 3',
  window: 'SELECT pad, SUM(price) OVER (ORDER BY id ROWS 2 PRECEDING), LEAD(doc, 900) OVER (ORDER BY id) FROM t',
  'shared table': 'WITH c AS (SELECT * FROM t) SELECT pad FROM c UNION ALL SELECT doc FROM c',
};

let roomy: Session;
let cramped: Session;

beforeAll(async () => {
  const engine = new Engine({ source: new MemorySource(), variables: { group_concat_max_len: 100_000 } });
  roomy = engine.openSession();
  await roomy.query(`
    CREATE DATABASE d; USE d; SET cte_max_recursion_depth = 10000;
    CREATE TABLE t (id INT PRIMARY KEY, grade INT, price DECIMAL(30,2), big BIGINT, pad TEXT, doc JSON, bytes BLOB);
    INSERT INTO t WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 6000)
    SELECT i, i % 2, IF(i % 50, i * 7919 % 1000 / 4, NULL), 9007199254740000 + i, CONCAT(i % 4000, REPEAT('é', 2000)),
      JSON_OBJECT('i', i, 'list', JSON_ARRAY(0.5, 'x')), UNHEX(MD5(i)) FROM n`);
  cramped = engine.openSession({ database: 'd' });
  await cramped.query('SET query_memory_limit = 200000');
});

afterEach(() => void vi.unstubAllEnvs());

async function linesOf(session: Session, sql: string): Promise<string[]> {
  const { rows, columns } = await session.query(sql);
  const lines = rows.map((row) => row.map((value, at) => formatValue(value, columns[at].type).slice(0, 60)).join());
  return /\) FROM t$/.test(sql) || !sql.includes('ORDER BY') ? lines.sort() : lines;
}

describe.each(Object.entries(QUERIES))('%s', (_, sql) => {
  it('gives the same rows through files as in memory, and leaves none behind', async () => {
    const folder = scratchFolder();
    vi.stubEnv('TMPDIR', folder);
    const expected = await linesOf(roomy, sql);
    expect(expected.length).toBeGreaterThan(0);
    expect(await linesOf(cramped, sql)).toEqual(expected);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('says what to do when it cannot write them', async () => {
    vi.stubEnv('TMPDIR', join(scratchFolder(), 'missing'));
    await expect(cramped.query(sql)).rejects.toMatchObject({ code: 1026, message: expect.stringContaining('TMPDIR') });
  });
});

it.skipIf(!existsSync('/proc/self/fd'))('closes its files when a query stops early or fails', async () => {
  const openFiles = () => readdirSync('/proc/self/fd').length;
  const before = openFiles();
  for (const sql of Object.values(QUERIES)) await cramped.query(`(${sql}) LIMIT 1`);
  await expect(cramped.query(`SELECT (SELECT pad FROM (${QUERIES.sort}) s)`)).rejects.toMatchObject({ code: 1242 });
  expect(openFiles()).toBe(before);
});
