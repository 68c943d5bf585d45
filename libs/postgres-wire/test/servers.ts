import { once } from 'node:events';
import { connect } from 'node:net';
import { storedPrograms } from '@rowhouse/procedural';
import { Engine, MemorySource } from '@rowhouse/sql';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { listenPostgres } from '../src/index.ts';
import { MessageStream } from '../src/message-stream.ts';

/** A server with an empty database `d`, which ends with the test. The test fails if the server reports a fault. */
export async function startServer({ variables, ...options } = {}) {
  const engine = new Engine({ source: new MemorySource(), programs: storedPrograms, variables });
  await engine.openSession().query('CREATE DATABASE d');
  const faults = [];
  const listen = { host: '127.0.0.1', port: 0 };
  const server = await listenPostgres({
    engine,
    checkPassword: () => ({}),
    listen,
    onFault: (fault) => faults.push(fault),
    ...options,
  });
  onTestFinished(async () => {
    await server.close(0);
    if (faults.length > 0) throw faults[0];
  });
  async function connectClient(more = {}) {
    const client = new pg.Client({ ...listen, port: server.port, user: 'root', database: 'd', ...more });
    await client.on('error', () => {}).connect();
    return client;
  }
  return { ...server, engine, connect: connectClient };
}

const REPLIES = {
  C: (body) => body.text(),
  Z: (body) => body.letter(),
  t: (body) => body.list(() => body.int32()).join(),
  d: (body) => body.bytes(body.remaining).toString(),
  D: (body) => body.list(() => body.value()?.toString('latin1') ?? 'NULL').join('|'),
  T: (body) =>
    body
      .list(() => [body.text(), body.bytes(6) && body.int32(), body.int16(), body.bytes(4) && body.int16()].join(':'))
      .join(),
  E: (body) => /\0C(\w{5})\0/.exec(body.bytes(body.remaining).toString())[1],
};

/** Speaks the protocol a message at a time, and gives each reply as a line. */
export async function rawClient(port, database) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  onTestFinished(() => void socket.destroy());
  const stream = new MessageStream(socket, () => {});
  const { writer } = stream;
  const client = {
    socket,
    take: () => writer.take(),
    query: (sql) => client.send('Q', () => writer.text(sql)),
    parse: (name, sql, oids = []) =>
      client.send('P', () => oids.reduce((to, oid) => to.int32(oid), writer.text(name).text(sql).int16(oids.length))),
    bind: (portal, name, values = [], { binaryIn = 0, binaryOut = 0 } = {}) =>
      client.send('B', () => {
        writer.text(portal).text(name).int16(1).int16(binaryIn).int16(values.length);
        for (const value of values) writer.value(value);
        writer.int16(1).int16(binaryOut);
      }),
    describe: (kind, name) => client.send('D', () => writer.letter(kind).text(name)),
    execute: (portal, count = 0) => client.send('E', () => writer.text(portal).int32(count)),
    close: (kind, name) => client.send('C', () => writer.letter(kind).text(name)),
    sync: () => client.send('S').replies(),
    send(type, fill = () => {}) {
      writer.begin(type);
      fill(writer);
      writer.end();
      return client;
    },
    async replies(last = 'Z') {
      void stream.flush();
      const lines = [];
      for (let type = ''; type !== last; ) {
        const message = await stream.read();
        ({ type } = message);
        if (type === 'K') client.key = message.body.bytes(8);
        if (!'SKRN'.includes(type)) lines.push(REPLIES[type] ? `${type} ${REPLIES[type](message.body)}` : type);
      }
      return lines;
    },
  };
  writer
    .begin('?')
    .int32(3 << 16)
    .text('user')
    .text('postgres')
    .text('database')
    .text(database)
    .text('')
    .end();
  socket.write(writer.take().subarray(1));
  await client.replies();
  return client;
}
