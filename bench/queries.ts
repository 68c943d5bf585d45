// Scans, groups and joins on Rowhouse, dolt and MariaDB. All three must give the same rows.
import { deepStrictEqual } from 'node:assert';
import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { scratchFolder, startMariaDb } from '@rowhouse/test-support';
import { type Connection, createConnection } from 'mysql2/promise';
import { type Server, startServer, type Timing } from './peers.ts';
import { dataScript, QUERIES } from './query-workloads.ts';

const { values: options } = parseArgs({ options: { rows: { type: 'string', default: '1000000' } }, strict: false });
const RUNS = 3;
const TIME_LIMIT_MS = 60_000;
const TIMED_OUT = new Error('The query was stopped at the time limit');

type Result = Timing & { readonly rows: unknown };

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const ratio = (ours: number, theirs: number): number => Number((ours / theirs).toFixed(2));

/** Dolt sums integers as doubles, and may print fewer decimal places. */
function comparable(rows: unknown): unknown {
  return (rows as (string | null)[][]).map((row) =>
    row.map((cell) => (Number(cell) ? Number(cell).toPrecision(12) : cell)),
  );
}

/** The median times, and the last run's rows. */
async function measure(run: () => Promise<Result>): Promise<Result> {
  const runs: Result[] = [];
  while (runs.length < RUNS) runs.push(await run());
  return {
    rows: runs[RUNS - 1].rows,
    ms: median(runs.map(({ ms }) => ms)),
    cpuMs: median(runs.map(({ cpuMs }) => cpuMs)),
  };
}

async function withinTimeLimit(server: Server, sql: string): Promise<Result> {
  const running = server.time(sql);
  const result = await Promise.race([running, sleep(TIME_LIMIT_MS, undefined, { ref: false })]);
  if (result) return result;
  const other = await createConnection({ host: '127.0.0.1', port: server.port, user: 'root' });
  await other.query(`KILL QUERY ${server.connection.threadId}`);
  await Promise.allSettled([running, other.end()]);
  throw TIMED_OUT;
}

async function load(connection: Connection): Promise<void> {
  for (const sql of ['CREATE DATABASE bench', 'USE bench', ...dataScript(Number(options.rows))])
    await connection.query(sql);
}

await using servers = new AsyncDisposableStack();

// Dolt serves a copy of the files that Rowhouse wrote, so both read the same trees.
const [ourFolder, theirFolder] = [scratchFolder(), scratchFolder()];
const loader = await startServer('rowhouse', ourFolder);
await load(loader.connection).finally(() => loader.stop());
cpSync(ourFolder, theirFolder, { recursive: true });
const rowhouse = servers.adopt(await startServer('rowhouse', ourFolder), (server) => server.stop());
const dolt = servers.adopt(await startServer('dolt', theirFolder), (server) => server.stop());
await Promise.all([rowhouse, dolt].map((server) => server.time('USE bench')));

const { port } = servers.adopt(await startMariaDb(['--innodb-buffer-pool-size=512M']), (server) => server.stop());
const mariadb = await createConnection({
  host: '127.0.0.1',
  port,
  user: 'root',
  rowsAsArray: true,
  typeCast: (field) => field.string(),
});
servers.defer(() => mariadb.end());
await load(mariadb);
await mariadb.query('ANALYZE TABLE wide, nation, supplier, customer, part, orders, line');

const table: Record<string, Record<string, number | string>> = {};
for (const [title, sql] of Object.entries(QUERIES)) {
  console.error(`Measuring: ${title}`);
  const ours = await measure(() => rowhouse.time(sql));
  const maria = await measure(async () => {
    const start = performance.now();
    const [rows] = await mariadb.query(sql);
    return { rows, ms: performance.now() - start, cpuMs: Number.NaN };
  });
  const theirs = await measure(() => withinTimeLimit(dolt, sql)).catch((error) => {
    if (error !== TIMED_OUT) throw error;
    return undefined;
  });
  deepStrictEqual(ours.rows, maria.rows, `Rowhouse and MariaDB disagree on: ${title}`);
  if (theirs)
    deepStrictEqual(comparable(theirs.rows), comparable(maria.rows), `Dolt and MariaDB disagree on: ${title}`);
  table[title] = {
    'Rowhouse ms': Math.round(ours.ms),
    'Dolt ms': theirs ? Math.round(theirs.ms) : `over ${TIME_LIMIT_MS}`,
    'MariaDB ms': Math.round(maria.ms),
    'over MariaDB': ratio(ours.ms, maria.ms),
    ...(theirs && { 'over Dolt': ratio(ours.ms, theirs.ms), 'CPU over Dolt': ratio(ours.cpuMs, theirs.cpuMs) }),
  };
}
console.table(table);
console.log(
  `Peak memory: Rowhouse ${Math.round(rowhouse.peakMegabytes())} MB, Dolt ${Math.round(dolt.peakMegabytes())} MB`,
);
