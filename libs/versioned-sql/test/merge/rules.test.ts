import { join } from 'node:path';
import { MemoryStore } from '@rowhouse/chunks';
import { fsck, mergeCommits } from '@rowhouse/history';
import { Dolt, lacks } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { sqlCompiler } from '../../src/index.ts';
import { lines, startDatabase } from '../engines.ts';

/** On `main` with our edits, and with theirs on `other`. */
function diverged(base: string, ours: string, theirs: string) {
  return startDatabase(`${base}; CALL dolt_commit('-Am', 'base'); CALL dolt_checkout('-b', 'other');
    ${theirs}; CALL dolt_commit('-Am', 'theirs'); CALL dolt_checkout('main');
    ${ours}; CALL dolt_commit('-Am', 'ours'); SET dolt_force_transaction_commit = 1`);
}

async function merged(base: string, ours: string, theirs: string) {
  const { session, source } = await diverged(base, ours, theirs);
  const [result] = (await session.query("CALL dolt_merge('other')")).rows;
  return { blocked: result[2] === 1, session, source, rows: (sql: string) => lines(session, sql) };
}

describe('where Dolt 2.3.1 fails or changes data', () => {
  it('keeps SQL NULL in a JSON cell', async () => {
    const { rows } = await merged(
      'CREATE TABLE t (id int PRIMARY KEY, a int, b int, doc json); INSERT INTO t VALUES (1, 1, 1, NULL)',
      'UPDATE t SET a = 2',
      'UPDATE t SET b = 2',
    );
    expect(await rows('SELECT a, b, doc IS NULL FROM t')).toEqual(['2 2 1']);
  });

  it('follows columns that one side moved, added and dropped', async () => {
    const { blocked, rows } = await merged(
      "CREATE TABLE t (id int PRIMARY KEY, a int, gone date, note text); INSERT INTO t (id, a, note) VALUES (1, 1, 'x'), (2, 2, 'y')",
      "ALTER TABLE t MODIFY note text FIRST, DROP gone, ADD n int DEFAULT (a * 10) AFTER a; UPDATE t SET note = 'z' WHERE id = 1",
      "DELETE FROM t WHERE id = 2; UPDATE t SET a = 5; INSERT INTO t VALUES (3, 3, NULL, 'w')",
    );
    expect([blocked, await rows('SELECT * FROM t')]).toEqual([false, ['z 1 5 10', 'w 3 3 30']]);
  });

  it('reports an edit to a moved column that the other side dropped', async () => {
    const { rows } = await merged(
      'CREATE TABLE t (id int PRIMARY KEY, a int, b int); INSERT INTO t VALUES (1, 1, 1), (2, 2, 2)',
      'ALTER TABLE t MODIFY a int FIRST; UPDATE t SET b = NULL WHERE id = 2',
      'ALTER TABLE t DROP b',
    );
    expect(await rows('SELECT our_id FROM dolt_conflicts_t')).toEqual(['2']);
  });

  it('indexes every row in a new unique index, NULLs too', async () => {
    const { source, rows } = await merged(
      'CREATE TABLE t (id int PRIMARY KEY, a int, b int); INSERT INTO t VALUES (1, 1, NULL), (2, 1, NULL)',
      'INSERT INTO t VALUES (3, 1, NULL)',
      'CREATE UNIQUE INDEX pair ON t (a, b)',
    );
    expect(await rows('SELECT id FROM t WHERE a = 1')).toEqual(['1', '2', '3']);
    const { store } = source.repositories.find('db');
    expect(fsck(store, store.root()).problems).toEqual([]);
  });

  it('keeps a comment, and a foreign key whose parent was renamed', async () => {
    const { rows } = await merged(
      'CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (id int PRIMARY KEY, p int, FOREIGN KEY (p) REFERENCES p (id))',
      'INSERT INTO c VALUES (1, NULL)',
      "RENAME TABLE p TO parent; ALTER TABLE c COMMENT 'kept'",
    );
    expect((await rows('SHOW CREATE TABLE c'))[0]).toMatch(/REFERENCES `parent`.*COMMENT='kept'/s);
  });

  it('lets one side swap unique values', async () => {
    const { blocked } = await merged(
      'CREATE TABLE t (id int PRIMARY KEY, u int UNIQUE); INSERT INTO t VALUES (1, 1), (2, 2)',
      'INSERT INTO t VALUES (3, 3)',
      'DELETE FROM t; INSERT INTO t VALUES (1, 2), (2, 1)',
    );
    expect(blocked).toBe(false);
  });

  it('counts keyless rows that a dropped last column makes equal', async () => {
    const { rows } = await merged(
      'CREATE TABLE k (a int, b int, KEY (a)); INSERT INTO k VALUES (1, 1)',
      'ALTER TABLE k DROP b',
      'INSERT INTO k VALUES (1, 2), (2, 2)',
    );
    expect(await rows('SELECT a, count(*) FROM k WHERE a > 0 GROUP BY a')).toEqual(['1 2', '2 1']);
  });

  it('finds the orphans of a keyless child, and passes its NULLs', async () => {
    const { rows } = await merged(
      'CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (n int, p int, FOREIGN KEY (p) REFERENCES p (id)); INSERT INTO p VALUES (1), (2)',
      'DELETE FROM p WHERE id = 1',
      'INSERT INTO c VALUES (1, 1), (2, 2), (3, NULL)',
    );
    expect(await rows('SELECT n FROM dolt_constraint_violations_c')).toEqual(['1']);
  });

  it('records a duplicate that taking their rows would make', async () => {
    const { session, rows } = await merged(
      'CREATE TABLE t (id int PRIMARY KEY, u int UNIQUE); INSERT INTO t VALUES (1, 1)',
      'UPDATE t SET u = 2; INSERT INTO t VALUES (2, 3)',
      'UPDATE t SET u = 3',
    );
    await expect(session.query('UPDATE dolt_conflicts_t SET our_u = their_u')).rejects.toThrow(/Duplicate entry/);
    await session.query("CALL dolt_conflicts_resolve('--theirs', 't')");
    expect(await rows('SELECT id FROM dolt_constraint_violations_t')).toEqual(['1', '2']);
  });
});

