import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';
import { describeScripts, inDialect, mysqlConnector } from '@rowhouse/test-support/sql-scripts';
import { createConnection } from 'mysql2/promise';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { startSqlServer } from '../src/index.ts';

const faults = [];
const start = (more = {}) =>
  startSqlServer(
    { dataDir: scratchFolder(), host: '127.0.0.1', port: 0, user: 'root', password: '', ...more },
    (fault) => faults.push(fault),
  );
const server = await start();
afterAll(async () => {
  await server.close();
  expect(faults).toEqual([]);
});

async function connect({ port }, setup = '', more = {}) {
  const client = await createConnection({
    host: '127.0.0.1',
    port,
    user: 'root',
    multipleStatements: true,
    dateStrings: true,
    ...more,
  });
  onTestFinished(() => client.destroy());
  await client.query(`${setup} SET @@dialect = 'tsql'`);
  return Object.assign(async (sql) => (await client.query(sql))[0], { client });
}

// The scripts that run in memory must hold on repositories and over the wire too. One of them sends several MySQL statements at once.
describeScripts(
  join(import.meta.dirname, '../../../libs/procedural/test/tsql/scripts'),
  inDialect('tsql', mysqlConnector(server.port, { multipleStatements: true })),
);

it('gives a driver counts, identities, parameters and PRINT, and a way back to MySQL', async () => {
  const run = await connect(server, 'CREATE DATABASE driver; USE driver;');
  expect(
    await run("CREATE TABLE t (id INT IDENTITY(7, 1), s NVARCHAR(9)); INSERT t VALUES ('a'), ('b'); PRINT 'made'"),
  ).toMatchObject({ affectedRows: 2, insertId: 8 });
  expect(await run('SHOW WARNINGS')).toEqual([{ Level: 'Note', Code: 1642, Message: 'made' }]);
  expect(await run('SET NOCOUNT ON; UPDATE t SET s = s')).toMatchObject({ affectedRows: 0 });
  const [rows] = await run.client.execute("SELECT TOP (?) id, '?' + ? AS s FROM t WHERE s = ?", [1, "'; --", 'B']);
  expect(rows).toEqual([{ id: 8, s: "?'; --" }]);
  await run.client.beginTransaction();
  await run('DELETE t');
  await run.client.rollback();
  await run("SET @@dialect = 'mysql'");
  expect(await run('SELECT COUNT(*) / 4 AS n FROM `t` LIMIT 1')).toEqual([{ n: '0.5000' }]);
});

it('keeps a routine on its branch, and reads history', async () => {
  const run = await connect(server, 'CREATE DATABASE branches; USE branches;');
  await run('CREATE PROC p AS SELECT 1 AS version');
  await run(
    "CREATE TABLE t (n INT PRIMARY KEY); INSERT t VALUES (1); EXEC dolt_commit '-Am', 'first'; EXEC dolt_checkout '-b', 'next'",
  );
  await run('ALTER PROC p AS SELECT 2 AS version');
  await run("BEGIN TRAN; INSERT t VALUES (2); EXEC dolt_commit '-Am', 'second'; IF @@TRANCOUNT > 0 COMMIT");
  expect(await run('EXEC p')).toEqual([{ version: 2 }]);
  expect(
    await run(
      "SELECT TOP 1 message, active_branch() AS branch, (SELECT COUNT(*) FROM t FOR SYSTEM_TIME AS OF 'main') AS n FROM dolt_log",
    ),
  ).toEqual([{ message: 'second', branch: 'next', n: 1 }]);
  expect(await run("SELECT to_definition FROM dolt_diff('main', 'next', 'rowhouse_routines')")).toEqual([
    { to_definition: 'ALTER PROC p AS SELECT 2 AS version' },
  ]);
  await run('CREATE PROC report AS SELECT * INTO #copy FROM t; SELECT COUNT(*) AS n FROM #copy');
  await run("SET @@dialect = 'mysql'");
  expect(await run("CALL report() AS OF 'main'")).toEqual([{ n: 1 }]);
  await run("CALL dolt_checkout('main'); SET @@dialect = 'tsql'");
  expect(await run('EXEC p')).toEqual([{ version: 1 }]);
});

