import { Engine, MemorySource } from '@rowhouse/sql';
import { createConnection } from 'mysql2/promise';
import { onTestFinished } from 'vitest';
import { listenMysql } from '../src/index.ts';

const ANYONE = () => ({ plugin: 'mysql_native_password', checkScramble: () => ({}) });

/** A server with an empty database `d`, which ends with the test. The test fails if the server reports a fault. */
export async function startServer({ variables, ...options } = {}) {
  const engine = new Engine({ source: new MemorySource(), variables });
  await engine.openSession().query('CREATE DATABASE d');
  const faults = [];
  const listen = { host: '127.0.0.1', port: 0 };
  const server = await listenMysql({
    engine,
    authenticator: ANYONE,
    listen,
    onFault: (fault) => faults.push(fault),
    ...options,
  });
  onTestFinished(async () => {
    await server.close(0);
    if (faults.length > 0) throw faults[0];
  });
  async function connect(more = {}) {
    const client = await createConnection({ ...listen, port: server.port, user: 'root', database: 'd', ...more });
    return client.on('error', () => {});
  }
  return { ...server, engine, connect };
}

export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2));
}