it.each([
  ['ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (a)', /primary key of table t changed/],
  ['ALTER TABLE t ADD n int NOT NULL', /column n of table t is NOT NULL and has no default/],
  ['CREATE TABLE fresh (id bigint)', /Both sides added a table named fresh/],
  ['CREATE TABLE FRESH (id int)', /differ only in case/],
])('refuses to merge after %s', async (theirs, message) => {
  const { session } = await diverged(
    'CREATE TABLE t (id int PRIMARY KEY, a int)',
    'INSERT INTO t VALUES (1, 1); CREATE TABLE fresh (id int)',
    theirs,
  );
  await expect(session.query("CALL dolt_merge('other')")).rejects.toThrow(message);
});

it('reads about as many chunks for ten rows, whatever the size of the table', async () => {
  const chunksRead = async (rows: number) => {
    const values = Array.from({ length: rows }, (_, id) => `(${id}, ${id}, 0, 0, '${'x'.repeat(100)}')`);
    const { source } = await diverged(
      `CREATE TABLE t (id int PRIMARY KEY, u int UNIQUE, a int, b int, pad text, KEY (b), CHECK (a + b < 9)); INSERT INTO t VALUES ${values}`,
      `UPDATE t SET a = 1 WHERE id % ${rows / 10} = 0`,
      `UPDATE t SET b = 1 WHERE id % ${rows / 10} = 0`,
    );
    const { store, latest } = source.repositories.find('db');
    const read = new Set();
    const counting = new MemoryStore({
      get: (address) => read.add(address) && store.get(address),
      has: () => false,
      isGhost: () => false,
    });
    const outcome = mergeCommits(counting, latest.refs.branch('main'), latest.refs.branch('other'), {
      compiler: sqlCompiler,
    });
    expect(outcome.kind).toBe('clean');
    return read.size;
  };
  expect(await chunksRead(20_000)).toBeLessThan(2 * (await chunksRead(2000)));
});

it.skipIf(lacks('dolt'))('leaves a stash, a conflict and a rebase that dolt can carry on with', async () => {
  const { session, engine, folder } = await diverged(
    'CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 1)',
    'UPDATE t SET a = 2',
    'UPDATE t SET a = 3',
  );
  await session.query(
    `CREATE TABLE u (id int); CALL dolt_stash('push', 'work', '-u'); CALL dolt_branch('twin'); CALL dolt_merge('other')`,
  );
  const [name] = await lines(session, 'SELECT dolt_conflict_id FROM dolt_conflicts_t');
  await session.query(`CALL dolt_checkout('twin'); INSERT INTO t VALUES (2, 2); CALL dolt_commit('-am', 'two'); CALL dolt_rebase('-i', 'other');
    UPDATE dolt_rebase SET action = 'drop' WHERE rebase_order = 1`);
  await engine.close();

  const output = await new Dolt().run(join(folder, 'db'), ['sql', '-r', 'csv'], {
    input: `SELECT dolt_conflict_id FROM dolt_conflicts_t; CALL dolt_conflicts_resolve('--theirs', 't'); CALL dolt_commit('-am', 'merged');
      CALL dolt_stash('pop', 'work'); SELECT concat(table_name, ' ', status) FROM dolt_status;
      CALL dolt_checkout('dolt_rebase_twin'); CALL dolt_rebase('--continue'); SELECT group_concat(a ORDER BY id SEPARATOR '+') FROM t;`,
  });
  expect(output.split('\n')).toEqual(expect.arrayContaining([name, 'u new table', '3+2']));
});
