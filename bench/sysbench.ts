// sysbench's standard tests on Rowhouse, dolt and MariaDB, each of which syncs every commit to disk.
import { execFile } from 'node:child_process';
import { parseArgs, promisify } from 'node:util';
import { findProgram, scratchFolder, startMariaDb } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { startServer } from './peers.ts';

const { values: options } = parseArgs({
  options: { seconds: { type: 'string', default: '5' }, connections: { type: 'string', default: '1' } },
  strict: false,
});
const TESTS = [
  'oltp_point_select',
  'select_random_ranges',
  'oltp_read_only',
  'oltp_update_index',
  'oltp_insert',
  'oltp_read_write',
];
const WARM_UP_SECONDS = 2;

if (!findProgram('sysbench')) {
  console.error("sysbench is not on PATH. Install it, for example with 'apt-get install sysbench'.");
  process.exit(2);
}

async function sysbench(port: number, test: string, ...words: string[]): Promise<string> {
  const server = ['--mysql-host=127.0.0.1', `--mysql-port=${port}`, '--mysql-user=root', '--mysql-db=sbtest'];
  return (
    await promisify(execFile)('sysbench', [test, ...server, '--table-size=10000', '--rand-type=uniform', ...words])
  ).stdout;
}

/** Elapsed milliseconds for each transaction, on a fresh table. */
async function measure(port: number, test: string): Promise<number> {
  const connection = await createConnection({ host: '127.0.0.1', port, user: 'root' });
  await connection.query('CREATE DATABASE IF NOT EXISTS sbtest');
  await connection.end();
  const run = (seconds: unknown) =>
    sysbench(port, test, `--time=${seconds}`, `--threads=${options.connections}`, 'run');
  await sysbench(port, test, 'prepare');
  await run(WARM_UP_SECONDS);
  const report = await run(options.seconds);
  await sysbench(port, test, 'cleanup');
  return 1000 / Number(/transactions: +\d+ +\(([\d.]+) per sec/.exec(report)?.[1]);
}

await using servers = new AsyncDisposableStack();
const kept = <Server extends { stop(): Promise<void> }>(server: Server) => servers.adopt(server, () => server.stop());
const rowhouse = kept(await startServer('rowhouse', scratchFolder()));
const dolt = kept(await startServer('dolt', scratchFolder()));
const mariadb = kept(await startMariaDb());

const rounded = (value: number): number => Number(value.toPrecision(3));
const table: Record<string, Record<string, number>> = {};
for (const test of TESTS) {
  const [ours, theirs, maria] = [
    await measure(rowhouse.port, test),
    await measure(dolt.port, test),
    await measure(mariadb.port, test),
  ];
  table[test] = {
    'Rowhouse ms': rounded(ours),
    'Dolt ms': rounded(theirs),
    'MariaDB ms': rounded(maria),
    'over Dolt': rounded(ours / theirs),
    'over MariaDB': rounded(ours / maria),
  };
}
const geometricMean = (column: string) =>
  rounded(TESTS.reduce((product, test) => product * table[test][column], 1) ** (1 / TESTS.length));
table['geometric mean'] = { 'over Dolt': geometricMean('over Dolt'), 'over MariaDB': geometricMean('over MariaDB') };
console.table(table);
