// Scans, groups and joins on Rowhouse, dolt and MariaDB. All three must give the same rows.

import { deepStrictEqual } from 'node:assert';
import { startMariaDb } from '@rowhouse/test-support';
import { type Connection, createConnection } from 'mysql2/promise';
import { dataSet, includes, number, scratchCopy } from './options.ts';
import { type Answer, PROGRAMS, Servers, startServer } from './peers.ts';
import { dataScript, QUERIES } from './query-workloads.ts';
import { medianTiming, ratio } from './report.ts';

const RUNS = 3;
const ROWS = number('rows', 1_000_000);
const LIMIT_SECONDS = number('seconds', 60);

/** Dolt sums integers as doubles, and may print fewer decimal places. */
function comparable(rows: unknown): unknown {
  return (rows as (string | null)[][]).map((row) =>
    row.map((cell) => (Number(cell) ? Number(cell).toPrecision(12) : cell)),
  );
}

/** The median run, or nothing if one ran out of time. */
async function measure(run: () => Promise<Answer | undefined>): Promise<Answer | undefined> {
  const runs: Answer[] = [];
  while (runs.length < RUNS) {
    const answer = await run();
    if (!answer) return undefined;
    runs.push(answer);
  }
  return medianTiming(runs);
}

async function load(connection: Connection): Promise<void> {
  for (const sql of ['CREATE DATABASE bench', 'USE bench', ...dataScript(ROWS)]) await connection.query(sql);
}

await using servers = new AsyncDisposableStack();

// Dolt serves a copy of the files that Rowhouse wrote, so both read the same trees.
const loaded = await dataSet(`queries-${ROWS}`, async (folder) => {
  const loader = await startServer('rowhouse', folder);
  await load(loader.connection).finally(() => loader.stop());
});
const versioned = servers.use(await Servers.start(PROGRAMS, () => scratchCopy(loaded)));
await versioned.run('USE bench');
const [rowhouse, dolt] = versioned.all;

async function openMariaDb(): Promise<(sql: string) => Promise<Answer>> {
  const { port } = servers.adopt(await startMariaDb(['--innodb-buffer-pool-size=512M']), (server) => server.stop());
  const options = { host: '127.0.0.1', port, user: 'root', rowsAsArray: true };
  const connection = await createConnection({ ...options, typeCast: (field) => field.string() });
  servers.defer(() => connection.end());
  await load(connection);
  await connection.query('ANALYZE TABLE wide, nation, supplier, customer, part, orders, line');
  return async (sql) => {
    const start = performance.now();
    const [rows] = await connection.query(sql);
    return { rows, ms: performance.now() - start, cpuMs: Number.NaN };
  };
}
const mariadb = includes('mariadb') ? await openMariaDb() : undefined;

const table: Record<string, Record<string, number | string>> = {};
for (const [title, sql] of Object.entries(QUERIES)) {
  console.error(`Measuring: ${title}`);
  const ours = (await measure(() => rowhouse.time(sql))) as Answer;
  const maria = mariadb && (await measure(() => mariadb(sql)));
  const theirs = dolt && (await measure(() => dolt.timeWithin(LIMIT_SECONDS, sql)));
  if (maria) deepStrictEqual(ours.rows, maria.rows, `Rowhouse and MariaDB disagree on: ${title}`);
  if (theirs)
    deepStrictEqual(comparable(ours.rows), comparable(theirs.rows), `Rowhouse and Dolt disagree on: ${title}`);
  table[title] = {
    'Rowhouse ms': Math.round(ours.ms),
    ...(dolt && { 'Dolt ms': theirs ? Math.round(theirs.ms) : `over ${LIMIT_SECONDS * 1000}` }),
    ...(maria && { 'MariaDB ms': Math.round(maria.ms), 'over MariaDB': ratio(ours.ms, maria.ms) }),
    ...(theirs && { 'over Dolt': ratio(ours.ms, theirs.ms), 'CPU over Dolt': ratio(ours.cpuMs, theirs.cpuMs) }),
  };
}
console.table(table);
console.log(
  `Peak memory: ${versioned.all.map((server, at) => `${PROGRAMS[at]} ${Math.round(server.peakMegabytes())} MB`).join(', ')}`,
);
