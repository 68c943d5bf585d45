// What scripts cannot show: limits, rights, parameters, and sessions in other dialects.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Accounts, Engine, MemorySource } from '@rowhouse/sql';
import { describe, expect, it } from 'vitest';
import { storedPrograms } from '../src/index.ts';
import { fieldsOf, PostgresConversation } from '../src/postgres/index.ts';

async function start(script) {
  const accounts = new Accounts();
  const engine = new Engine({ source: new MemorySource(), programs: storedPrograms, accounts });
  const mysql = engine.openSession();
  await mysql.query('CREATE DATABASE d; USE d; CREATE TABLE t (a INT)');
  const open = async (options = {}) => {
    const session = engine.openSession({ database: 'd', ...options });
    await session.query("SET @@dialect = 'postgres'");
    return session;
  };
  const postgres = await open();
  await postgres.query(script);
  return { accounts, mysql, postgres, open };
}

const rowsOf = async (session, sql) => (await session.query(sql)).rows;
const failureOf = (session, sql) => session.query(sql).then(() => undefined, fieldsOf);

describe('a routine that never ends', () => {
  const SPIN = `CREATE TABLE watched (a int);
    CREATE PROCEDURE spin() LANGUAGE plpgsql AS $$ BEGIN
      INSERT INTO t VALUES (1);
      LOOP BEGIN PERFORM count(*) FROM t; EXCEPTION WHEN OTHERS OR query_canceled THEN NULL; END; END LOOP;
    END $$;
    CREATE FUNCTION spinning(n int) RETURNS int LANGUAGE plpgsql AS $$ BEGIN INSERT INTO t VALUES (n); LOOP END LOOP; END $$;
    CREATE FUNCTION rows_spinning() RETURNS SETOF int LANGUAGE sql AS 'SELECT spinning(1)';
    CREATE FUNCTION fired() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN CALL spin(); END $$;
    CREATE TRIGGER fired AFTER INSERT ON watched FOR EACH ROW EXECUTE FUNCTION fired()`;

  describe.each([
    'CALL spin()',
    'DO $$ BEGIN INSERT INTO t VALUES (1); WHILE true LOOP END LOOP; END $$',
    'SELECT spinning(1)',
    'SELECT 1 + spinning(g) FROM generate_series(1, 2) AS g',
    'SELECT * FROM generate_series(1, 2), rows_spinning()',
    'INSERT INTO watched VALUES (1)',
    'INSERT INTO t SELECT count(*) FROM generate_series(1, 9000000000000)',
  ])('%s', (sql) => {
    const expectUndone = async (session) =>
      expect(await rowsOf(session, 'TABLE t UNION ALL TABLE watched')).toEqual([]);

    it('is killed from another session, and rolls back', async () => {
      const { mysql, postgres } = await start(SPIN);
      const failure = failureOf(postgres, sql);
      await nextTurn();
      await mysql.query(`KILL QUERY ${postgres.context.connectionId}`);
      expect(await failure).toMatchObject({ code: '57014' });
      await expectUndone(postgres);
    });

    it('ends at the deadline, and rolls back', async () => {
      const { postgres } = await start(`${SPIN}; SET statement_timeout = '30ms'`);
      expect(await failureOf(postgres, sql)).toMatchObject({
        code: '57014',
        message: expect.stringContaining('statement timeout'),
      });
      await postgres.query('RESET statement_timeout');
      await expectUndone(postgres);
    });
  });

  it('leaves the session able to commit from a procedure afterwards', async () => {
    const { postgres } = await start(`${SPIN}; SET statement_timeout = 30`);
    await failureOf(postgres, 'CALL spin()');
    await postgres.query('RESET ALL; DO $$ BEGIN INSERT INTO t VALUES (2); COMMIT; END $$');
    expect(await rowsOf(postgres, 'TABLE t')).toEqual([[2]]);
  });

  it("cannot lift its host's time limit", async () => {
    const { mysql } = await start('SELECT 1');
    await mysql.query("SET max_execution_time = 30, dialect = 'postgres'; SET statement_timeout = 0");
    expect(await failureOf(mysql, 'DO $$ BEGIN LOOP END LOOP; END $$')).toMatchObject({ code: '57014' });
  });
});

describe('errors', () => {
  it('give each routine and line on the way out', async () => {
    const { postgres } = await start(`CREATE FUNCTION share(n int) RETURNS int LANGUAGE plpgsql AS $$
      BEGIN
        RETURN 1 / n;
      END $$`);
    const failing = postgres.query('DO $$ BEGIN\n PERFORM share(0); END $$');
    await expect(failing).rejects.toThrow('division by zero (PL/pgSQL function share(integer) line 3 at RETURN)');
    expect((await failing.catch(fieldsOf)).where.split('\n')[1]).toBe(
      'PL/pgSQL function inline_code_block line 2 at PERFORM',
    );
  });

  it.each([
    ['LOCK TABLE t', 'LOCK'],
    ['NOTIFY news', 'NOTIFY'],
    ['PERFORM sum(a) OVER (GROUPS 1 PRECEDING) FROM t', 'GROUPS'],
    ['DECLARE m text; BEGIN GET DIAGNOSTICS m = PG_CONTEXT; END', 'PG_CONTEXT'],
    ['DECLARE address inet; BEGIN END', 'inet'],
    ['CREATE MATERIALIZED VIEW m AS SELECT 1', 'MATERIALIZED VIEW'],
  ])('refuse %s by name when the routine is created', async (statement, name) => {
    const { postgres } = await start('SELECT 1');
    const failure = await failureOf(postgres, `CREATE PROCEDURE p() LANGUAGE plpgsql AS $$ BEGIN ${statement}; END $$`);
    expect(failure).toMatchObject({ code: '0A000', message: expect.stringContaining(name) });
    expect(await failureOf(postgres, 'CALL p()')).toMatchObject({ code: '42883' });
  });
});

