import { once } from 'node:events';
import { connect } from 'node:net';
import { Random } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { startServer, until } from './server.ts';

const ENDLESS = `WITH RECURSIVE n (v) AS (SELECT 1 UNION ALL SELECT v + 1 FROM n WHERE v < 999)
  SELECT COUNT(*) FROM n a, n b, n c, n d WHERE a.v + b.v + c.v + d.v = 0`;

const isRunning = (server, client) => server.engine.state.sessions.get(client.threadId)?.activity.sql !== undefined;

it.each([ENDLESS, 'SELECT SLEEP(1000)', "SELECT GET_LOCK('held', -1)"])(
  'serves others during, and can kill: %s',
  async (sql) => {
    const server = await startServer();
    const [slow, other] = [await server.connect(), await server.connect()];
    await other.query("SELECT GET_LOCK('held', 0)");
    const outcome = slow.query(sql).catch((error) => error);
    await until(() => isRunning(server, slow));
    expect((await other.query('SELECT 1 AS a'))[0]).toEqual([{ a: 1 }]);
    await other.query(`KILL QUERY ${slow.threadId}`);
    expect(await outcome).toMatchObject({ errno: 1317 });
    expect((await slow.query('SELECT 2 AS a'))[0]).toEqual([{ a: 2 }]);
  },
);

it('ends a query at its deadline', async () => {
  const client = await (await startServer({ variables: { max_execution_time: 20 } })).connect();
  await expect(client.query(ENDLESS)).rejects.toMatchObject({ errno: 3024 });
});

it('stops the query of a client that left, rolls it back and hands on its locks', async () => {
  const server = await startServer();
  const [leaver, waiter] = [await server.connect(), await server.connect()];
  for (const sql of ['CREATE TABLE t (a int)', "DO GET_LOCK('l', 0)", 'BEGIN', 'INSERT INTO t VALUES (1)'])
    await leaver.query(sql);
  const granted = waiter.query("SELECT GET_LOCK('l', -1) AS got");
  leaver.query(ENDLESS).catch(() => {});
  await until(() => isRunning(server, leaver) && isRunning(server, waiter));
  leaver.destroy();
  expect((await granted)[0]).toEqual([{ got: 1 }]);
  await waiter.query('INSERT INTO t VALUES (2)');
  expect((await waiter.query('SELECT a FROM t'))[0]).toEqual([{ a: 2 }]);
});

it('refuses connections and packets past their limits', async () => {
  const server = await startServer({ variables: { max_connections: 1, max_allowed_packet: 4096 } });
  const client = await server.connect();
  await expect(server.connect()).rejects.toMatchObject({ errno: 1040 });
  await expect(client.query(`SELECT '${'x'.repeat(5000)}'`)).rejects.toMatchObject({ errno: 1153 });
});

it('refuses an unknown database at sign-in', async () => {
  await expect((await startServer()).connect({ database: 'nowhere' })).rejects.toMatchObject({ errno: 1049 });
});

function packet(sequence, payload) {
  return Buffer.concat([Buffer.of(payload.length, payload.length >> 8, 0, sequence), payload]);
}

const SIGN_IN = packet(1, Buffer.concat([Buffer.of(0, 0x82, 0, 0), Buffer.alloc(28), Buffer.from('root\0\0')]));

/** Sends the packets and a goodbye, and gives all that the server said. */
async function converse(port, packets) {
  const socket = connect(port, '127.0.0.1');
  const received = [];
  socket.on('data', (chunk) => received.push(chunk)).write(Buffer.concat([...packets, packet(0, Buffer.of(1))]));
  await once(socket, 'end');
  return Buffer.concat(received);
}

it('keeps raw bytes that a dump puts between quotes', async () => {
  const query = Buffer.concat([Buffer.from("\x03SELECT HEX('é"), Buffer.of(0xff, 0xc3), Buffer.from("')")]);
  const said = await converse((await startServer()).port, [SIGN_IN, packet(0, query)]);
  expect(said.toString()).toContain('C3A9FFC3');
});

it.each([1, 2, 3])('survives random packets, before and after sign-in (seed %i)', async (seed) => {
  const random = new Random(seed);
  const server = await startServer();
  const bystander = await server.connect();
  const prepare = packet(0, Buffer.from('\x16SELECT ?, ?'));
  for (let round = 0; round < 150; round++) {
    const noise = random.bytes(random.int(0, 40));
    const type = () => random.pick([0, 1, 3, 4, 5, 8, 10, 11, 12, 246, 253, 99]);
    const execute = Buffer.of(0x17, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, type(), 0, type(), 0, ...noise);
    const command = Buffer.of(random.pick([2, 3, 4, 0x11, 0x16, 0x18, 0x19, 0x1a, 0x1b, 0x1f, 200]), ...noise);
    await converse(
      server.port,
      random.pick([[packet(1, noise)], [SIGN_IN, prepare, packet(0, execute)], [SIGN_IN, packet(0, command)]]),
    );
  }
  expect((await bystander.query('SELECT 1 AS a'))[0]).toEqual([{ a: 1 }]);
});
