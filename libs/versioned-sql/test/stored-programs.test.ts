import { Dolt, lacks } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { createEngine, openDataFolder } from '../src/index.ts';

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
  expect((await session.query('SELECT event_name FROM information_schema.events')).rows).toEqual([['daily']]);
  await session.query(`
    CREATE TRIGGER adds BEFORE INSERT ON t FOR EACH ROW FOLLOWS doubles SET NEW.b = NEW.b + 1;
    CREATE FUNCTION unknown_to_dolt() RETURNS INT RETURN 1;
    CREATE PROCEDURE ours(x INT) BEGIN IF x > 0 THEN INSERT INTO t (a) VALUES (x); END IF; END;
    CALL ours(2)`);
  await engine.close();

  await dolt.sql(folder, 'CALL ours(3); SHOW TRIGGERS; SHOW FULL TABLES;');
  expect(await dolt.query(folder, 'SELECT b FROM t ORDER BY a')).toEqual([{ b: 2 }, { b: 5 }, { b: 7 }]);
});
