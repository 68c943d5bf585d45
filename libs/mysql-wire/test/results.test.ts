import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { startServer } from './server.ts';

const EXACT = { supportBigNumbers: true, bigNumberStrings: true, dateStrings: true, jsonStrings: true };

const SAMPLES = [
  ['tinyint', -128],
  ['smallint unsigned', 65535],
  ['mediumint', -8388608],
  ['int unsigned', 4294967295],
  ['bigint', '-9223372036854775808'],
  ['bigint', '-5000000000'],
  ['bigint unsigned', '18446744073709551615'],
  ['decimal(30,10)', '-12345678901234567890.0123456789'],
  ['float', 1.5],
  ['double', -1e300],
  ['year', 2155],
  ['date', '1000-01-01'],
  ['datetime(6)', '9999-12-31 23:59:59.999999'],
  ['timestamp', '2024-02-29 12:00:01'],
  ['time(3)', '-100:02:03.456'],
  ['varchar(20)', 'naïve 日本語 😀'],
  ['varchar(20)', ''],
  ['blob', Buffer.from([0, 39, 92, 128, 255])],
  ["enum('a','b')", 'b'],
  ["set('a','b','c')", 'a,c'],
  ['json', '{"n": 12345678901234567890123}'],
];

it.each(['query', 'execute'])('carries every type exactly, and NULL in each place, through %s', async (method) => {
  const client = await (await startServer()).connect({ ...EXACT, rowsAsArray: true });
  await client.query(`CREATE TABLE t (${SAMPLES.map(([type], i) => `c${i} ${type} NULL`)})`);
  const values = SAMPLES.map(([, value]) => value);
  const rows = [values, ...values.map((_, i) => values.with(i, null))];
  for (const row of rows) await client[method](`INSERT INTO t VALUES (${row.map(() => '?')})`, row);
  expect((await client[method]('SELECT * FROM t'))[0]).toEqual(rows);
});

it('pads a ZEROFILL column, and flags it', async () => {
  const client = await (await startServer()).connect();
  await client.query('CREATE TABLE t (zip int(5) ZEROFILL) SELECT 501 AS zip');
  const [rows, [field]] = await client.query({ sql: 'SELECT zip FROM t', typeCast: (cell) => cell.string() });
  expect([rows, field.columnLength, field.flags & 64]).toEqual([[{ zip: '00501' }], 5, 64]);
});

it('reports ids and counts', async () => {
  const server = await startServer();
  const [found, changed] = [await server.connect(), await server.connect({ flags: ['-FOUND_ROWS'] })];
  await found.query('CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, v int) AUTO_INCREMENT = 300');
  expect((await found.query('INSERT INTO t (v) VALUES (1), (2)'))[0]).toMatchObject({ insertId: 300, affectedRows: 2 });
  expect((await found.query('UPDATE t SET v = 2'))[0]).toMatchObject({ affectedRows: 2, changedRows: 1 });
  expect((await changed.query('UPDATE t SET v = 2'))[0]).toMatchObject({ affectedRows: 0 });
});

it('answers a script with each result, up to the first error, and only when the client asked for scripts', async () => {
  const server = await startServer();
  const client = await server.connect({ multipleStatements: true });
  const [results] = await client.query(
    'CREATE TABLE t (a int); SELECT 1 AS a; INSERT INTO t VALUES (1); SELECT a FROM t WHERE a > 1',
  );
  expect(results).toMatchObject([{ affectedRows: 0 }, [{ a: 1 }], { affectedRows: 1 }, []]);
  await expect(client.query('SELECT 1; INSERT INTO t VALUES (2); SELECT nothing; DELETE FROM t')).rejects.toMatchObject(
    { errno: 1054 },
  );
  const plain = await server.connect();
  await expect(plain.query('SELECT 1; DELETE FROM t')).rejects.toMatchObject({ errno: 1064 });
  expect((await plain.query('SELECT a FROM t'))[0]).toEqual([{ a: 1 }, { a: 2 }]);
});

it.each([2 ** 24 - 6, 2 ** 24 - 5, 2 ** 24 + 100])('splits and joins a value of %i bytes', async (length) => {
  const client = await (await startServer()).connect();
  const text = 'x'.repeat(length);
  const [[{ echoed }]] = await client.execute('SELECT ? AS echoed', [text]);
  expect(echoed === text).toBe(true);
  expect((await client.query(`SELECT REPEAT('x', ${length}) AS v`))[0][0].v === text).toBe(true);
});

it('speaks the character set that the client chose', async () => {
  const client = await (await startServer()).connect({ charset: 'latin1_swedish_ci' });
  const [[row]] = await client.query({
    sql: "SELECT 'é' AS v, CHAR_LENGTH('é') AS n",
    typeCast: (field) => field.buffer(),
  });
  expect(row).toEqual({ v: Buffer.of(0xe9), n: Buffer.from('1') });
});

it('forgets variables and open transactions when the user changes', async () => {
  const client = await (await startServer()).connect();
  for (const sql of ['CREATE TABLE t (a int)', 'SET @v = 1', 'BEGIN', 'INSERT INTO t VALUES (1)'])
    await client.query(sql);
  await client.changeUser({ user: 'other' });
  expect((await client.query('SELECT @v AS v, USER() AS user, COUNT(*) AS n FROM t'))[0]).toEqual([
    { v: null, user: 'other@localhost', n: 0 },
  ]);
});

const CSV = 'id,name,note\r\n1,"a,""b""\r\nc",\\N\r\n2,é,NULL\r\n3,"NULL",x\\ty';
const LOADED = [
  [1, 'a,"b"\r\nc', null],
  [2, 'é', null],
  [3, 'NULL', 'x\ty'],
];
const LOAD = `LOAD DATA LOCAL INFILE 'f' INTO TABLE t FIELDS TERMINATED BY ',' ENCLOSED BY '"' LINES TERMINATED BY '\\r\\n' IGNORE 1 LINES`;

it.each([
  ['whole', [Buffer.from(CSV)]],
  ['a byte at a time', [...Buffer.from(CSV)].map((byte) => Buffer.of(byte))],
  ['with a byte order mark', [Buffer.from(`\ufeff${CSV}`)]],
  ['in UTF-16', [Buffer.from(`\ufeff${CSV}`, 'utf16le')]],
])("loads the client's file, sent %s", async (_, pieces) => {
  const client = await (await startServer()).connect({ rowsAsArray: true });
  await client.query('CREATE TABLE t (id int, name text, note text)');
  await client.query({ sql: LOAD, infileStreamFactory: () => Readable.from(pieces) });
  expect((await client.query('SELECT * FROM t'))[0]).toEqual(LOADED);
});

it('loads nothing from a file in another encoding, says why, and keeps the connection', async () => {
  const client = await (await startServer()).connect({ rowsAsArray: true });
  await client.query('CREATE TABLE t (id int, name text, note text)');
  const infileStreamFactory = () => Readable.from([Buffer.from(CSV, 'latin1')]);
  await expect(client.query({ sql: LOAD, infileStreamFactory })).rejects.toThrow(/row 2.*CHARACTER SET latin1/);
  await client.query({ sql: LOAD.replace('TABLE t', 'TABLE t CHARACTER SET latin1'), infileStreamFactory });
  expect((await client.query('SELECT * FROM t'))[0]).toEqual(LOADED);
  await expect(client.query(LOAD.replace('LOCAL ', ''))).rejects.toMatchObject({ errno: 1290 });
});
