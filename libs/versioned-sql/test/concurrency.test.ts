import { setImmediate as nextTurn } from 'node:timers/promises';
import { fsck } from '@rowhouse/history';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { sqlCompiler } from '../src/index.ts';
import { lines, startDatabase } from './engines.ts';

const ACCOUNTS = `CREATE TABLE accounts (id int PRIMARY KEY, balance int, KEY (balance));
  INSERT INTO accounts VALUES (1, 100), (2, 100), (3, 100)`;

describe('serial transactions', () => {
  it('lose no update, even after reading first', async () => {
    const { session, connect } = await startDatabase(ACCOUNTS, { transactions: 'serial' });
    const deposit = async (client = connect()) => {
      for (let round = 0; round < 10; round++) {
        await client.query('BEGIN; SELECT * FROM accounts');
        const [[balance]] = (await client.query('SELECT balance FROM accounts WHERE id = 1 FOR UPDATE')).rows;
        await client.query('UPDATE accounts SET balance = ? WHERE id = 1', [Number(balance) + 1]);
        await client.query('COMMIT');
      }
    };
    await Promise.all([deposit(), deposit(), deposit(), deposit()]);
    expect(await lines(session, 'SELECT balance FROM accounts WHERE id = 1')).toEqual(['140']);
  });

  it('let readers by, and free the lock when its holder goes away', async () => {
    const { session, connect } = await startDatabase(ACCOUNTS, { transactions: 'serial' });
    const [holder, cancelled] = [connect(), connect()];
    await holder.query('BEGIN; DELETE FROM accounts');
    expect(await lines(session, 'SELECT COUNT(*) FROM accounts')).toEqual(['3']);
    const abandoned = cancelled.query('DELETE FROM accounts WHERE id = 2');
    const waiting = session.query('DELETE FROM accounts WHERE id = 1');
    cancelled.cancel();
    await expect(abandoned).rejects.toMatchObject({ code: 1317 });
    await holder.close();
    await waiting;
    expect(await lines(session, 'SELECT id FROM accounts ORDER BY id')).toEqual(['2', '3']);
  });
});

describe('merged transactions', () => {
  it.each([1, 2, 3])('keep what each acknowledged, and indexes in step (seed %i)', async (seed) => {
    const random = new Random(seed);
    const { session, connect, source } = await startDatabase(
      'CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, code int UNIQUE, note text)',
    );
    const clients = [0, 1, 2].map(() => ({ session: connect(), codes: [] as number[] }));
    const committed: number[] = [];
    for (const client of clients) await client.session.query('SET autocommit = 0');
    for (let step = 0; step < 200; step++) {
      const client = random.pick(clients);
      const code = random.int(1, 120);
      const sql = random.chance(0.7)
        ? `INSERT INTO t (code) VALUES (${code})`
        : random.pick(['COMMIT', 'COMMIT', 'ROLLBACK', "CALL dolt_commit('-A', '--allow-empty', '-m', 'x')"]);
      const failure = await client.session.query(sql).then(
        () => undefined,
        (error) => error.code,
      );
      expect([undefined, sql.startsWith('INSERT') ? 1062 : 1213]).toContain(failure);
      if (!sql.startsWith('INSERT'))
        committed.push(...client.codes.splice(0).filter(() => !failure && sql !== 'ROLLBACK'));
      else if (!failure) client.codes.push(code);
    }
    expect(committed.length).toBeGreaterThan(20);
    expect(await lines(session, 'SELECT code FROM t ORDER BY code')).toEqual(
      committed.sort((a, b) => a - b).map(String),
    );
    const { store } = source.repositories.find('db');
    expect(fsck(store, store.root(), { compiler: sqlCompiler }).problems).toEqual([]);
  });

  it('build an index over rows that arrive meanwhile', async () => {
    const { session, connect } = await startDatabase(`CREATE TABLE t (id int PRIMARY KEY, v int);
      INSERT INTO t WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 199) SELECT a.i * 200 + b.i, 0 FROM n a, n b`);
    const other = connect();
    await other.query('BEGIN; INSERT INTO t VALUES (-1, 7)');
    await Promise.all([session.query('CREATE INDEX by_v ON t (v)'), other.query('COMMIT')]);
    expect(await lines(session, 'SELECT id FROM t FORCE INDEX (by_v) WHERE v = 7')).toEqual(['-1']);
  });
});

