import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createSecureContext } from 'node:tls';
import { makeCertificate, Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { rawClient, startServer } from './servers.ts';

const ENDLESS = 'DO $$ BEGIN INSERT INTO t VALUES (1); LOOP END LOOP; END $$';

const running = (server) => [...server.engine.state.sessions.values()].some(({ activity }) => activity.sql);

it("serves node-postgres: types, parameters, notices and an error's fields", async () => {
  const client = await (await startServer()).connect();
  const notices = [];
  client.on('notice', ({ severity, message }) => notices.push(`${severity}: ${message}`));
  await client.query('CREATE TABLE t (id serial PRIMARY KEY, ok boolean, facts jsonb, tags text[], at timestamptz)');
  const row = { ok: true, facts: { a: [1] }, tags: ["it's", 'b,c'], at: new Date('2024-02-29T01:02:03.456Z') };
  const inserted = await client.query(
    'INSERT INTO t (ok, facts, tags, at) VALUES ($1, $2, $3, $4) RETURNING *',
    Object.values(row),
  );
  expect(inserted).toMatchObject({ command: 'INSERT', rowCount: 1, rows: [{ id: 1, ...row }] });
  await expect(
    client.query("DO $$ BEGIN RAISE WARNING 'at %', 1; RAISE 'no' USING ERRCODE = '22023', HINT = 'try'; END $$"),
  ).rejects.toMatchObject({ code: '22023', message: 'no', hint: 'try' });
  expect(notices).toEqual(['WARNING: at 1']);
});

it('lets anyone who signs in connect to postgres, and names a database that is missing', async () => {
  const server = await startServer();
  await expect(server.connect({ database: 'other' })).rejects.toMatchObject({ code: '3D000', severity: 'FATAL' });
  await (await server.connect({ database: 'postgres' })).query('CREATE DATABASE other');
  expect((await (await server.connect({ database: 'other' })).query('SELECT current_database() AS d')).rows).toEqual([
    { d: 'other' },
  ]);
});

it('checks the password, under TLS where that is required', async () => {
  const { certificate, key } = makeCertificate();
  const context = createSecureContext({ cert: readFileSync(certificate), key: readFileSync(key) });
  const checkPassword = ({ tls }, password) => (tls && password === 'right' ? {} : undefined);
  const server = await startServer({ tls: { context, required: true }, checkPassword });
  const ssl = { ca: readFileSync(certificate), servername: 'localhost' };
  await expect(server.connect({ password: 'right' })).rejects.toMatchObject({ code: '28000' });
  await expect(server.connect({ password: 'wrong', ssl })).rejects.toMatchObject({ code: '28P01' });
  expect((await (await server.connect({ password: 'right', ssl })).query('SELECT 1 AS a')).rows).toEqual([{ a: 1 }]);
});

it('cancels an endless block for the right secret only, and undoes it', async () => {
  const server = await startServer();
  const client = await rawClient(server.port, 'd');
  await client.query('CREATE TABLE t (a int)').replies();
  const replies = client.query(ENDLESS).replies();
  await expect.poll(() => running(server)).toBe(true);
  const cancel = (key) =>
    once(
      connect(server.port, '127.0.0.1')
        .resume()
        .end(Buffer.concat([Buffer.from('0000001004d2162e', 'hex'), key])),
      'close',
    );
  await cancel(client.key.map((byte, at) => (at === 7 ? byte ^ 1 : byte)));
  expect((await (await server.connect()).query('SELECT 1 AS a')).rows).toEqual([{ a: 1 }]);
  expect(running(server)).toBe(true);
  await cancel(client.key);
  expect(await replies).toEqual(['E 57014', 'Z I']);
  expect(await client.query('SELECT * FROM t').replies()).toContain('C SELECT 0');
});

it('ends the statement of a client that left, even one that was waiting to be fetched', async () => {
  const server = await startServer();
  const client = await rawClient(server.port, 'd');
  await client
    .parse('', 'SELECT * FROM generate_series(1, 2000000000)')
    .bind('', '')
    .execute('', 1)
    .send('H')
    .replies('s');
  expect(running(server)).toBe(true);
  client.socket.destroy();
  await expect.poll(() => running(server)).toBe(false);
});

it('refuses connections and messages past their limits', async () => {
  const server = await startServer({ variables: { max_connections: 1, max_allowed_packet: 4096 } });
  const client = await server.connect();
  await expect(server.connect()).rejects.toMatchObject({ code: '53300' });
  await expect(client.query(`SELECT '${'x'.repeat(5000)}'`)).rejects.toMatchObject({ code: '08P01' });
});

it.each([1, 2])('outlives damaged messages, without a fault (seed %i)', async (seed) => {
  const server = await startServer();
  const random = new Random(seed);
  for (let round = 0; round < Number(process.env.ROWHOUSE_FUZZ_ROUNDS ?? 100); round++) {
    const client = await rawClient(server.port, 'd');
    const type = random.pick(['int4', 'numeric', 'int4[]', 'timestamp', 'interval', 'jsonb', 'text']);
    const value = Buffer.from(
      Array.from({ length: random.pick([4, 8, 10, 16, 28]) }, () => random.pick([0, 0, 0, 1, 255])),
    );
    client
      .parse('', `SELECT $1::${type}`)
      .bind('', '', [value], { binaryIn: 1, binaryOut: 1 })
      .describe('P', '')
      .execute('', 1)
      .send('S');
    const bytes = client.take();
    if (round % 2) bytes[random.int(0, bytes.length - 1)] = random.int(0, 255);
    await once(client.socket.end(bytes), 'close');
  }
  expect((await (await server.connect()).query('SELECT 1 AS a')).rows).toEqual([{ a: 1 }]);
});
