// Log, blame and merge base on a long history, beside dolt. Both serve a copy of one repository.
import { join } from 'node:path';
import { LocalStore } from '@rowhouse/chunks';
import {
  branchRef,
  type Commit,
  createCommit,
  RefMap,
  RootValue,
  type Table,
  TableWriter,
  workingSetRef,
} from '@rowhouse/history';
import type { Row } from '@rowhouse/values';
import { dataSet, number, scratchCopy } from './options.ts';
import { initRepository, PROGRAMS, Servers, type Timing, timeCommand } from './peers.ts';
import { printComparison } from './report.ts';

const COMMITS = number('commits', 100_000);
const LIMIT_SECONDS = number('seconds', 60);
const ROWS = 1000;

/** Row 0 is never changed, so its blame lies at the very start. `early` parts from `main` there too. */
const SCRIPT = [
  'CREATE TABLE t (id int PRIMARY KEY, v int)',
  `INSERT INTO t VALUES ${Array.from({ length: ROWS }, (_, id) => `(${id}, 0)`)}`,
  "CALL dolt_commit('-Am', 'Start')",
  "CALL dolt_checkout('-b', 'early')",
  "CALL dolt_commit('--allow-empty', '-m', 'Early')",
];

const QUERIES = {
  'log, the last 20': 'SELECT commit_hash FROM dolt_log LIMIT 20',
  'log, all of it': 'SELECT COUNT(*), MAX(message) FROM dolt_log',
  'merge base, 10 commits back': "SELECT dolt_merge_base('main', 'late')",
  'merge base, at the start': "SELECT dolt_merge_base('main', 'early')",
  'blame of every row': 'SELECT id, message FROM dolt_blame_t ORDER BY id',
  'blame of a row changed lately': 'SELECT message FROM dolt_blame_t WHERE id = 500',
};

/** Written beneath SQL, with one fsync for all. Each commit changes one row. */
async function addCommits(folder: string): Promise<void> {
  const store = LocalStore.open(join(folder, 'bench/.dolt/noms'));
  const refs = RefMap.load(store, store.root());
  const author = { name: 'Bench', email: 'bench@example.test' };
  const commitOn = (parent: Commit, root: RootValue, message: string): Commit =>
    createCommit(store, { root: root.address, parents: [parent], message, author, time: Date.now() });
  let head = refs.branch('main') as Commit;
  let root = RootValue.load(store, head.root);
  let late = head;
  for (let made = 1; made <= COMMITS; made++) {
    const writer = new TableWriter('t', root.table('t') as Table);
    const id = 1 + (made % (ROWS - 1));
    writer.update(writer.findRow([id, null]) as Row, [id, made]);
    root = root.withTable('t', writer.flush());
    head = commitOn(head, root, `Change ${made}`);
    if (made === COMMITS - 10) late = commitOn(head, root, 'Late');
  }
  const moved = refs.with([
    [branchRef('main'), head.address],
    [branchRef('late'), late.address],
    [workingSetRef('main'), undefined],
  ]);
  store.commit(moved.address, refs.address);
  await store.close();
}

const repositories = await dataSet(`history-${COMMITS}`, async (folder) => {
  const repository = await initRepository('rowhouse', folder);
  await timeCommand('rowhouse', repository, ['sql', '-q', SCRIPT.join(';')]);
  await addCommits(folder);
  await timeCommand('rowhouse', repository, ['gc', '--shallow']);
});

await using servers = await Servers.start(PROGRAMS, () => scratchCopy(repositories));
await servers.run('USE bench', 'SELECT COUNT(*) FROM t');
const timings = new Map<string, Timing[]>();
for (const [title, sql] of Object.entries(QUERIES)) timings.set(title, await servers.agree(sql, LIMIT_SECONDS));
console.log(`${COMMITS.toLocaleString('en')} commits. A blank is a query that was stopped after ${LIMIT_SECONDS} s.`);
printComparison(timings);
