// Scans, groups and joins on Rowhouse, dolt and MariaDB. All three must give the same rows.
import { deepStrictEqual } from 'node:assert';
import { cpSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { scratchFolder, startMariaDb } from '@rowhouse/test-support';
import { type Connection, createConnection } from 'mysql2/promise';
import { startServer } from './peers.ts';
import { dataScript, QUERIES } from './query-workloads.ts';

const { values: options } = parseArgs({ options: { rows: { type: 'string', default: '1000000' } }, strict: false });
const RUNS = 3;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];
const ratio = (ours: number, theirs: number): number => Number((ours / theirs).toFixed(2));

/** Dolt sums integers as doubles, and may print fewer decimal places. */
function comparable(rows: unknown): unknown {
  return (rows as (string | null)[][]).map((row) =>
    row.map((cell) => (Number(cell) ? Number(cell).toPrecision(12) : cell)),
  );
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

const table: Record<string, Record<string, number>> = {};
for (const [title, sql] of Object.entries(QUERIES)) {
  const runs: Record<'ours' | 'ourCpu' | 'dolt' | 'doltCpu' | 'mariadb', number>[] = [];
  for (let run = 0; run < RUNS; run++) {
    const [ours, theirs] = [await rowhouse.time(sql), await dolt.time(sql)];
    const start = performance.now();
    const [expected] = await mariadb.query(sql);
    runs.push({
      ours: ours.ms,
      ourCpu: ours.cpuMs,
      dolt: theirs.ms,
      doltCpu: theirs.cpuMs,
      mariadb: performance.now() - start,
    });
    deepStrictEqual(ours.rows, expected, `Rowhouse and MariaDB disagree on: ${title}`);
    deepStrictEqual(comparable(theirs.rows), comparable(expected), `Dolt and MariaDB disagree on: ${title}`);
  }
  const of = (measure: keyof (typeof runs)[number]) => median(runs.map((run) => run[measure]));
  table[title] = {
    'Rowhouse ms': Math.round(of('ours')),
    'Dolt ms': Math.round(of('dolt')),
    'MariaDB ms': Math.round(of('mariadb')),
    'over Dolt': ratio(of('ours'), of('dolt')),
    'CPU over Dolt': ratio(of('ourCpu'), of('doltCpu')),
    'over MariaDB': ratio(of('ours'), of('mariadb')),
  };
}
console.table(table);
console.log(
  `Peak memory: Rowhouse ${Math.round(rowhouse.peakMegabytes())} MB, Dolt ${Math.round(dolt.peakMegabytes())} MB`,
);
