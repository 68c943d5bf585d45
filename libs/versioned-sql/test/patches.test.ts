import { expect, it } from 'vitest';
import { lines, startDatabase } from './engines.ts';

const BASE = `
  CREATE TABLE z_parent (id int PRIMARY KEY);
  CREATE TABLE t (id varchar(9) PRIMARY KEY, a int, b text, c blob, e enum('x','y'), j json, d datetime(3), n int NOT NULL, KEY by_a (a));
  CREATE TABLE bag (f float, j json, s varchar(9));
  INSERT INTO z_parent VALUES (1);
  INSERT INTO t VALUES ('it''s', 1, 'b', 0x00ff, 'x', '{"a": 1}', '2024-01-01', 1), ('two', NULL, NULL, NULL, NULL, NULL, NULL, 2);
  INSERT INTO bag VALUES (0.1, '[1]', NULL), (0.1, '[1]', NULL), (0.1, '[1]', NULL);
  CREATE VIEW v AS SELECT id FROM t;
  CALL dolt_commit('-Am', 'base');`;

it.each([
  [
    'awkward values',
    `UPDATE t SET b = 'a\\\\b\\n'';--', c = '', e = 'y', j = '"\\\\"q"', d = '2024-02-29 01:02:03.004' WHERE n = 1; DELETE FROM t WHERE n = 2`,
  ],
  ['copies of a keyless row', 'DELETE FROM bag LIMIT 2; INSERT INTO bag VALUES (NULL, NULL, NULL), (NULL, NULL, NULL)'],
  [
    'moved and renamed columns',
    'ALTER TABLE t ADD head int FIRST, MODIFY b text AFTER j, RENAME COLUMN a TO aa, DROP c, ADD g int AS (n + 1) STORED; UPDATE t SET head = n',
  ],
  ['a new default that not all rows keep', 'ALTER TABLE t ADD k int DEFAULT 5; UPDATE t SET k = NULL WHERE n = 1'],
  [
    'constraints',
    "ALTER TABLE t DROP KEY by_a, ADD UNIQUE KEY by_b (b(3)), ADD CONSTRAINT small CHECK (n < 9), ADD CONSTRAINT up FOREIGN KEY (a) REFERENCES z_parent (id), COMMENT 'c'",
  ],
  [
    'a constraint that only the new rows meet',
    'UPDATE t SET a = 5; ALTER TABLE t ADD CONSTRAINT big CHECK (a > 4), MODIFY a int NOT NULL',
  ],
  ['a new key', 'ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (n); UPDATE t SET a = 9'],
  [
    'a child and its parent',
    'CREATE TABLE y (id int PRIMARY KEY); CREATE TABLE a (y int, FOREIGN KEY (y) REFERENCES y (id)); INSERT INTO y VALUES (1); INSERT INTO a VALUES (1)',
  ],
  [
    'views, docs and names',
    "DROP VIEW v; RENAME TABLE t TO u; DROP TABLE bag; CREATE VIEW v AS SELECT n FROM u; INSERT INTO dolt_docs VALUES ('README.md', 'hi')",
  ],
])('a patch reproduces %s', async (_, change) => {
  const { session } = await startDatabase(`${BASE} CALL dolt_branch('replay'); ${change}`);
  const contents = async () => {
    const tables = [...(await lines(session, 'SHOW TABLES')), 'dolt_docs'];
    const dump = async (table: string) => [
      await lines(session, `SHOW CREATE TABLE ${table}`),
      (await lines(session, `SELECT * FROM ${table}`)).sort(),
    ];
    return Promise.all(tables.map(dump));
  };
  const expected = await contents();
  const statements = await lines(
    session,
    "SELECT statement FROM dolt_patch('HEAD', 'WORKING') ORDER BY statement_order",
  );
  await session.query("CALL dolt_checkout('replay')");
  for (const statement of statements) await session.query(statement);
  expect(await contents()).toEqual(expected);
});
