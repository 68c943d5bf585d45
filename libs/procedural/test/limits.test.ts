import { setImmediate as nextTurn } from 'node:timers/promises';
import { Accounts, Engine, MemorySource } from '@rowhouse/sql';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { mysqlPrograms } from '../src/index.ts';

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

  it('is stopped inside a trigger, and its statement undone', async () => {
    const { session } = await start('CREATE TRIGGER spin AFTER INSERT ON t FOR EACH ROW LOOP BEGIN END; END LOOP');
    let now = Date.now();
    vi.spyOn(Date, 'now').mockImplementation(() => (now += 100));
    await expect(session.query('INSERT INTO t VALUES (1)')).rejects.toMatchObject({ code: 3024 });
    expect((await session.query('SELECT * FROM t')).rows).toEqual([]);
  });

  it('recurses no deeper than 255 calls, whatever the session allows', async () => {
    const { session } = await start('CREATE PROCEDURE down() CALL down(); SET max_sp_recursion_depth = 100000');
    await expect(session.query('CALL down()')).rejects.toMatchObject({ code: 1456 });
  });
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
