// Log, blame and merge base on a long history, beside dolt. Both serve a copy of one repository.
import { dataSet, number, scratchCopy } from './options.ts';
import { initRepository, PROGRAMS, Servers, startServer, type Timing } from './peers.ts';
import { printComparison } from './report.ts';

const COMMITS = number('commits', 100_000);
const LIMIT_SECONDS = number('seconds', 60);
const ROWS = 1000;

/** Row 0 is never changed, so its blame lies at the very start. `early` parts from `main` there too. */
const SCRIPT = [
  'USE bench',
  'CREATE TABLE t (id int PRIMARY KEY, v int)',
  `INSERT INTO t VALUES ${Array.from({ length: ROWS }, (_, id) => `(${id}, 0)`)}`,
  "CALL dolt_commit('-Am', 'Start')",
  "CALL dolt_checkout('-b', 'early')",
  "CALL dolt_commit('--allow-empty', '-m', 'Early')",
  "CALL dolt_checkout('main')",
];

const QUERIES = {
  'log, the last 20': 'SELECT commit_hash FROM dolt_log LIMIT 20',
  'log, all of it': 'SELECT COUNT(*), MAX(message) FROM dolt_log',
  'merge base, 10 commits back': "SELECT dolt_merge_base('main', 'late')",
  'merge base, at the start': "SELECT dolt_merge_base('main', 'early')",
  'blame of every row': 'SELECT id, message FROM dolt_blame_t ORDER BY id',
  'blame of a row changed lately': 'SELECT message FROM dolt_blame_t WHERE id = 500',
};

const repositories = await dataSet(`history-${COMMITS}`, async (folder) => {
  await initRepository('rowhouse', folder);
  const server = await startServer('rowhouse', folder);
  try {
    await server.time(...SCRIPT);
    for (let made = 1; made <= COMMITS; made++) {
      const change = `UPDATE t SET v = ${made} WHERE id = ${1 + (made % (ROWS - 1))}`;
      await server.time('BEGIN', change, `CALL dolt_commit('-am', 'Change ${made}')`);
    }
    await server.time("CALL dolt_checkout('-b', 'late', 'main~10')", "CALL dolt_commit('--allow-empty', '-m', 'Late')");
    await server.time("CALL dolt_gc('--shallow')");
  } finally {
    await server.stop();
  }
});

await using servers = await Servers.start(PROGRAMS, () => scratchCopy(repositories));
await servers.run('USE bench', 'SELECT COUNT(*) FROM t');
const timings = new Map<string, Timing[]>();
for (const [title, sql] of Object.entries(QUERIES)) timings.set(title, await servers.agree(sql, LIMIT_SECONDS));
console.log(`${COMMITS.toLocaleString('en')} commits. A blank is a query that was stopped after ${LIMIT_SECONDS} s.`);
printComparison(timings);
