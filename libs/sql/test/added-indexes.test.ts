import { BIGINT, DEFAULT_COLLATION } from '@rowhouse/values';
import { expect, it } from 'vitest';
import { computedTable, Engine, MemoryIndexDriver, MemorySource } from '../src/index.ts';

function openNumbers() {
  const scans = { count: 0 };
  const columns = ['n', 'digit'].map((name) => ({ name, type: BIGINT, nullable: false }));
  const numbers = computedTable('numbers', columns, function* () {
    scans.count++;
    for (let n = 0; n < 1000; n++) yield [n, n % 10];
  });
  const table = { ...numbers, isCurrent: () => true };
  const database = { name: 'd', collation: () => DEFAULT_COLLATION, tableNames: () => ['numbers'], table: () => table };
  const source = { connect: () => ({ databaseNames: () => ['d'], database: () => database }) };
  const engine = new Engine({ source, indexDrivers: [new MemoryIndexDriver()] });
  return { scans, session: engine.openSession({ database: 'd' }) };
}

it("reads a driver's index in place of the table, until it is dropped", async () => {
  const { scans, session } = openNumbers();
  const query = 'SELECT COUNT(*), MAX(n) FROM numbers WHERE digit = 3';
  expect((await session.query(query)).rows).toEqual([[100, 993]]);
  await session.query('CREATE INDEX by_digit ON numbers USING memory (digit)');
  scans.count = 0;
  expect((await session.query(query)).rows).toEqual([[100, 993]]);
  expect(scans.count).toBe(0);
  expect((await session.query('SHOW INDEX FROM numbers')).rows.map((row) => row[2])).toEqual(['by_digit']);
  await expect(session.query('CREATE INDEX by_digit ON numbers USING memory (n)')).rejects.toMatchObject({
    code: 1061,
  });
  await session.query('DROP INDEX by_digit ON numbers');
  expect((await session.query(query)).rows).toEqual([[100, 993]]);
  expect(scans.count).toBe(1);
});

it('refuses an unknown driver or option, and a table whose writes the driver would miss', async () => {
  const { session } = openNumbers();
  await expect(session.query('CREATE INDEX i ON numbers USING other (n)')).rejects.toThrow('USING OTHER');
  await expect(session.query('CREATE INDEX i ON numbers USING memory (n) WITH (async = true)')).rejects.toThrow(
    'option async',
  );
  const writable = new Engine({ source: new MemorySource(), indexDrivers: [new MemoryIndexDriver()] }).openSession();
  await writable.query('CREATE DATABASE d; USE d; CREATE TABLE t (a int)');
  await expect(writable.query('CREATE INDEX i ON t USING memory (a)')).rejects.toThrow('can be written to');
});

it('searches an index on an expression', async () => {
  const session = new Engine({ source: new MemorySource() }).openSession();
  await session.query('CREATE DATABASE d; USE d; CREATE TABLE t (a varchar(9), KEY folded ((LOWER(a))))');
  const { rows } = await session.query("EXPLAIN FORMAT=TREE SELECT a FROM t WHERE LOWER(a) = 'x'");
  expect(rows.join()).toContain('Index search on t using folded');
});
