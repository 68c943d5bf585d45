// Each exchange is held with Rowhouse and with PostgreSQL, and the replies must be the same.
import { lacks, startPostgres } from '@rowhouse/test-support';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { rawClient, startServer } from './servers.ts';

const SERIES = 'SELECT n FROM generate_series(1, 3000) n';
const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, name text)';

const VALUES = {
  bool: ['t', 'f'],
  int2: ['-32768'],
  int4: ['2147483647'],
  int8: ['-9223372036854775808'],
  float4: ['0.1'],
  float8: ['-1.5e300'],
  numeric: ['0', '0.00', '-12345.678', '0.00001', '100000000', '1000.0001'],
  text: ['', 'é😀'],
  varchar: ['a'],
  bytea: ['\\x00ff'],
  uuid: ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
  jsonb: ['{"a": [1, null]}'],
  date: ['1999-12-31', '2024-02-29'],
  time: ['23:59:59.5'],
  timestamp: ['1969-07-20 20:17:40.000001', '2024-01-01'],
  timestamptz: ['2024-06-01 12:00:00+00'],
  interval: ['1 year 2 mons -3 days 04:05:06.7', '-00:00:01', '0'],
  'int4[]': ['{}', '{1,NULL,3}'],
  'text[]': [String.raw`{"a,b","\"\\",NULL,"NULL",""}`],
};

const EXCHANGES = {
  'several statements in one query are one transaction': async (c) => [
    await c.query(`${TABLE}; INSERT INTO t VALUES (1, 'a'), (2, NULL); SELECT * FROM t ORDER BY id`).replies(),
    await c.query("INSERT INTO t VALUES (3, 'c'); INSERT INTO t VALUES (1, 'again'); SELECT 1").replies(),
    await c.query("UPDATE t SET name = 'x'; SELEC").replies(),
    await c.query(' -- nothing').replies(),
    await c.query('DELETE FROM t RETURNING id').replies(),
  ],
  'a failed transaction refuses all but its end': async (c) => [
    await c.query('BEGIN').replies(),
    await c.query('SELECT 1 / 0').replies(),
    await c.query('SELECT 1').replies(),
    await c.query('COMMIT').replies(),
  ],
  'a prepared statement is described, and run again': async (c) => [
    await c.query(TABLE).replies(),
    await c.parse('put', 'INSERT INTO t VALUES ($1, $2)').describe('S', 'put').sync(),
    await c.bind('', 'put', ['1', 'a']).execute('').bind('', 'put', ['2', null]).describe('P', '').execute('').sync(),
    await c.parse('', 'SELECT name, id + $1 AS sum FROM t WHERE id = $2', [20]).describe('S', '').sync(),
    await c.bind('', '', ['5', '1']).describe('P', '').execute('').sync(),
    await c.parse('', '').bind('', '').describe('P', '').execute('').sync(),
  ],
  'an error passes over the rest of a pipeline, and undoes its start': async (c) => [
    await c.query(TABLE).replies(),
    await c.parse('put', 'INSERT INTO t VALUES ($1)').sync(),
    await ['1', '1', '2'].reduce((to, id) => to.bind('', 'put', [id]).execute(''), c).sync(),
    await c.bind('', 'put', ['3']).execute('').bind('', 'put', []).sync(),
    await c.parse('put', 'SELECT 1').sync(),
    await c.parse('', 'SELECT 1; SELECT 2').sync(),
    await c.execute('none').sync(),
    await c.close('S', 'put').bind('', 'put', ['4']).sync(),
    await c.query('SELECT count(*) FROM t').replies(),
  ],
  'rows are fetched a few at a time, with other statements between': async (c) => [
    await c.parse('', SERIES).bind('', '').execute('', 2).send('H').replies('s'),
    await c.execute('', 1).close('P', '').sync(),
    await c.query('BEGIN').replies(),
    await c.parse('s', SERIES).bind('a', 's').bind('b', 's').execute('a', 1).sync(),
    await c.execute('b', 2).execute('a', 2).sync(),
    await c.query('SELECT 0 AS between').replies(),
    await c.execute('a').execute('a').sync(),
    await c.query('COMMIT').replies(),
    await c.execute('b').sync(),
  ],
  'a declared cursor is described as a portal': async (c) => [
    await c.query(`BEGIN; DECLARE "a""b" CURSOR FOR ${SERIES}`).replies(),
    await c.describe('P', 'a"b').sync(),
    await c.describe('P', 'none').sync(),
  ],
  'a statement whose table changed shape is refused': async (c) => [
    await c.query(TABLE).replies(),
    await c.parse('all', 'SELECT * FROM t').sync(),
    await c.query('ALTER TABLE t ADD COLUMN more int').replies(),
    // PostgreSQL notices at Bind, and Rowhouse at Execute.
    (await c.bind('', 'all').execute('').sync()).slice(-2),
  ],
  'rows are copied in and out, and a copy that fails leaves none': async (c) => {
    const data = (text) => c.send('d', (writer) => writer.bytes(text));
    return [
      await c.query(TABLE).replies(),
      await c.query('COPY t FROM STDIN').replies('G'),
      await (data('1\ta\n2\t') && data('\\N\n')).send('c').replies(),
      await c.query('COPY t FROM STDIN').replies('G'),
      await (data('3\tc\nx\td\n') && data('4\te\n')).send('c').replies(),
      await c.query('COPY t FROM STDIN').replies('G'),
      await data('5\tf\n')
        .send('f', (writer) => writer.text('gave up'))
        .replies(),
      await c.query('COPY t TO STDOUT WITH (FORMAT csv)').replies(),
    ];
  },
  'values travel in binary, both ways': async (c) => {
    const replies = [];
    for (const [type, texts] of Object.entries(VALUES)) {
      for (const text of texts) {
        const sent = await c
          .parse('', `SELECT $1::${type} AS v`)
          .bind('', '', [text], { binaryOut: 1 })
          .describe('P', '')
          .execute('')
          .sync();
        const bytes = Buffer.from(sent.find((line) => line.startsWith('D'))?.slice(2) ?? '', 'latin1');
        replies.push(sent, await c.bind('', '', [bytes], { binaryIn: 1 }).execute('').sync());
      }
    }
    return replies;
  },
};

describe.skipIf(lacks('initdb'))('as PostgreSQL', () => {
  let postgres = null;
  beforeAll(async () => {
    postgres = await startPostgres(['fsync=off']);
  });
  afterAll(() => postgres.stop());

  it.each(Object.entries(EXCHANGES))('%s', async (_, exchange) => {
    const theirs = await rawClient(postgres.port, 'postgres');
    await theirs.query('DROP TABLE IF EXISTS t').replies();
    const ours = await rawClient((await startServer()).port, 'd');
    expect(await exchange(ours)).toEqual(await exchange(theirs));
  });
});
