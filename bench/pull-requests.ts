// What a reviewer waits for, on an installed instance, beside the same work in a dolt sql-server.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Dolt, freePort, InstalledInstance, scratchFolder } from '@rowhouse/test-support';
import { type Connection, createConnection, type RowDataPacket } from 'mysql2/promise';

const { values: options } = parseArgs({ options: { rows: { type: 'string', default: '1000000' } }, strict: false });
const SIZES = [...new Set([10_000, Number(options.rows)])];
/** Each is a new pull request, so no answer comes from a cache. */
const PULLS = 9;
const CHANGED_ROWS = 10;
const IDLE_SECONDS = 45;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const median = (values: number[]): number => Math.round(values.toSorted((a, b) => a - b)[values.length >> 1]);

/** A table, then branches that each change ten scattered rows, then a commit on main, so that no merge is a fast-forward. */
function script(rows: number): string {
  const branches = Array.from({ length: PULLS }, (_, pull) => {
    const ids = Array.from({ length: CHANGED_ROWS }, (_, i) => (i * rows) / CHANGED_ROWS + 37 * pull + 1);
    return `CALL dolt_checkout('-b', 'change${pull}', 'main');
      UPDATE items SET price = price + 1, stock = stock + 1 WHERE id IN (${ids}); CALL dolt_commit('-am', 'Change ${pull}');`;
  });
  return `CREATE TABLE items (id bigint PRIMARY KEY, name varchar(40), price decimal(10,2), stock int, added date, KEY (stock));
    INSERT INTO items WITH RECURSIVE d (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM d WHERE i < 99),
      n AS (SELECT (a.i * 100 + b.i) * 10000 + c.i * 100 + e.i AS id FROM (SELECT * FROM d WHERE i * 1000000 < ${rows}) a,
        (SELECT * FROM d WHERE i * 10000 < ${rows}) b, d c, d e)
      SELECT id, MD5(id), id % 9973 / 100, id % 1000, DATE '2020-01-01' + INTERVAL id % 1000 DAY FROM n ORDER BY id;
    CALL dolt_commit('-Am', 'Add items'); ${branches.join('\n')}
    CALL dolt_checkout('main'); UPDATE items SET name = 'renamed' WHERE id = 0; CALL dolt_commit('-am', 'Rename');`;
}

async function withDoltServer(dolt: Dolt, folder: string, work: (client: Connection) => Promise<void>): Promise<void> {
  const port = await freePort();
  const server = spawn('dolt', ['sql-server', '-H', '127.0.0.1', '-P', String(port)], {
    cwd: folder,
    env: dolt.env,
    stdio: 'ignore',
  });
  const exited = once(server, 'exit');
  try {
    let client: Connection | undefined;
    while (!client && server.exitCode === null) {
      client = await createConnection({ host: '127.0.0.1', port, user: 'root', database: 'db' }).catch(() =>
        sleep(100, undefined),
      );
    }
    if (!client) throw new Error('dolt sql-server did not start');
    await work(client).finally(() => client.end());
  } finally {
    server.kill();
    await exited;
  }
}

async function measure(instance: InstalledInstance, dolt: Dolt, rows: number): Promise<object> {
  const name = `rows-${rows}`;
  const base = `/databases/admin/${name}`;
  const remote = `${instance.url}/admin/${name}`;
  const folder = await dolt.init(script(rows));
  await instance.api('POST', '/databases', { owner: 'admin', name, visibility: 'public' });
  await dolt.run(folder, ['remote', 'add', 'origin', remote]);
  await dolt.run(folder, ['push', '--user', 'admin', '--all', 'origin'], {
    env: { DOLT_REMOTE_PASSWORD: instance.password },
  });

  const times = { diff: [] as number[], merge: [] as number[], doltDiff: [] as number[], doltMerge: [] as number[] };
  await withDoltServer(dolt, folder, async (client) => {
    for (let pull = 0; pull < PULLS; pull++) {
      const side = (branch: string): object => ({ database: { owner: 'admin', name }, branch_name: branch });
      await instance.api('POST', `${base}/pulls`, {
        title: 'Change',
        from_branch: side(`change${pull}`),
        to_branch: side('main'),
      });
      const path = `${base}/pulls/${pull + 1}`;
      times.diff.push(
        await timed(async () => {
          const [{ rows_modified }] = await instance.api<{ rows_modified: number }[]>('GET', `${path}/diff`);
          await instance.api('GET', `${path}/diff/items`);
          if (rows_modified !== CHANGED_ROWS) throw new Error(`The diff has ${rows_modified} rows`);
        }),
      );
      times.merge.push(await timed(() => instance.operate(`${path}/merge`)));
      times.doltDiff.push(await timed(() => client.query(`SELECT * FROM dolt_diff('main...change${pull}', 'items')`)));
      times.doltMerge.push(await timed(() => client.query(`CALL dolt_merge('change${pull}')`)));
    }
    const hashQuery = "SELECT dolt_hashof_table('items') AS hash";
    const [[expected]] = await client.query<RowDataPacket[]>(hashQuery);
    const clone = join(scratchFolder(), 'clone');
    await dolt.run(dolt.home, ['clone', remote, clone]);
    if ((await dolt.query(clone, hashQuery))[0].hash !== expected.hash)
      throw new Error("The merged table differs from dolt's");
  });
  return {
    rows,
    'first page (ms)': median(times.diff),
    'dolt_diff (ms)': median(times.doltDiff),
    'merge (ms)': median(times.merge),
    'dolt_merge (ms)': median(times.doltMerge),
  };
}

async function idleMegabytes(instance: InstalledInstance): Promise<number> {
  for (const page of ['', 'pulls', 'pulls/1', 'pulls/1/compare']) {
    await (await fetch(`${instance.url}/repositories/admin/rows-${SIZES[0]}/${page}`)).text();
  }
  await sleep(IDLE_SECONDS * 1000);
  return Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', String(instance.pid)])) / 1024);
}

const instance = await InstalledInstance.install();
try {
  const firstStart = await timed(() => instance.start());
  const dolt = new Dolt();
  const results: object[] = [];
  for (const rows of SIZES) results.push(await measure(instance, dolt, rows));
  console.table(results);
  console.log(`Memory, ${IDLE_SECONDS} s after that work: ${await idleMegabytes(instance)} MB`);
  await instance.stop();
  const restart = await timed(() => instance.start());
  console.log(`Ready after start.sh: ${Math.round(firstStart)} ms the first time, ${Math.round(restart)} ms with data`);
  console.log(`Memory, ${IDLE_SECONDS} s after a start and a few pages: ${await idleMegabytes(instance)} MB`);
} finally {
  await instance.stop();
}
