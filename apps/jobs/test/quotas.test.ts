import {
  actorOf,
  createDatabase,
  deleteBranch,
  errorOf,
  loadConfig,
  openPlatform,
  requestFork,
  requestSqlWrite,
  waitForJob,
} from '@rowhouse/platform';
import { scratchFolder } from '@rowhouse/test-support';
import { afterAll, expect, it } from 'vitest';
import { startApplicationDatabase } from '../../../libs/platform/test/application-database.ts';
import { startJobs } from '../src/index.ts';

const server = await startApplicationDatabase();
const config = loadConfig(scratchFolder(), { ...server.env, ROWHOUSE_DATABASE_MB: '1', ROWHOUSE_OWNER_MB: '1' });
const platform = await openPlatform(config);
const jobs = startJobs(platform);
const actor = actorOf(await platform.prisma.account.findFirstOrThrow(), config);
afterAll(async () => {
  await jobs.stop();
  await platform.close();
  await server.stop();
});

const refusalOf = async (queued) => errorOf(await waitForJob(platform, (await queued).uuid))?.message;

function write(access, kilobytes) {
  const rows = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${kilobytes / 2})`;
  const sql = `CREATE TABLE t (id int PRIMARY KEY, a varbinary(1024), b varbinary(1024));
    INSERT INTO t ${rows} SELECT i, RANDOM_BYTES(1024), RANDOM_BYTES(1024) FROM n`;
  return refusalOf(requestSqlWrite(platform, access, { fromBranch: 'main', toBranch: 'bulky', sql }));
}

it("refuses what would pass a database's or an owner's limit, until space is returned", async () => {
  const first = await createDatabase(platform, actor, { name: 'first', visibility: 'private' });
  const second = await createDatabase(platform, actor, { name: 'second', visibility: 'private' });
  expect(await write(first, 1200)).toMatch(/admin\/first past the limit of 1 MB.*ROWHOUSE_DATABASE_MB/);
  expect(await write(first, 600)).toBeUndefined();

  const ownersLimit = /the databases of admin past the limit of 1 MB.*ROWHOUSE_OWNER_MB/;
  expect(await write(second, 600)).toMatch(ownersLimit);
  await expect(platform.hosted.quarantine.admit(second, [600_000])).rejects.toThrow(ownersLimit);
  expect(await refusalOf(requestFork(platform, first, { name: 'fork' }))).toMatch(ownersLimit);

  config.limits.ownerBytes = 1;
  await deleteBranch(platform, first, 'bulky');
  config.limits.ownerBytes = 2 ** 20;
  await platform.hosted.collectGarbage(first.database.id, { graceMs: 0 });
  expect(await write(second, 600)).toBeUndefined();
});
