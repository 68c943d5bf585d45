// sysbench's standard tests on Rowhouse, dolt and MariaDB, each of which syncs every commit to disk.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findProgram, scratchFolder, startMariaDb } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { includes, number, numbers } from './options.ts';
import { startServer } from './peers.ts';
import { ratio, rounded } from './report.ts';

const TESTS = [
  'oltp_point_select',
  'select_random_ranges',
  'oltp_read_only',
  'oltp_update_index',
  'oltp_insert',
  'oltp_read_write',
];
const SECONDS = number('seconds', 5);
const WARM_UP_SECONDS = 2;
const TABLE_SIZE = `--table-size=${number('rows', 10_000)}`;

if (!findProgram('sysbench')) {
  console.error("sysbench is not on PATH. Install it, for example with 'apt-get install sysbench'.");
  process.exit(2);
}

async function sysbench(port: number, test: string, ...words: string[]): Promise<string> {
  const server = ['--mysql-host=127.0.0.1', `--mysql-port=${port}`, '--mysql-user=root', '--mysql-db=sbtest'];
  return (await promisify(execFile)('sysbench', [test, ...server, TABLE_SIZE, '--rand-type=uniform', ...words])).stdout;
}

/** Elapsed milliseconds for each transaction, on a fresh table. */
async function measure(port: number, test: string, connections: number): Promise<number> {
  const connection = await createConnection({ host: '127.0.0.1', port, user: 'root' });
  await connection.query('CREATE DATABASE IF NOT EXISTS sbtest');
  await connection.end();
  const run = (seconds: number) => sysbench(port, test, `--time=${seconds}`, `--threads=${connections}`, 'run');
  await sysbench(port, test, 'prepare');
  await run(WARM_UP_SECONDS);
  const report = await run(SECONDS);
  await sysbench(port, test, 'cleanup');
  return 1000 / Number(/transactions: +\d+ +\(([\d.]+) per sec/.exec(report)?.[1]);
}

await using servers = new AsyncDisposableStack();
const kept = <Server extends { stop(): Promise<void> }>(server: Server) => servers.adopt(server, () => server.stop());
const rowhouse = kept(await startServer('rowhouse', scratchFolder()));
const peers = new Map<string, number>();
if (includes('dolt')) peers.set('Dolt', kept(await startServer('dolt', scratchFolder())).port);
if (includes('mariadb')) peers.set('MariaDB', kept(await startMariaDb()).port);

for (const connections of numbers('connections', [1, 16])) {
  const table: Record<string, Record<string, number>> = {};
  const means: Record<string, number> = {};
  for (const test of TESTS) {
    const ours = await measure(rowhouse.port, test, connections);
    table[test] = { 'Rowhouse ms': rounded(ours) };
    for (const [name, port] of peers) {
      const theirs = await measure(port, test, connections);
      Object.assign(table[test], { [`${name} ms`]: rounded(theirs), [`over ${name}`]: ratio(ours, theirs) });
      means[`over ${name}`] = (means[`over ${name}`] ?? 1) * (ours / theirs) ** (1 / TESTS.length);
    }
  }
  table['geometric mean'] = Object.fromEntries(Object.entries(means).map(([column, mean]) => [column, ratio(mean, 1)]));
  console.log(`Connections: ${connections}`);
  console.table(table);
}