it("gives a routine only its caller's rights, and keeps ## tables to one user and database", async () => {
  const owner = await connect(
    server,
    `CREATE DATABASE guarded; CREATE DATABASE beside; USE guarded; CREATE TABLE secret (n INT); CREATE TABLE shown (n INT);
     CREATE USER guest; GRANT EXECUTE, CREATE TEMPORARY TABLES ON guarded.* TO guest; GRANT SELECT ON guarded.shown TO guest;`,
  );
  await owner('CREATE PROC peek AS SELECT * FROM secret');
  await owner('CREATE VIEW through AS SELECT * FROM secret');
  await owner('CREATE TABLE ##shared (n INT); INSERT ##shared VALUES (1)');
  const guest = await connect(server, 'USE guarded;', { user: 'guest' });
  const refused = [
    'EXEC peek',
    'SELECT * FROM through',
    "EXEC ('DELETE shown')",
    'INSERT secret VALUES (1)',
    'MERGE shown USING (SELECT 1 AS n) s ON 1 = 0 WHEN NOT MATCHED THEN INSERT VALUES (1);',
    'DROP PROC peek',
    'CREATE PROC mine AS SELECT 1',
    'SELECT * FROM beside.dbo.t',
    'SELECT * INTO copy FROM shown',
    'TRUNCATE TABLE shown',
  ];
  for (const sql of refused) await expect(guest(sql), sql).rejects.toMatchObject({ errno: 229 });
  expect(await guest('SELECT * INTO #own FROM shown; SELECT COUNT(*) AS n FROM #own')).toEqual([{ n: 0 }]);
  expect(await guest("SELECT OBJECT_DEFINITION(OBJECT_ID('peek')) AS text")).toEqual([{ text: null }]);
  await expect(guest('SELECT * FROM ##shared')).rejects.toMatchObject({ errno: 208 });
  const elsewhere = await connect(server, 'USE beside;');
  await expect(elsewhere('SELECT * FROM ##shared')).rejects.toMatchObject({ errno: 208 });
  expect(await elsewhere('USE guarded; SELECT * FROM ##shared')).toEqual([{ n: 1 }]);
  await owner.client.end();
  await expect.poll(() => elsewhere("SELECT OBJECT_ID('tempdb..##shared') AS id")).toEqual([{ id: null }]);
});

it('reports a lost conflict as a deadlock', async () => {
  const first = await connect(
    server,
    'CREATE DATABASE contended; USE contended; CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0);',
  );
  const second = await connect(server, 'USE contended;');
  await first('BEGIN TRAN; UPDATE t SET n = 1');
  await second('UPDATE t SET n = 2');
  expect(
    await first('BEGIN TRY COMMIT END TRY BEGIN CATCH SELECT ERROR_NUMBER() AS n, @@TRANCOUNT AS depth END CATCH'),
  ).toEqual([{ n: 1205, depth: 0 }]);
});

it('makes a read with UPDLOCK wait its turn, where writers take turns', async () => {
  const serial = await start({ transactions: 'serial' });
  onTestFinished(serial.close);
  const first = await connect(serial, 'CREATE DATABASE d; USE d; CREATE TABLE t (n INT);');
  const second = await connect(serial, 'USE d;');
  const upsert = `BEGIN TRAN; IF NOT EXISTS (SELECT * FROM t WITH (UPDLOCK, HOLDLOCK)) BEGIN WAITFOR DELAY '00:00:00.05'; INSERT t VALUES (1) END
    ELSE UPDATE t SET n += 1; COMMIT`;
  await Promise.all([first(upsert), second(upsert)]);
  expect(await first('SELECT n FROM t')).toEqual([{ n: 2 }]);
});

