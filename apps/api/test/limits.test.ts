// Each refusal here comes from a worker that has 150 MB, within the few seconds that these settings allow.
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { startHostedSql } from '@rowhouse/db/hosted';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { createConnection } from 'mysql2/promise';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ZipFile } from 'yazl';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { importFile, into } from './uploading.ts';

const instance = await startInstance({
  ROWHOUSE_WORKER_MEMORY_MB: '150',
  ROWHOUSE_QUERY_TIMEOUT_SECONDS: '20',
  ROWHOUSE_JOB_TIMEOUT_SECONDS: '30',
  ROWHOUSE_BODY_MB: '1',
  ROWHOUSE_SQL_CONNECTIONS: '2',
  ROWHOUSE_REQUESTS_PER_MINUTE: '60',
  ROWHOUSE_TRUST_PROXY: 'true',
  ROWHOUSE_LOG_LEVEL: 'silent',
});
const { admin, anonymous, platform } = instance;
const db = await admin.database('shop', FRUIT);

const listOf = (length: number, item: (at: number) => string): string =>
  Array.from({ length }, (_, at) => item(at)).join(', ');
const HOARD_BUFFERS = `SET ${listOf(60, (at) => `@v${at} = REPEAT(_binary 'x', 10000000 + ${at})`)}; SELECT SLEEP(5)`;

describe("a visitor's query", () => {
  it.each([
    ['nests brackets', `SELECT ${'('.repeat(100_000)}1${')'.repeat(100_000)}`, /nested too deeply/],
    ['nests subqueries', `SELECT ${'(SELECT '.repeat(5000)}1${')'.repeat(5000)}`, /nested too deeply/],
    ['nests JSON', "SELECT CAST(REPEAT('[', 1000000) AS JSON)", /exceeds the maximum depth/],
    [
      'recurses without end',
      'WITH RECURSIVE r AS (SELECT 1 UNION ALL SELECT * FROM r) SELECT COUNT(*) FROM r',
      /aborted after 1001/,
    ],
    [
      'backtracks',
      "SELECT CONCAT(REPEAT('a', 60), '!') REGEXP '^(?=a)(a+)+$'",
      /Timeout exceeded in regular expression/,
    ],
    ['has a long run of spaces', `CREATE TABLE t (e ENUM('${' '.repeat(900_000)}x'))`, /changes data/],
    ['has a huge pattern', "SELECT 'a' REGEXP REPEAT('a', 20000)", /exceeds limits on size/],
    ['hoards buffers', HOARD_BUFFERS, /more than the 150 MB.*ROWHOUSE_WORKER_MEMORY_MB/],
    [
      'makes huge strings',
      `SET max_allowed_packet = 1073741824; SELECT ${listOf(4, (at) => `UPPER(REPEAT('x', 200000000 + ${at}))`)}`,
      /more than the 150 MB/,
    ],
  ])('is refused if it %s, and the next is answered', async (_, q, refusal) => {
    const { body } = await anonymous.send('POST', `${db}/sql`, { q });
    expect(body.detail ?? body.data.message).toMatch(refusal);
    expect(await anonymous.rows(db, 'SELECT COUNT(*) FROM fruit')).toEqual([['3']]);
  });

  it('is answered in linear time for a pattern that would make a backtracking matcher explode', async () => {
    expect(
      await anonymous.rows(
        db,
        "SELECT CONCAT(REPEAT('a', 5000), '!') REGEXP '^(a+)+$', REPEAT('a', 99) LIKE CONCAT(REPEAT('%a', 40), '%b')",
      ),
    ).toEqual([['0', '0']]);
  });

  it.each(['postgres', 'tsql'])('is refused if it nests brackets in %s', async (dialect) => {
    const q = `SELECT ${'('.repeat(100_000)}1${')'.repeat(100_000)}`;
    expect(await anonymous.post(`${db}/sql`, { q, dialect })).toMatchObject({
      status: 'error',
      message: expect.stringMatching(/nest|deep|depth/i),
    });
  });

  it('gets no more time than the limit, whatever it asks for', async () => {
    const { queryTimeoutMs } = platform.config.limits;
    Object.assign(platform.config.limits, { queryTimeoutMs: 100 });
    onTestFinished(() => void Object.assign(platform.config.limits, { queryTimeoutMs }));
    const answer = await anonymous.post(`${db}/sql`, {
      q: 'SET max_execution_time = 0; SELECT SLEEP(100)',
      timeout_ms: 1_000_000,
    });
    expect(answer).toMatchObject({ status: 'timeout', message: expect.stringContaining('0.1 s') });
  });
});

