import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bufferedSink,
  fileSink,
  formatRecord,
  multiSink,
  runBatch,
  setErrorLog,
  structuredSink,
} from '@rowhouse/procedural/tsql';
import { Engine, MemorySource } from '@rowhouse/sql';
import { defineFunction } from '@rowhouse/sql/extension';
import { scratchFolder } from '@rowhouse/test-support';
import { INT } from '@rowhouse/values';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { storedPrograms } from '../../src/index.ts';

async function start(options = {}) {
  const engine = new Engine({ source: new MemorySource(), programs: storedPrograms, ...options });
  const session = engine.openSession();
  await session.query(
    "CREATE DATABASE d; USE d; CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT); SET @@dialect = 'tsql'",
  );
  const records = [];
  setErrorLog(engine, { sink: { write: (more) => records.push(...more) } });
  return { engine, session, records };
}

it('runs a batch with named parameters, and gives all that it did', async () => {
  const { session } = await start({ functions: { tsql$triple: defineFunction(['count'], INT, (n) => 3 * n) } });
  await session.query('CREATE PROC p AS RETURN 4');
  await session.query("SET @@dialect = 'mysql'");
  const result = await runBatch(
    session,
    'INSERT t VALUES (@n), (TRIPLE(@n)); SELECT SUM(n), @word FROM t; EXEC p; SELECT 1 / 0',
    { n: 2, word: "it's" },
  );
  expect(result).toMatchObject({
    resultSets: [{ rows: [[8, "it's"]] }],
    rowsAffected: 2,
    lastIdentity: 2,
    returnValue: 4,
    error: { number: 8134, severity: 16, line: 1 },
  });
  expect(session.context.dialect).toBe('mysql');
});

it('compiles a statement once, over calls, temporary tables and dynamic SQL', async () => {
  const counted = defineFunction(['count'], INT, (n) => n);
  const compile = vi.fn(counted.compile);
  const { session } = await start({ functions: { tsql$counted: { ...counted, compile } } });
  await session.query(`CREATE PROC p @n INT AS DECLARE @v TABLE (n INT); CREATE TABLE #t (n INT);
    INSERT @v VALUES (COUNTED(@n)); INSERT #t SELECT COUNTED(n) FROM @v; SELECT COUNTED(n) AS n INTO #copy FROM #t;
    EXEC sp_executesql N'UPDATE t SET n = COUNTED(@n)', N'@n INT', @n`);
  await session.query('EXEC p 1');
  const { length } = compile.mock.calls;
  await session.query('EXEC p 2; EXEC p 3');
  expect(length).toBeGreaterThan(0);
  expect(compile).toHaveBeenCalledTimes(length);
});

it('prints each statement while debugging', async () => {
  const { session } = await start();
  await session.query("EXEC sp_set_debug 1\nIF 1 = 0\nPRINT 'no'\nPRINT 'yes'");
  expect(session.context.diagnostics.conditions.map(({ message }) => message)).toEqual([
    'batch line 2',
    'batch line 4',
    'yes',
  ]);
});

it('names the routine, the line and the construct that it refuses', async () => {
  const { session } = await start();
  await expect(session.query('CREATE PROC p AS\nSELECT 1\nDBCC CHECKDB')).rejects.toThrow(
    "DBCC CHECKDB is not supported in Rowhouse's T-SQL. (in procedure p, line 3)",
  );
  await session.query('CREATE FUNCTION f (@n INT) RETURNS INT AS BEGIN\n\nRETURN 1 / @n END');
  await expect(session.query('SELECT dbo.f(0)')).rejects.toThrow(
    'Divide by zero error encountered. (in function f, line 3)',
  );
});

