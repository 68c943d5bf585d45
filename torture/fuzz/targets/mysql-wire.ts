import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { listenMysql } from '@rowhouse/mysql-wire';
import { Engine, MemorySource } from '@rowhouse/sql';
import type { Random } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { mutateBytes } from '../mutate.ts';
import type { Target } from '../target.ts';

const HOST = '127.0.0.1';
const ERROR = 0xff;
/** The types that a parameter may claim to have. */
const TYPES = [...Array(20).keys(), ...Array.from({ length: 14 }, (_, i) => 242 + i)];

function packetsOf(stream: Buffer): Buffer[] {
  const packets: Buffer[] = [];
  for (let at = 0; at + 4 <= stream.length; at += packets[packets.length - 1].length) {
    packets.push(stream.subarray(at, at + 4 + stream.readUIntLE(at, 3)));
  }
  return packets;
}

function packet(payload: Uint8Array, sequence = 0): Buffer {
  return Buffer.concat([Buffer.of(payload.length, payload.length >> 8, payload.length >> 16, sequence), payload]);
}

/** What a real client sends in a session, and then the commands that it has no call for. */
async function recordSession(port: number): Promise<Buffer[]> {
  const sent: Buffer[] = [];
  const stream = connect(port, HOST);
  const write = stream.write.bind(stream);
  stream.write = ((bytes: Buffer, done: () => void) => sent.push(bytes) && write(bytes, done)) as Socket['write'];
  const client = await createConnection({
    stream,
    user: 'root',
    database: 'd',
    connectAttributes: { purpose: 'tests' },
  });
  await client.execute('SELECT ?, CONCAT(?), ? + 1', [1.5, 'text', new Date(0)]);
  await client.execute('SELECT * FROM t WHERE id = ? OR ? LIMIT ?', [Buffer.of(1), null, '3']);
  await client.query('SELECT * FROM t');
  await client.ping();
  const recorded = packetsOf(Buffer.concat(sent.splice(0)));
  await client.changeUser({ user: 'other', database: 'd' });
  client.destroy();
  const others = ['18010000000100616263', '1a01000000', '047400', '0264', '09', '1b0000', '1c0100000001000000', '1f'];
  return [...recorded, ...others.map((hex) => packet(Buffer.from(hex, 'hex'))), ...packetsOf(Buffer.concat(sent))];
}

/** Runs the first prepared statement, with three values of any types and any bytes. */
function randomExecution(random: Random): Buffer {
  const types = [0, 1, 2].flatMap(() => [random.pick(TYPES), random.pick([0, 0x80])]);
  const values = [0, 1, 2].flatMap(() => {
    const length = random.pick([0, 4, 7, 8, 11, 12]);
    return [length, ...random.bytes(length)];
  });
  return packet(Buffer.of(0x17, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, ...types, ...values, ...random.bytes(8)));
}

export async function open(): Promise<Target> {
  const engine = new Engine({ source: new MemorySource() });
  await engine
    .openSession()
    .query("CREATE DATABASE d; USE d; CREATE TABLE t (id INT, v TEXT); INSERT INTO t VALUES (1, 'a')");
  const faults: unknown[] = [];
  const server = await listenMysql({
    engine,
    authenticator: () => ({ plugin: 'mysql_native_password', checkScramble: () => ({}) }),
    listen: { host: HOST, port: 0 },
    onFault: (fault) => faults.push(fault),
  });
  const session = await recordSession(server.port);
  const padding = Buffer.concat([packet(Buffer.of(1)), Buffer.alloc(300)]);
  return {
    next(random) {
      const at = random.int(0, session.length - 1);
      const kind = random.int(0, 9);
      const changed =
        kind === 0
          ? mutateBytes(random, session[at])
          : kind < 4 && at > 1
            ? randomExecution(random)
            : packet(mutateBytes(random, session[at].subarray(4)), session[at][3]);
      return {
        shown: `packet ${at} as ${changed.toString('hex')}`,
        async feed() {
          const socket = connect(server.port, HOST).on('error', () => {});
          const answers: Buffer[] = [];
          socket.on('data', (bytes: Buffer) => answers.push(bytes));
          // The server may rightly wait for the rest of a packet, but must let go once the client does.
          socket.setTimeout(50, () => socket.end());
          await once(socket, 'data');
          socket.write(Buffer.concat([...session.slice(0, at), changed, ...session.slice(at + 1, at + 3), padding]));
          await new Promise((resolve) => socket.on('close', resolve));
          const [fault] = faults.splice(0);
          if (fault) throw fault;
          const errors = packetsOf(Buffer.concat(answers)).filter((answer) => answer[4] === ERROR);
          const disguised = errors.find((error) => error.includes('too large or too deep'));
          if (disguised) throw new Error(disguised.toString('utf8', 13));
          return errors.length === 0;
        },
      };
    },
    [Symbol.asyncDispose]: () => server.close(0),
  };
}