it('loses no increment that runs by itself', async () => {
  const first = await connect(
    server,
    'CREATE DATABASE counting; USE counting; CREATE TABLE t (id INT PRIMARY KEY, n INT); INSERT INTO t VALUES (1, 0), (2, 0);',
  );
  const second = await connect(server, 'USE counting;');
  const loop = (step) => `DECLARE @i INT = 0; WHILE @i < 30 BEGIN UPDATE t SET n += ${step}; SET @i += 1 END`;
  await Promise.all([first(loop(1)), second(loop(100))]);
  expect(await first('SELECT DISTINCT n FROM t')).toEqual([{ n: 3030 }]);
});

it.skipIf(lacks('dolt'))(
  'makes tables that stock dolt reads and writes, and logs errors to the file that it was started with',
  async () => {
    const dataDir = scratchFolder();
    const path = join(scratchFolder(), 'errors.log');
    const own = await start({ dataDir, tsqlErrorLog: { path } });
    const run = await connect(own, 'CREATE DATABASE shop; USE shop;');
    await run(`CREATE TABLE sales.item (
    id INT IDENTITY(10, 5) PRIMARY KEY, code NVARCHAR(9) NOT NULL UNIQUE CHECK (code LIKE '[a-z]%' AND LEN(code) > 1), price MONEY DEFAULT 1.5 CHECK (price BETWEEN 0 AND 9),
    qty TINYINT DEFAULT 3, sold BIT DEFAULT 0, guid UNIQUEIDENTIFIER DEFAULT NEWID(), made DATETIME DEFAULT GETDATE(), fine DATETIME2 DEFAULT SYSUTCDATETIME(),
    zoned DATETIMEOFFSET DEFAULT SYSDATETIMEOFFSET(), due DATE DEFAULT DATEADD(day, 1, GETDATE()), who SYSNAME DEFAULT SUSER_SNAME(), note NVARCHAR(MAX) DEFAULT N'-', doc XML, clock TIME(0),
    total AS qty * price PERSISTED, label AS code + '/' + CAST(qty / 2 AS VARCHAR(5)))`);
    await run("CREATE PROC fails @n INT AS\nTHROW 50001, 'no', 1");
    await run("INSERT sales.item (code, doc, clock) VALUES ('ab', '<a/>', '10:20'); EXEC dolt_commit '-Am', 'items'");
    await expect(run('EXEC fails 4')).rejects.toThrow('no (in procedure fails, line 2)');
    await own.close();
    expect(JSON.parse(readFileSync(path, 'utf8'))).toMatchObject({
      procedure: 'fails',
      parameters: { n: '4' },
      number: 50001,
      line: 2,
    });

    const dolt = new Dolt();
    const folder = join(dataDir, 'shop');
    await dolt.sql(folder, "INSERT INTO `sales.item` (code) VALUES ('cd')");
    await expect(dolt.sql(folder, "INSERT INTO `sales.item` (code) VALUES ('1x')")).rejects.toThrow(
      /check constraint/i,
    );
    expect(
      await dolt.query(
        folder,
        "SELECT code, label, total, length(guid) AS guid FROM `sales.item` WHERE code IN ('AB', 'cd') ORDER BY id",
      ),
    ).toEqual([
      { code: 'ab', label: 'ab/1', total: '4.5000', guid: 36 },
      { code: 'cd', label: 'cd/1', total: '4.5000', guid: 36 },
    ]);
    expect(await dolt.query(folder, 'SELECT dialect, name FROM rowhouse_routines')).toEqual([
      { dialect: 'tsql', name: 'fails' },
    ]);

    const again = await start({ dataDir });
    onTestFinished(again.close);
    const read = await connect(again, 'USE shop;');
    expect(
      await read(
        "INSERT sales.item (code) VALUES ('ef'); SELECT id, DATEPART(tz, zoned) AS tz, CAST(price AS VARCHAR) AS price, CAST(clock AS VARCHAR) AS clock FROM sales.item ORDER BY id",
      ),
    ).toEqual([
      { id: 10, tz: 0, price: '1.50', clock: '10:20:00' },
      { id: 11, tz: 0, price: '1.50', clock: null },
      { id: 15, tz: 0, price: '1.50', clock: null },
    ]);
  },
);