describe('an import that unpacks to hundreds of megabytes', () => {
  const blank = Buffer.alloc(70 * 2 ** 20, ' ');
  const packed = gzipSync(blank, { level: 4 });

  function workbook(): Promise<Buffer> {
    const zip = new ZipFile();
    for (const sheet of [1, 2]) zip.addBuffer(blank, `xl/worksheets/sheet${sheet}.xml`, { compressionLevel: 4 });
    zip.end();
    return buffer(zip.outputStream);
  }

  function parquet(): Buffer {
    const columnData = [{ name: 'blank', data: [blank, blank], type: 'BYTE_ARRAY', encoding: 'PLAIN' } as const];
    const compressors = { GZIP: (bytes: Uint8Array) => gzipSync(bytes, { level: 4 }) };
    return Buffer.from(
      parquetWriteBuffer({ columnData: columnData as never, codec: 'GZIP', compressors, statistics: false }),
    );
  }

  it.each([
    ['rows.csv.gz', () => Buffer.concat(Array(50).fill(packed))],
    ['dump.sql.gz', () => Buffer.concat(Array(50).fill(packed))],
    ['rows.xlsx', workbook],
    ['rows.parquet', parquet],
  ])('is refused: %s', async (name, make) => {
    const { error } = await importFile(
      admin,
      db,
      name,
      await make(),
      name.includes('sql') ? {} : into('bomb', 'create'),
    );
    expect(error.detail).toMatch(/unpacks to over 200 times its size.*ROWHOUSE_IMPORT_EXPANSION/);
  });
});

it('refuses a body that is too large or too deep, but not brackets in a string', async () => {
  const refusal = (body: string) => admin.refusal('POST', `${db}/sql`, body);
  expect(await refusal(JSON.stringify({ q: 'x'.repeat(2 ** 20) }))).toMatch(/^413 .*ROWHOUSE_BODY_MB/);
  expect(await refusal(`{"q": ${'['.repeat(400_000)}${']'.repeat(400_000)}}`)).toMatch(
    /^400 The JSON is nested over 100 deep/,
  );
  expect(await admin.rows(db, `SELECT LENGTH('\\\\"${'['.repeat(200)}')`)).toEqual([['202']]);
  expect(await anonymous.refusal('POST', '/oauth/token', 'x'.repeat(300_000))).toMatch(/^400/);
});

it("counts each address's requests, with a wrong token too, and believes only the nearest proxy", async () => {
  const from = (chain: string, more = {}) =>
    instance.client({ 'x-forwarded-for': chain, ...more }).send('GET', '/healthz');
  for (let sent = 0; sent < 60; sent++)
    await from(`192.0.2.${sent}, 203.0.113.1`, sent % 2 ? { authorization: 'wrong' } : {});
  const refused = await from('203.0.113.1');
  expect([refused.status, Number(refused.headers.get('retry-after')) > 0]).toEqual([429, true]);
  expect((await from('203.0.113.2')).status).toBe(200);
});

it('limits connections to the SQL port, and starts it again when they outgrow its memory', async () => {
  const server = await startHostedSql(platform, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  const password = admin.headers.authorization.slice('Bearer '.length);
  const connect = async () =>
    (
      await createConnection({
        host: '127.0.0.1',
        port: server.port,
        user: 'admin',
        password,
        allowPublicKeyRetrieval: true,
        multipleStatements: true,
      })
    ).on('error', () => {});
  const [greedy] = [await connect(), await connect()];
  await expect(connect()).rejects.toMatchObject({ errno: 1040 });
  await expect(greedy.query(HOARD_BUFFERS)).rejects.toMatchObject({ fatal: true });
  await expect
    .poll(async () => (await connect()).end().then(() => 'up'), { timeout: 30_000, interval: 200 })
    .toBe('up');
});