describe('endless work', () => {
  const LOOP = 'BEGIN TRAN; INSERT t VALUES (1); WHILE 1 = 1 BEGIN TRY EXEC spin END TRY BEGIN CATCH END CATCH';
  const isUndone = async (session) =>
    expect((await session.query('SELECT COUNT(*), @@TRANCOUNT FROM t')).rows).toEqual([[0, 0]]);

  it.each([
    'again: GOTO again',
    'SELECT dbo.f()',
    "WAITFOR DELAY '01:00'",
    'SELECT COUNT_BIG(*) FROM GENERATE_SERIES(1, 2000000000)',
  ])('ends at the deadline, past any CATCH, and rolls back: %s', async (body) => {
    const { session, records } = await start();
    await session.query('CREATE FUNCTION f () RETURNS INT AS BEGIN WHILE 1 = 1 CONTINUE RETURN 1 END');
    await session.query(`CREATE PROC spin AS ${body}`);
    await session.query('SET @@max_execution_time = 50');
    await expect(session.query(LOOP)).rejects.toMatchObject({ code: 3024 });
    expect(records.at(-1)).toMatchObject({ number: -2 });
    await session.query('SET @@max_execution_time = 0');
    await isUndone(session);
  });

  it.each([
    'WHILE 1 = 1 CONTINUE',
    'DECLARE @n INT; SELECT @n = dbo.f()',
    'SELECT * FROM dbo.rows_()',
    'UPDATE t SET n = dbo.f()',
    'DELETE t OUTPUT dbo.f()',
    'INSERT t VALUES (dbo.f())',
  ])('can be killed: %s', async (body) => {
    const { engine, session } = await start();
    await session.query('CREATE FUNCTION f () RETURNS INT AS BEGIN WHILE 1 = 1 CONTINUE RETURN 1 END');
    await session.query('CREATE FUNCTION rows_ () RETURNS @t TABLE (n INT) AS BEGIN WHILE 1 = 1 CONTINUE RETURN END');
    await session.query(`CREATE PROC spin AS ${body}`);
    const running = expect(session.query(LOOP)).rejects.toMatchObject({ code: 1317 });
    await new Promise((resolve) => setTimeout(resolve, 20));
    await engine.openSession().query(`KILL QUERY ${session.context.connectionId}`);
    await running;
    await isUndone(session);
  });

  it('ends recursion at 32 levels', async () => {
    const { session } = await start();
    await session.query("CREATE PROC p AS INSERT t VALUES (1); EXEC ('EXEC p')");
    await expect(session.query('BEGIN TRAN; EXEC p')).rejects.toMatchObject({ code: 217 });
    await isUndone(session);
  });

  it('ends an XQuery that only loops', async () => {
    const { session } = await start();
    await session.query('SET @@max_execution_time = 50');
    const loops = [...'abcdefghij'].map((name) => `for $${name} in (1, 2, 3, 4, 5, 6, 7, 8, 9, 10)`).join(' ');
    await expect(
      session.query(`DECLARE @x XML = '<a/>'; SELECT @x.value('count(${loops} return 1)', 'int')`),
    ).rejects.toMatchObject({ code: 3024 });
  });

  it.each([
    'SELECT * INTO #t FROM many',
    'DECLARE @t TABLE (n INT); WHILE 1 = 1 INSERT @t VALUES (1)',
    'DECLARE c CURSOR STATIC FOR SELECT * FROM many; OPEN c',
    'SELECT * FROM many FOR JSON PATH',
    'INSERT t OUTPUT inserted.* SELECT * FROM many',
    "INSERT t EXEC ('SELECT * FROM many')",
  ])('bounds the rows that are held in memory: %s', async (sql) => {
    const { session } = await start({ variables: { query_memory_limit: 20_000 } });
    await session.query('CREATE VIEW many AS SELECT value FROM GENERATE_SERIES(1, 1000)');
    await expect(session.query(sql)).rejects.toMatchObject({ code: 701 });
    await isUndone(session);
  });

  it('bounds a string that doubles', async () => {
    const { session } = await start({ variables: { max_allowed_packet: 4096 } });
    await expect(
      session.query("SET XACT_ABORT ON; DECLARE @s VARCHAR(MAX) = 'a'; WHILE 1 = 1 SET @s += @s"),
    ).rejects.toMatchObject({ code: 7119 });
  });
});

it('lets a read-only session use its own tables, and write nothing else', async () => {
  const { engine } = await start();
  const reader = engine.openSession({ database: 'd', readOnly: true });
  expect(
    (
      await runBatch(
        reader,
        'DECLARE @v TABLE (n INT); INSERT @v VALUES (1); SELECT * INTO #t FROM @v; SELECT n FROM #t',
      )
    ).resultSets[0].rows,
  ).toEqual([[1]]);
  await engine.openSession({ database: 'd' }).query('CREATE TABLE `#stored` (n INT)');
  expect((await runBatch(reader, 'INSERT #stored VALUES (1)')).error?.number).toBe(208);
  for (const sql of [
    'INSERT t VALUES (1)',
    'DELETE #t OUTPUT deleted.n INTO t',
    'WITH [#c] AS (SELECT * FROM t) DELETE [#c]',
    'CREATE PROC p AS SELECT 1',
    'DROP TABLE t',
  ])
    expect((await runBatch(reader, sql)).error?.number, sql).toBe(3906);
});

