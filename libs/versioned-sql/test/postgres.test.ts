// Version control in PostgreSQL's dialect. Outcomes are model-labelled.
import { setTimeout as sleep } from 'node:timers/promises';
import { Dolt, lacks } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { createEngine, openDataFolder } from '../src/index.ts';
import { lines, startDatabase } from './engines.ts';

const start = (script) => startDatabase(`SET @@dialect = 'postgres'; ${script}`);

it('commits, branches, merges and rebases through functions and the dolt schema', async () => {
  const { session } = await start(`CREATE TABLE t (id serial PRIMARY KEY, word text);
    CREATE FUNCTION loud(s text) RETURNS text RETURN upper(s)`);
  expect(await lines(session, 'SELECT table_name, staged FROM dolt.status WHERE NOT staged ORDER BY 1')).toEqual([
    'rowhouse_routines f',
    't f',
  ]);
  expect((await lines(session, "SELECT dolt_commit('-Am', 'first')"))[0]).toMatch(/^[0-9a-v]{32}$/);
  await session.query(`SELECT dolt_checkout('-b', 'work');
    CREATE OR REPLACE FUNCTION loud(s text) RETURNS text RETURN s || '!';
    DO $$ BEGIN FOR i IN 1..2 LOOP INSERT INTO t (word) VALUES (loud('a')); PERFORM dolt_commit('-am', 'row ' || i); END LOOP; END $$;
    SELECT dolt_rebase('-i', 'main');
    UPDATE dolt.rebase SET action = 'fixup' WHERE rebase_order > 1;
    SELECT dolt_rebase('--continue'); SELECT dolt_checkout('main')`);
  expect(await lines(session, "SELECT active_branch(), loud('a'), count(*) FROM t AS OF 'work'")).toEqual(['main A 2']);
  expect(await lines(session, "SELECT to_word FROM dolt_diff('main', 'work', 't')")).toEqual(['a!', 'a!']);
  expect(await lines(session, "SELECT fast_forward, conflicts FROM dolt_merge('work')")).toEqual(['1 0']);
  expect(await lines(session, "SELECT message, loud('a') FROM dolt.log LIMIT 2")).toEqual(['row 1 a!', 'first a!']);
  expect(await lines(session, 'SELECT count(*) FROM public.dolt_diff_t, "db/work".public.t')).toEqual(['4']);
  expect((await lines(session, "SELECT dolt_merge('work')"))[0]).toMatch(/^\(.*,0,0,.*\)$/);
  await expect(session.query("CALL dolt_commit('-am', 'x')")).rejects.toMatchObject({ sqlState: '42809' });
});

it('keeps conflicts when a setting allows them', async () => {
  const { session } = await start(`CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0);
    SELECT dolt_commit('-Am', 'base'); SELECT dolt_branch('other'); UPDATE t SET n = 1; SELECT dolt_commit('-am', 'ours');
    SELECT dolt_checkout('other'); UPDATE t SET n = 2; SELECT dolt_commit('-am', 'theirs');
    SET dolt_allow_commit_conflicts TO 1; SELECT dolt_merge('main')`);
  expect(
    await lines(session, 'SELECT "table", num_conflicts, our_n, their_n FROM dolt.conflicts, dolt_conflicts_t'),
  ).toEqual(['t 1 2 1']);
});

it('advances a sequence in two transactions, and on two branches, without a conflict or a repeat', async () => {
  const { session, connect } = await start(
    "CREATE SEQUENCE s; SELECT dolt_commit('-Am', 'base'); SELECT dolt_branch('other')",
  );
  const second = connect();
  const next = (from) => lines(from, "SELECT nextval('s')");
  await second.query("SET @@dialect = 'postgres'; BEGIN");
  await session.query('BEGIN');
  const taken = [await next(session), await next(second), await next(session)];
  await session.query('COMMIT');
  await second.query("COMMIT; SELECT dolt_commit('-am', 'three'); SELECT dolt_checkout('other')");
  taken.push(await next(second));
  await second.query("SELECT dolt_commit('-am', 'four'); SELECT dolt_merge('main')");
  expect([...taken, await next(second)].flat()).toEqual(['1', '2', '3', '4', '5']);
  expect(await lines(second, 'TABLE rowhouse_sequences')).toEqual(['s 5 t']);
});

it.skipIf(lacks('dolt'))('makes tables that dolt reads, writes and checks', async () => {
  const dolt = new Dolt();
  const folder = await dolt.init();
  const withSession = async (sql) => {
    const engine = createEngine(openDataFolder(folder));
    const result = await lines(engine.openSession({ database: 'db' }), `SET @@dialect = 'postgres'; ${sql}`);
    await engine.close();
    return result;
  };
  await withSession(`CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE SEQUENCE s;
    CREATE TABLE t (id bigserial PRIMARY KEY, code text UNIQUE, note text DEFAULT 'none', qty int DEFAULT -1 CHECK (qty <> 0), price numeric DEFAULT 1.5,
      ok boolean DEFAULT true, tags text[] DEFAULT '{a}', doc jsonb DEFAULT '{}', m mood DEFAULT 'ok', span interval DEFAULT '1 day', key uuid DEFAULT gen_random_uuid(),
      made timestamptz DEFAULT now(), day date DEFAULT current_date, twice int GENERATED ALWAYS AS (qty * 2) STORED);
    CREATE TABLE child (t int REFERENCES t, code text REFERENCES t (code));
    CREATE INDEX ON t (note); CREATE UNIQUE INDEX ON child (lower(code));
    INSERT INTO t (code, tags, qty) VALUES ('ours', '{x,y}', nextval('s')); SELECT dolt_commit('-Am', 'made')`);

  await dolt.sql(
    folder,
    "INSERT INTO t (code) VALUES ('theirs'); INSERT INTO child VALUES (2, 'theirs'); SHOW CREATE TABLE t; CALL dolt_commit('-am', 'more')",
  );
  expect(await dolt.query(folder, "SELECT tags, m, span FROM t WHERE code = 'ours'")).toEqual([
    { tags: ['x', 'y'], m: 'ok', span: '1 day' },
  ]);
  for (const refused of [
    'INSERT INTO t (qty) VALUES (0)',
    "INSERT INTO child VALUES (1, 'theirs')",
    'INSERT INTO child (t) VALUES (9)',
  ]) {
    await expect(dolt.sql(folder, refused), refused).rejects.toThrow(/constraint|duplicate|foreign key/i);
  }
  expect(
    await withSession(
      'SELECT id, note, twice, price, ok, tags, doc, m, span, pg_typeof(key), made::date = day FROM t ORDER BY id',
    ),
  ).toEqual(['1 none 2 1.5 t {x,y} {} ok 1 day uuid t', '2 none -2 1.5 t {a} {} ok 1 day uuid t']);
});

it('runs a query again when what its function wrote conflicts', async () => {
  const { session, connect } = await start(`CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0);
    CREATE FUNCTION add_slowly(step int) RETURNS int LANGUAGE plpgsql AS $$
    BEGIN UPDATE t SET n = n + step; PERFORM pg_sleep(0.05); RETURN (SELECT n FROM t); END $$`);
  const [slow] = await Promise.all([
    lines(session, 'SELECT add_slowly(1)'),
    sleep(10).then(() => connect().query('UPDATE t SET n = n + 10')),
  ]);
  expect([slow, await lines(session, 'SELECT n FROM t')]).toEqual([['11'], ['11']]);
});