describe('long version-control work', () => {
  const DIVERGED = `CREATE TABLE t (id int PRIMARY KEY, a int, b int, KEY (b));
    INSERT INTO t WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 199) SELECT x.i * 200 + y.i, 0, 0 FROM n x, n y;
    CALL dolt_commit('-Am', 'rows'); CALL dolt_checkout('-b', 'other');
    UPDATE t SET b = id + 1; CALL dolt_commit('-am', 'b'); CALL dolt_checkout('main');
    UPDATE t SET a = 1; CALL dolt_commit('-am', 'a')`;
  const STATE = `SELECT dolt_hashof('HEAD'), dolt_hashof_db(), active_branch(), (SELECT COUNT(*) FROM dolt_branches)`;

  it('can be killed, and then has changed nothing', async () => {
    const { session } = await startDatabase(DIVERGED);
    const before = await lines(session, STATE);
    const works = [
      ['', "CALL dolt_merge('other')"],
      ['', "CALL dolt_cherry_pick('other')"],
      ['', "CALL dolt_rebase('other')"],
      ['BEGIN; UPDATE t SET b = -id', 'COMMIT'],
    ];
    for (const [setUp, sql] of works) {
      if (setUp) await session.query(setUp);
      const running = session.query(sql);
      setImmediate(() => session.cancel());
      await expect(running, sql).rejects.toMatchObject({ code: 1317 });
      expect(await lines(session, STATE), sql).toEqual(before);
    }
  });

  it('lets rows be written to the branch during a merge, and makes a commit wait for it', async () => {
    const { session, connect, source } = await startDatabase(DIVERGED);
    const order: string[] = [];
    const merging = session.query("CALL dolt_merge('other', '-m', 'merged')").then(() => order.push('merge'));
    await nextTurn();
    const other = connect();
    const inserting = other.query('INSERT INTO t VALUES (-1, 7, 7)');
    await nextTurn();
    expect(await lines(connect(), 'SELECT SUM(b) FROM t WHERE id < 100')).toEqual(['7']);
    await inserting;
    await other.query("CALL dolt_commit('-am', 'added')").then(() => order.push('commit'));
    await merging;
    expect(order).toEqual(['merge', 'commit']);
    expect(await lines(session, 'SELECT message FROM dolt_log LIMIT 2')).toEqual(['added', 'merged']);
    expect(await lines(session, 'SELECT id, a FROM t WHERE b = 7 ORDER BY id')).toEqual(['-1 7', '6 1']);
    const { store } = source.repositories.find('db');
    expect(fsck(store, store.root(), { compiler: sqlCompiler }).problems).toEqual([]);
  });
});

it.each([
  'SELECT * FROM dolt_test_run()',
  "CALL dolt_commit('-Am', 'checked')",
  'SELECT * FROM dolt_query_diff(@q, @q)',
])('lets a query that is given as text be killed: %s', async (sql) => {
  const { session, connect } = await startDatabase(`
      CREATE TABLE t WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000) SELECT i FROM n;
      SET @q = 'SELECT a.i FROM t a, t b, t c, t d WHERE a.i + b.i + c.i + d.i < 0';
      INSERT INTO dolt_tests VALUES ('endless', NULL, @q, 'expected_rows', '==', '0');
      SET GLOBAL dolt_commit_verification_groups = '*'`);
  const running = expect(session.query(sql)).rejects.toMatchObject({ code: 1317 });
  await new Promise((resolve) => setTimeout(resolve, 20));
  await connect().query(`KILL QUERY ${session.context.connectionId}`);
  await running;
});
