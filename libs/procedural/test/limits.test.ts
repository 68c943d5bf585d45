import { setImmediate as nextTurn } from 'node:timers/promises';
import { Accounts, Engine, MemorySource } from '@rowhouse/sql';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { mysqlPrograms, storedPrograms } from '../src/index.ts';

async function start(script) {
  const accounts = new Accounts();
  const engine = new Engine({ source: new MemorySource(), programs: mysqlPrograms, accounts });
  const session = engine.openSession();
  await session.query(`CREATE DATABASE d; USE d; CREATE TABLE t (a INT); ${script}`);
  return { engine, accounts, session };
}

afterEach(() => vi.restoreAllMocks());

describe('a program that never ends', () => {
  it('lets others run, and is killed past its own handlers', async () => {
    const { engine, session } = await start(`CREATE PROCEDURE spin() BEGIN
      DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
      LOOP SET @n = (SELECT COUNT(*) FROM t); END LOOP;
    END`);
    const spinning = expect(session.query('CALL spin()')).rejects.toMatchObject({ code: 1317 });
    await nextTurn();
    await engine.openSession().query(`KILL QUERY ${session.context.connectionId}`);
    await spinning;
    expect((await session.query('SELECT 1')).rows).toEqual([[1]]);
  });

  it.each([
    'INSERT INTO guarded VALUES (1)',
    'INSERT INTO t VALUES (2), (spin(1))',
    'UPDATE t SET a = spin(a)',
    'SELECT @n := 1, spin(a) FROM t',
    'SELECT SUM(spin(a)) FROM t',
    'SELECT a FROM t ORDER BY spin(a)',
    'SELECT * FROM t x JOIN t y ON x.a = y.a AND spin(x.a + y.a)',
    'SELECT 1 IN (SELECT spin(a) FROM t)',
    'SELECT twice_removed()',
    'SET @n = spin(1)',
    'CALL take(spin(1))',
  ])('lets others run from inside a function or trigger, and is undone: %s', async (sql) => {
    const { engine, session } = await start(`INSERT INTO t VALUES (1);
      CREATE TABLE log (a INT); CREATE TABLE guarded (a INT);
      CREATE FUNCTION spin(a INT) RETURNS INT BEGIN INSERT INTO log VALUES (a); LOOP BEGIN END; END LOOP; RETURN 1; END;
      CREATE FUNCTION twice_removed() RETURNS INT RETURN (SELECT spin(a) FROM t);
      CREATE PROCEDURE take(a INT) DO a;
      CREATE TRIGGER spin AFTER INSERT ON guarded FOR EACH ROW LOOP BEGIN END; END LOOP`);
    const spinning = expect(session.query(sql)).rejects.toMatchObject({ code: 1317 });
    await nextTurn();
    await engine.openSession().query(`KILL QUERY ${session.context.connectionId}`);
    await spinning;
    expect((await session.query('TABLE t UNION ALL TABLE log UNION ALL TABLE guarded')).rows).toEqual([[1]]);
  });

  it.each(['CALL spin()', 'INSERT INTO guarded VALUES (1)'])('ends at the deadline, and is undone: %s', async (sql) => {
    const { session } = await start(`CREATE TABLE guarded (a INT);
      CREATE PROCEDURE spin() BEGIN START TRANSACTION; LOOP INSERT INTO t VALUES (1); END LOOP; END;
      CREATE TRIGGER spin AFTER INSERT ON guarded FOR EACH ROW LOOP INSERT INTO t VALUES (1); END LOOP;
      SET max_execution_time = 20`);
    await expect(session.query(sql)).rejects.toMatchObject({ code: 3024 });
    await session.query('SET max_execution_time = 0');
    expect((await session.query('TABLE t UNION ALL TABLE guarded')).rows).toEqual([]);
  });

  it.each([
    ['postgres', 'CREATE FUNCTION spin(x int) RETURNS int LANGUAGE plpgsql AS $$ BEGIN LOOP NULL; END LOOP; END $$'],
    ['tsql', 'CREATE FUNCTION spin(@x int) RETURNS int AS BEGIN WHILE 1 = 1 SET @x = 1; RETURN 1 END'],
  ])('lets others run from inside a function of the %s dialect', async (dialect, definition) => {
    const engine = new Engine({ source: new MemorySource(), programs: storedPrograms });
    const session = engine.openSession();
    await session.query(`CREATE DATABASE d; USE d; CREATE TABLE t (a INT) SELECT 1 AS a; SET @@dialect = '${dialect}'`);
    await session.query(definition);
    const call = dialect === 'tsql' ? 'dbo.spin(a)' : 'spin(a)';
    for (const sql of [`SELECT ${call} FROM t`, `SELECT SUM(${call}) FROM t`, `UPDATE t SET a = ${call}`]) {
      const spinning = expect(session.query(sql), sql).rejects.toMatchObject({ code: 1317 });
      await nextTurn();
      session.cancel();
      await spinning;
    }
  });

  it('is stopped in a clause that cannot pause', async () => {
    const { session } = await start('CREATE FUNCTION spin() RETURNS INT BEGIN LOOP BEGIN END; END LOOP; RETURN 1; END');
    let now = Date.now();
    vi.spyOn(Date, 'now').mockImplementation(() => (now += 100));
    await expect(session.query('SHOW TABLES WHERE spin()')).rejects.toMatchObject({ code: 3024 });
  });

  it('recurses no deeper than 255 calls, whatever the session allows', async () => {
    const { session } = await start('CREATE PROCEDURE down() CALL down(); SET max_sp_recursion_depth = 100000');
    await expect(session.query('CALL down()')).rejects.toMatchObject({ code: 1456 });
  });
});