it('shares no ## table between sessions that bring sources of their own', async () => {
  const { engine } = await start();
  const [first, second] = [0, 1].map(() => engine.openSession({ source: new MemorySource() }));
  for (const session of [first, second]) await session.query('CREATE DATABASE d; USE d');
  expect((await runBatch(first, 'CREATE TABLE ##t (n INT)')).error).toBeUndefined();
  expect((await runBatch(second, 'SELECT * FROM ##t')).error?.number).toBe(208);
});

describe('the error log', () => {
  const record = {
    event: 'error',
    time: new Date(0),
    procedure: 'p',
    parameters: { a: '<' },
    message: 'two\nlines',
    number: 50000,
    stack: ['p line 1', 'batch line 2'],
  };

  it('traces entry and exit, and records a rethrown error once', async () => {
    const { engine, session } = await start();
    const logger = { error: vi.fn(), debug: vi.fn() };
    setErrorLog(engine, { sink: structuredSink(logger), trace: true });
    await session.query('CREATE PROC p @n INT AS BEGIN TRY SET @n /= 0 END TRY BEGIN CATCH THROW END CATCH');
    await runBatch(session, 'EXEC p 5');
    expect(logger.error.mock.calls).toMatchObject([
      [{ number: 8134, parameters: { n: '5' }, stack: ['p line 1', 'batch line 1'] }, 'T-SQL error'],
    ]);
    expect(logger.debug.mock.calls.map(([fields]) => fields)).toMatchObject([
      { event: 'entry' },
      { event: 'exit', durationMs: expect.any(Number), message: 'Divide by zero error encountered.' },
    ]);
    setErrorLog(engine, undefined);
    await runBatch(session, 'EXEC p 5');
    expect(logger.error).toHaveBeenCalledTimes(1);
  });

  it('fills a table for every session, and only warns if it cannot', async () => {
    const { engine, session } = await start();
    const columns = {
      number: 'n',
      ...Object.fromEntries(
        'procedure_name parameters message severity state line logged_at stack_trace'
          .split(' ')
          .map((field) => [field, '']),
      ),
    };
    setErrorLog(engine, { table: { name: 't', columns } });
    await runBatch(engine.openSession({ database: 'd' }), 'SELECT 1 / 0');
    expect((await session.query('SELECT n FROM t')).rows).toEqual([[8134]]);
    const reader = engine.openSession({ database: 'd', readOnly: true });
    expect((await runBatch(reader, 'SELECT 1 / 0')).error.number).toBe(8134);
    expect(reader.context.diagnostics.conditions[0].message).toMatch(/error log could not be written/);
  });

  it('writes a line for each record, to every sink that works', () => {
    const path = join(scratchFolder(), 'log');
    const broken = { write: () => expect.unreachable('full') };
    expect(() => multiSink(broken, fileSink(path, 'text')).write([record])).toThrow('full');
    expect(readFileSync(path, 'utf8')).toBe(
      '1970-01-01T00:00:00.000Z error procedure="p" parameters={"a":"<"} message="two\\nlines" number=50000 stack=["p line 1","batch line 2"]\n',
    );
    expect(formatRecord(record, 'xml')).toContain(
      '<parameters><a>&lt;</a></parameters><message>two&#x0A;lines</message>',
    );
  });

  it('flushes a buffer by size, by interval, on demand and on close', () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const sizes = [];
    const sink = bufferedSink({ write: ({ length }) => sizes.push(length) }, { size: 3, intervalMs: 100 });
    for (let count = 0; count < 4; count++) sink.write([record]);
    expect(sizes).toEqual([3]);
    vi.advanceTimersByTime(100);
    sink.write([record, record]);
    sink.flush();
    sink.write([record]);
    sink.close();
    expect(sizes).toEqual([3, 1, 2, 1]);
  });
});
