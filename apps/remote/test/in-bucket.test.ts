import { join } from 'node:path';
import { accessById, deleteBranch, deleteDatabase, openPlatform } from '@rowhouse/platform';
import { BackupFolder, examine, restoreBackup, takeBackup } from '@rowhouse/platform/admin';
import { Dolt, lacks, scratchFolder, startS3 } from '@rowhouse/test-support';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { S3Bucket } from '../../../libs/platform/src/s3/bucket.ts';
import { Host, PASSWORD } from './host.ts';

const MB = 2 ** 20;
const randomRows = (megabytes) => `
  CREATE TABLE IF NOT EXISTS t (id INT AUTO_INCREMENT PRIMARY KEY, body LONGBLOB);
  INSERT INTO t (body) WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${megabytes * 32})
    SELECT CONCAT(${Array(32).fill('RANDOM_BYTES(1024)')}) FROM n;
  CALL dolt_commit('-Am', 'Add rows');`;

describe.skipIf(['moto_server', 'dolt'].some(lacks))('an instance whose table files are in a bucket', () => {
  const [host, dolt] = [new Host(), new Dolt()];
  let bucket: S3Bucket;
  let parent: Awaited<ReturnType<Host['newDatabase']>>;
  let fork: typeof parent;
  let folder: string;

  const push = (branch) =>
    dolt.run(folder, ['push', '--user', 'owner', 'origin', branch], { env: { DOLT_REMOTE_PASSWORD: PASSWORD } });
  const stored = async () => (await bucket.list('hosted')).reduce((sum, { size }) => sum + size, 0);
  const accessOf = async ({ id }) => accessById(host.platform.prisma, await host.actor('owner'), id);
  const collect = async (...databases) => {
    for (const { id } of databases) await host.platform.hosted.collectGarbage(id, { graceMs: 0 });
  };

  /** Another host, which has nothing in its cache. */
  async function elsewhere(more = {}) {
    const platform = await openPlatform({ ...host.platform.config, dataDir: scratchFolder(), ...more });
    onTestFinished(platform.close);
    return platform;
  }

  async function expectSound(platform, names) {
    const findings = (await Array.fromAsync(examine(platform))).filter(({ subject }) => subject.includes('/'));
    expect(findings).toEqual(names.map((subject) => ({ subject, problems: [] })));
  }

  beforeAll(async () => {
    const s3 = await startS3();
    vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
    await host.start(s3.env);
    bucket = new S3Bucket(host.platform.config.s3);
    [parent, fork] = [await host.newDatabase(), await host.newDatabase()];
    folder = await dolt.init(`${randomRows(2)} CALL dolt_remote('add', 'origin', '${parent.url}');`);
    await push('main');
    return async () => {
      bucket.close();
      await host.stop();
      await s3.stop();
    };
  });

  it('forks without a copy, and still has none after collecting garbage', async () => {
    const { prisma, hosted } = host.platform;
    await prisma.database.update({ where: { id: fork.id }, data: { networkRootId: parent.id } });
    const before = await stored();
    await hosted.fork(parent.id, fork.id);
    await collect(parent, fork);
    expect([before > 2 * MB, (await stored()) - before < 10_000]).toEqual([true, true]);
    await expectSound(await elsewhere(), [parent.path, fork.path]);
  });

  it('returns 90% of 50 MB that was pushed on a branch, once that is deleted', async () => {
    const before = await stored();
    await dolt.sql(folder, `CALL dolt_checkout('-b', 'bulky'); ${randomRows(50)}`);
    await push('bulky');
    const added = (await stored()) - before;
    expect(added).toBeGreaterThan(50 * MB);
    await deleteBranch(host.platform, await accessOf(parent), 'bulky');
    await collect(parent);
    expect((await stored()) - before).toBeLessThan(added / 10);
  });

  it("is backed up during pushes, and restored on a disk, where each database passes dolt's fsck", async () => {
    const to = scratchFolder();
    const commit = () => dolt.sql(folder, "INSERT INTO t (body) VALUES ('x'); CALL dolt_commit('-am', 'More')");
    const [acknowledged, state] = [[], { pushing: true }];
    const pushes = (async () => {
      while (state.pushing) {
        await commit().then(() => push('main'));
        acknowledged.push((await parent.refs())['refs/heads/main']);
      }
    })();
    const other = await elsewhere();
    while (acknowledged.length < 2) await takeBackup(other, to, 1);
    const atLeast = acknowledged.at(-1);
    await takeBackup(other, to, 1);
    state.pushing = false;
    await pushes;

    const { config } = host.platform;
    const target = {
      s3: undefined,
      dataDir: scratchFolder(),
      applicationDatabase: { ...config.applicationDatabase, name: 'disk' },
    };
    const backups = await BackupFolder.open(to, config.backups.s3);
    await restoreBackup({ ...config, ...target }, backups, await backups.verified(), scratchFolder());
    const copy = await elsewhere(target);
    expect(await copy.prisma.account.findMany()).toEqual(await host.platform.prisma.account.findMany());
    await expectSound(copy, [parent.path, fork.path]);
    for (const { id } of [parent, fork]) {
      await dolt.run(dolt.home, ['clone', `file://${target.dataDir}/hosted/${id}`, `copy${id}`]);
      await dolt.run(join(dolt.home, `copy${id}`), ['fsck']);
    }
    expect(await dolt.run(join(dolt.home, `copy${parent.id}`), ['log', '--oneline'])).toContain(atLeast);
  });

  it('is restored over its own bucket, with a database that was deleted since', async () => {
    const { config } = host.platform;
    const to = `s3://${config.s3.bucket}/backups`;
    await takeBackup(host.platform, to);
    await deleteDatabase(host.platform, await accessOf(parent));
    await expectSound(await elsewhere(), [fork.path]);

    const target = { applicationDatabase: { ...config.applicationDatabase, name: 'again' } };
    using backups = await BackupFolder.open(to, config.backups.s3);
    await restoreBackup(
      { ...config, ...target, dataDir: scratchFolder() },
      backups,
      await backups.verified(),
      scratchFolder(),
    );
    expect(await stored()).toBeLessThan(3 * MB);
    await deleteDatabase(await elsewhere(target), await accessOf(fork));
    await expectSound(await elsewhere(target), [parent.path]);

    // An outage cuts the last deletion short.
    const last = await elsewhere(target);
    const access = await accessById(last.prisma, await host.actor('owner'), parent.id);
    vi.spyOn(last.hosted.storage, 'deleteAll').mockRejectedValueOnce(new Error('away'));
    await expect(deleteDatabase(last, access)).rejects.toThrow('away');
    expect(await stored()).toBeGreaterThan(2 * MB);
    await last.hosted.removeDeleted();
    expect([await bucket.list('hosted'), await bucket.list('shared')]).toEqual([[], []]);
  });
});