describe.each([
  ['never', 0],
  ['at every chance', 10],
])('a function that pauses %s', (_, tick) => {
  async function rowsOf(sql) {
    const { session } =
      await start(`INSERT INTO t VALUES (1), (2), (3); CREATE TABLE log (a INT); SET @n = 0, @calls = 0;
      CREATE FUNCTION logged(a INT) RETURNS INT BEGIN
        INSERT INTO log VALUES (a); SET @calls = @calls + 1; RETURN (SELECT COUNT(*) FROM log);
      END`);
    let now = performance.now();
    vi.spyOn(performance, 'now').mockImplementation(() => (now += tick));
    return (await session.query(sql)).rows.map((row) => row.join()).join(' ');
  }

  it.each([
    ['SELECT @n := @n + 1, logged(a), @n := @n + 10, logged(logged(a)) FROM t', '1,1,11,3 12,4,22,6 23,7,33,9'],
    ['SELECT @calls, logged(a), @calls FROM t', '0,1,1 1,2,2 2,3,3'],
    ['SELECT IF(a = 2, logged(a), 0) FROM t', '0 1 0'],
    [
      'SELECT logged(x.a) FROM t x, LATERAL (SELECT 1 FROM t y WHERE y.a >= x.a AND logged(y.a) > 0) z; SELECT @calls',
      '12',
    ],
    ['UPDATE t SET a = a + 1, a = a * 10 + logged(a); TABLE t', '21 32 43'],
    ['INSERT INTO t VALUES (@n := @n + 5), ((@n := @n + 1) + logged(0)); SELECT MAX(a), @n FROM t', '7,6'],
    ["DO 1 + '1x' + logged(1) + '2x'; SHOW COUNT(*) WARNINGS", '2'],
  ])('has each effect once: %s', async (sql, expected) => expect(await rowsOf(sql)).toBe(expected));
});

it('names the routine and line of an error, but leaves a signalled message alone', async () => {
  const { session } = await start(`CREATE PROCEDURE inner_step(chosen INT) BEGIN
    IF chosen THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'as written'; END IF;
    DELETE FROM missing;
  END; CREATE PROCEDURE outer_step(chosen INT) CALL inner_step(chosen)`);
  await expect(session.query('CALL outer_step(0)')).rejects.toMatchObject({
    message: "Table 'd.missing' doesn't exist (in procedure inner_step, line 3)",
  });
  await expect(session.query('CALL outer_step(1)')).rejects.toMatchObject({ message: 'as written', sqlState: '45000' });
});

it("gives a routine its caller's rights and no more", async () => {
  const { engine, accounts, session } = await start(
    'CREATE PROCEDURE wipe() DELETE FROM t; CREATE USER u; GRANT SELECT ON d.* TO u',
  );
  const user = engine.openSession({ user: 'u', database: 'd', access: accounts.accessFor({ user: 'u', host: '%' }) });
  await expect(user.query('CALL wipe()')).rejects.toThrow(/EXECUTE/);
  await expect(user.query('DROP PROCEDURE wipe')).rejects.toThrow(/ALTER ROUTINE/);
  await expect(user.query('CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW DO 1')).rejects.toThrow(/TRIGGER/);
  await session.query('GRANT EXECUTE ON PROCEDURE d.wipe TO u');
  await expect(user.query('CALL wipe()')).rejects.toThrow(/DELETE command denied/);
});