describe("a routine has its caller's rights", () => {
  async function asReader(sql) {
    const { accounts, mysql, open } =
      await start(`CREATE TABLE secret (s text); CREATE VIEW peek AS SELECT * FROM secret; CREATE SEQUENCE s;
      CREATE FUNCTION reveal() RETURNS text LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN RETURN (SELECT s FROM secret); END $$;
      CREATE FUNCTION run(command text) RETURNS void LANGUAGE plpgsql AS $$ BEGIN EXECUTE command; END $$`);
    await mysql.query(
      'CREATE USER reader; GRANT SELECT ON d.t TO reader; GRANT SELECT ON d.peek TO reader; GRANT EXECUTE ON d.* TO reader',
    );
    return failureOf(await open({ user: 'reader', access: accounts.accessFor({ user: 'reader', host: '%' }) }), sql);
  }

  it('allows what the caller may do', async () => {
    expect(await asReader("SELECT run('SELECT * FROM t')")).toBeUndefined();
  });

  it.each([
    'SELECT reveal()',
    'SELECT * FROM peek',
    "SELECT nextval('s')",
    ...[
      'DELETE FROM t',
      'INSERT INTO t VALUES (1)',
      'MERGE INTO t USING t AS u ON true WHEN MATCHED THEN DELETE',
      'TRUNCATE t',
      'ALTER TABLE t ALTER a TYPE text',
      'COMMENT ON COLUMN t.a IS NULL',
      'CREATE INDEX ON t (a)',
      'CREATE TYPE pair AS (a int)',
      'CREATE FUNCTION f() RETURNS int RETURN 1',
      'CREATE TRIGGER g AFTER INSERT ON t EXECUTE FUNCTION f()',
      'DROP FUNCTION reveal',
      'DROP VIEW peek',
      'DROP TABLE secret CASCADE',
      'ALTER SEQUENCE s RESTART',
    ].map((sql) => `SELECT run('${sql}')`),
  ])('refuses %s', async (sql) => {
    expect(await asReader(sql)).toMatchObject({ code: '42501' });
  });

  it('writes nothing in a read-only session', async () => {
    const { open } = await start(
      'CREATE FUNCTION put() RETURNS void LANGUAGE sql AS $$ INSERT INTO t VALUES (1) $$; CREATE SEQUENCE s',
    );
    const reader = await open({ readOnly: true });
    for (const sql of [
      'SELECT put()',
      "SELECT nextval('s')",
      'DO $$ BEGIN DROP TABLE t; END $$',
      'WITH w AS (DELETE FROM t) SELECT 1',
    ]) {
      expect(await failureOf(reader, sql), sql).toMatchObject({ code: '25006' });
    }
  });
});

