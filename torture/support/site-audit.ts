import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Address, BareStore, type ChunkWriter, MemoryStore } from '@rowhouse/chunks';
import { branchRef, RefMap, readCommit } from '@rowhouse/history';
import { BackupFolder } from '@rowhouse/platform/admin';
import { loadBackupConfig } from '@rowhouse/platform/config';
import { openSnapshot } from '@rowhouse/platform/open-snapshot';
import { DataFolder } from '@rowhouse/versioned-sql';
import { eventually } from './clients.ts';
import { type Query, querying, requireSound, wholeWrites, writesAt } from './entries.ts';
import type { IsDue, Ledger, Write } from './ledger.ts';
import type { Operation, Site } from './site.ts';
import { DB, DOLT_BRANCH, type SiteUsers, TALLIED } from './site-users.ts';

/** Checks a hosted database's rows against the ledger, and gives the writes in `release`. */
async function auditRows(ledger: Ledger, store: ChunkWriter, root: Address, isDue?: IsDue): Promise<Set<number>> {
  requireSound(store, root);
  const [main, release] = [await writesAt(store, root, 'main'), await writesAt(store, root, 'release')];
  ledger.check('main', main, isDue);
  ledger.check('release', release, isDue);
  // It may have been cut from a `main` that had writes of its own.
  const pushed = RefMap.load(store, root).get(branchRef(DOLT_BRANCH))
    ? await writesAt(store, root, DOLT_BRANCH)
    : new Set<number>();
  ledger.check(DOLT_BRANCH, pushed.difference(main), isDue);
  const [[tally]] = await querying(store, root, 'main', (query) => query('SELECT n FROM tally'));
  const increments = [...main].filter((id) => TALLIED.includes(ledger.writes[id].kind));
  assert.equal(Number(tally), increments.length, 'the tally has lost or repeated an increment');
  return release;
}

/** The writes of a branch's own commits, oldest first. Each commit must add one write, and do nothing else to the table. */
function historyOf(ledger: Ledger, store: ChunkWriter, root: Address, branch: string): Promise<[Address, Write][]> {
  return querying(store, root, branch, async (query) => {
    const history: [Address, Write][] = [];
    const head = RefMap.load(store, root).get(branchRef(branch)) as Address;
    // The first commit is empty, and the second makes the tables.
    for (let commit = readCommit(store, head); commit.height > 2; commit = readCommit(store, commit.parents[0])) {
      const diff = `dolt_diff('${commit.parents[0]}', '${commit.address}', 'entries')`;
      const [id, ...more] = wholeWrites(await query(`SELECT to_part, to_id, to_filler FROM ${diff}`));
      assert.ok(id !== undefined && more.length === 0, `commit ${commit.address} of ${branch} is not one write`);
      history.unshift([commit.address, ledger.writes[id]]);
    }
    return history;
  });
}

/** The history must be an order in which the writes could have happened one by one, and reads must fit into it. */
function auditHistory({ reads }: SiteUsers, branch: string, history: readonly [Address, Write][]): void {
  let latestStart = 0;
  for (const [commit, write] of history) {
    const name = `${write.kind} ${write.id}`;
    assert.equal(commit, write.commit ?? commit, `${name} is not in the commit that its client was told of`);
    assert.ok(write.endedAt > latestStart, `${name} comes after a write that began once it was acknowledged`);
    latestStart = Math.max(latestStart, write.startedAt);
  }
  for (const { commit, writes } of branch === 'main' ? reads : []) {
    if (writes > 0) assert.equal(commit, history[writes - 1]?.[0], 'a query saw a state that the branch never had');
  }
}

/** Clones a running site, and checks the clone's rows and history. Writes may be under way. */
export async function auditClone(site: Site, users: SiteUsers): Promise<void> {
  const [store, { ledger }, startedAt] = [new MemoryStore(), users, performance.now()];
  const root = await users.fetch(site, store);
  await auditRows(ledger, store, root, (write) => write.endedAt < startedAt);
  for (const branch of ['main', 'release']) {
    const history = await historyOf(ledger, store, root, branch);
    auditHistory(users, branch, history);
    ledger.acknowledge(history.map(([, { id }]) => id));
  }
}

/** Resolves once every operation that was ever accepted has ended, as each must without anyone's help. */
export async function operationsEnd(site: Site, users: SiteUsers): Promise<void> {
  await eventually('the operations to end', async () => {
    const operations = await site.api<Operation[]>(users.admin, 'GET', `${DB}/operations?limit=100`);
    return operations.every(({ status }) => status === 'succeeded' || status === 'failed');
  });
}

async function auditIssues(ledger: Ledger, query: Query, isDue?: IsDue): Promise<void> {
  const issues = await query('SELECT number, title FROM Issue ORDER BY number');
  ledger.check('issues', new Set(issues.map(([, title]) => Number(title))), isDue);
  const [[last]] = await query("SELECT lastIssueNumber FROM `Database` WHERE name = 'd'");
  const numbers = Array.from({ length: Number(last) }, (_, i) => i + 1);
  assert.deepEqual(
    issues.map(([number]) => Number(number)),
    numbers,
    'issues are not numbered 1, 2, 3',
  );
}

/** Checks the application database's rows, and the table files that they list. */
export async function auditRecords(ledger: Ledger, query: Query, dataDir: string, isDue?: IsDue): Promise<void> {
  await auditIssues(ledger, query, isDue);
  const [[id, root, files]] = await query('SELECT databaseId, root, CAST(files AS CHAR) FROM Store');
  const folder = join(dataDir, 'hosted', String(id));
  const record = { databaseId: Number(id), root: root as Address, files: JSON.parse(String(files)) };
  using store = openSnapshot({ ...record, version: 0, generation: 0, folder, scratchFolder: dataDir });
  const release = await auditRows(ledger, new MemoryStore(store), record.root, isDue);
  const merged = await query("SELECT title FROM Pull WHERE state = 'merged'");
  assert.deepEqual(new Set(merged.map(([title]) => Number(title))), release, 'merged pull requests and rows differ');

  // The mirrored manifest may be behind, but never broken.
  const mirror = BareStore.open(folder);
  try {
    requireSound(mirror, mirror.root());
  } finally {
    await mirror.close();
  }
}

/** Opens a copy of a stopped instance's data as a restart would, and checks all of it against the ledger. */
export async function auditDataFolder(ledger: Ledger, dataDir: string, isDue?: IsDue): Promise<void> {
  const folder = new DataFolder(join(dataDir, 'application'));
  try {
    const store = folder.find('rowhouse')?.store;
    assert.ok(store, 'the application database is lost');
    requireSound(store, store.root());
    await querying(store, store.root(), 'main', (query) => auditRecords(ledger, query, dataDir, isDue));
  } finally {
    await folder.close();
  }
}

/** Each backup that is listed must be whole. A backup's write has the backup's name for its commit. */
export async function auditBackups(ledger: Ledger, path: string, isDue?: IsDue): Promise<void> {
  using folder = await BackupFolder.open(path, loadBackupConfig(path, {}).s3);
  const names = existsSync(path) ? await folder.names() : [];
  for (const name of names) await folder.verified(name);
  // Older ones are pruned, so a later backup stands for an earlier.
  const kept = ledger.acknowledged('backup').filter(({ commit = '' }) => names.some((name) => name >= commit));
  ledger.check('backups', new Set(kept.map(({ id }) => id)), isDue);
}
