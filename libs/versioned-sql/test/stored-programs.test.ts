import { Dolt, lacks } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { createEngine, openDataFolder } from '../src/index.ts';
import { lines, startDatabase } from './engines.ts';

it.skipIf(lacks('dolt'))("runs dolt's triggers and procedures, and dolt runs ours", async () => {
  const dolt = new Dolt();
  const folder = await dolt.init(`
    CREATE TABLE t (a INT PRIMARY KEY, b INT, bytes VARBINARY(3) DEFAULT '');
    CREATE TRIGGER doubles BEFORE INSERT ON t FOR EACH ROW SET NEW.b = NEW.a * 2;
    CREATE EVENT daily ON SCHEDULE EVERY 1 DAY DO SELECT 1;
    DELIMITER //
    CREATE DEFINER = root@localhost PROCEDURE theirs(x INT) BEGIN INSERT INTO t (a) VALUES (x); SELECT b, LENGTH(bytes) FROM t; END//`);

  const engine = createEngine(openDataFolder(folder));
  const session = engine.openSession({ database: 'db' });
  expect((await session.query('CALL theirs(1)')).rows).toEqual([[2, 0]]);
  expect(
    (await session.query('SELECT event_name, interval_field, status FROM information_schema.events')).rows,
  ).toEqual([['daily', 'DAY', 'ENABLED']]);
  await session.query(`
    CREATE TRIGGER adds BEFORE INSERT ON t FOR EACH ROW FOLLOWS doubles SET NEW.b = NEW.b + 1;
    CREATE FUNCTION unknown_to_dolt() RETURNS INT RETURN 1;
    CREATE PROCEDURE ours(x INT) BEGIN IF x > 0 THEN INSERT INTO t (a) VALUES (x); END IF; END;
    CREATE EVENT weekly ON SCHEDULE EVERY 7 DAY STARTS '2036-01-01' COMMENT 'ours' DO CALL ours(9);
    CALL ours(2)`);
  await engine.close();

  await dolt.sql(folder, 'CALL ours(3); SHOW TRIGGERS; SHOW FULL TABLES;');
  expect(await dolt.query(folder, 'SELECT b FROM t ORDER BY a')).toEqual([{ b: 2 }, { b: 5 }, { b: 7 }]);
  expect(await dolt.query(folder, "SHOW EVENTS LIKE 'weekly'")).toMatchObject([
    { Starts: '2036-01-01 00:00:00', Status: 'ENABLED' },
  ]);
});

it('calls a procedure on the tables of a revision, which it cannot change', async () => {
  const { session } = await startDatabase(`
    CREATE TABLE t (a INT PRIMARY KEY); INSERT INTO t VALUES (1); CALL dolt_commit('-Am', 'one'); INSERT INTO t VALUES (2);
    CREATE PROCEDURE total() SELECT SUM(a) FROM t;
    CREATE PROCEDURE clear() DELETE FROM t`);
  const totals = [];
  for (const asOf of ['', "AS OF 'HEAD'", '']) totals.push(...(await lines(session, `CALL total() ${asOf}`)));
  expect(totals).toEqual(['3', '1', '3']);
  await expect(session.query("CALL clear() AS OF 'HEAD'")).rejects.toMatchObject({ code: 1290 });
});