describe('a MySQL session', () => {
  it("fires triggers and checks, with PostgreSQL's order and skipping", async () => {
    const { mysql } = await start(`CREATE TABLE log (line text); ALTER TABLE t ADD CHECK (a::text !~ '9');
      CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF TG_LEVEL = 'ROW' AND TG_WHEN = 'BEFORE' THEN
          IF coalesce(NEW.a, OLD.a) = 0 THEN RETURN NULL; END IF;
          NEW.a := NEW.a * 2;
          RETURN CASE TG_OP WHEN 'DELETE' THEN OLD ELSE NEW END;
        END IF;
        INSERT INTO log VALUES (concat_ws(' ', TG_OP, TG_LEVEL, NEW.a, 'of', (SELECT count(*) FROM t)));
        RETURN NULL;
      END $$;
      CREATE TRIGGER a BEFORE INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION tell();
      CREATE TRIGGER b AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION tell();
      CREATE TRIGGER c AFTER UPDATE OF a OR DELETE ON t EXECUTE FUNCTION tell()`);
    await mysql.query('INSERT INTO t VALUES (1), (0), (2); UPDATE t SET a = a - 2; DELETE FROM t WHERE a = 4');
    expect((await rowsOf(mysql, 'TABLE t')).flat()).toEqual([2]);
    expect((await rowsOf(mysql, 'TABLE log')).flat().sort()).toEqual([
      'DELETE STATEMENT of 1',
      'INSERT ROW 2 of 2',
      'INSERT ROW 4 of 2',
      'UPDATE STATEMENT of 2',
    ]);
    await expect(mysql.query('INSERT INTO t VALUES (45)')).rejects.toMatchObject({ code: 3819 });
  });

  it('calls functions and procedures, and its own are called back', async () => {
    const { mysql, postgres } = await start(`CREATE FUNCTION halves(n int) RETURNS int[] RETURN ARRAY[n / 2, n % 2];
      CREATE PROCEDURE twice(INOUT n int) LANGUAGE plpgsql AS $$ BEGIN INSERT INTO t VALUES (n); n := n * 2; END $$`);
    await mysql.query("SET @n = 4; CALL twice(@n); CREATE FUNCTION shout(s TEXT) RETURNS TEXT RETURN CONCAT(s, '!')");
    expect(await rowsOf(mysql, 'SELECT halves(7), @n, a FROM t')).toEqual([['{3,1}', 8, 4]]);
    expect(await rowsOf(postgres, "SELECT shout('a' || 1)")).toEqual([['a1!']]);
  });

  it("shares tables of MySQL's own types", async () => {
    const { mysql, postgres } = await start('SELECT 1');
    await mysql.query(
      "CREATE TABLE m (id TINYINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, size ENUM('s', 'l'), ok BOOL, y YEAR, at TIMESTAMP, name VARCHAR(9) COLLATE utf8mb4_general_ci)",
    );
    const written = await rowsOf(
      postgres,
      "INSERT INTO m VALUES (DEFAULT, 'l', 'yes', 2024, '2024-01-01 12:00+02', 'Ann') RETURNING *",
    );
    expect(written).toEqual([[1, 'l', 't', 2024, '2024-01-01 10:00:00+00', 'Ann']]);
    expect(await rowsOf(postgres, "SELECT id FROM m WHERE name = 'ANN' AND size > 's' AND ok AND at < now()")).toEqual([
      [1],
    ]);
    expect(await failureOf(postgres, 'UPDATE m SET id = 300')).toMatchObject({ code: '22003' });
  });
});

describe('a conversation', () => {
  async function talk() {
    const { open } = await start(
      'CREATE TABLE p (id bigint PRIMARY KEY, day date, tags text[], email text); CREATE INDEX ON p (lower(email))',
    );
    return new PostgresConversation(await open(), () => {});
  }

  async function run(conversation, sql, texts = [], extra = {}) {
    const rows = [];
    const sink = { columns() {}, rows: (batch) => void rows.push(...batch), ...extra };
    const tag = await conversation.execute(
      conversation.parse(sql)[0],
      texts.map((text) => ({ oid: 0, text })),
      sink,
      false,
    );
    return { tag, rows };
  }

  it.each([
    ['SELECT $1, $2::int + $3, $4 || 1', [25, 23, 23, 25]],
    ['SELECT * FROM p WHERE id = ANY ($1) AND day > $2 AND tags && $3 LIMIT $4', [1016, 1082, 1009, 20]],
    ['INSERT INTO p VALUES ($1, $2, $3) ON CONFLICT (id) DO UPDATE SET day = $4', [20, 1082, 1009, 1082]],
    ['WITH gone AS (DELETE FROM p WHERE id = $1 RETURNING day) UPDATE p SET day = $2', [20, 1082]],
  ])('infers the parameters of %s', async (sql, oids) => {
    const conversation = await talk();
    expect((await conversation.describe(conversation.parse(sql)[0], [])).parameterOids).toEqual(oids);
  });

  it.each([
    ['id = $1', '1'],
    ['id = ANY ($1)', '{1,2}'],
    ['lower(email) = $1', 'a@example.com'],
  ])('searches an index for %s', async (condition, parameter) => {
    const conversation = await talk();
    await run(
      conversation,
      "INSERT INTO p (id, email) SELECT g, CASE WHEN g < 3 THEN 'A' ELSE g::text END || '@example.com' FROM generate_series(1, 500) g",
    );
    const { rows } = await run(conversation, `EXPLAIN SELECT * FROM p WHERE ${condition}`, [parameter]);
    expect(rows.join('\n')).toContain('Index search on p');
    expect((await run(conversation, `SELECT min(id) FROM p WHERE ${condition}`, [parameter])).rows).toEqual([[1]]);
  });

  it.each(['text', 'csv'])('copies %s out and in again, in pieces that end anywhere', async (format) => {
    const conversation = await talk();
    const emails = ['', null, 'a,"b"\n\\N\té', '\\.', '""'];
    for (const [id, email] of emails.entries())
      await run(conversation, 'INSERT INTO p (id, email) VALUES ($1, $2)', [String(id), email]);
    const lines = [];
    const options = `(FORMAT ${format}, HEADER)`;
    await run(conversation, `COPY p TO STDOUT ${options}`, [], { copyOut: () => (line) => void lines.push(line) });
    await run(conversation, 'TRUNCATE p');
    async function* copyIn() {
      for (const byte of Buffer.concat(lines)) yield Uint8Array.of(byte);
    }
    expect((await run(conversation, `COPY p FROM STDIN ${options}`, [], { copyIn })).tag).toBe('COPY 5');
    expect((await run(conversation, 'SELECT email FROM p ORDER BY id')).rows.flat()).toEqual(emails);
  });
});
