import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { actorOf, createDatabase, initializeDatabase, loadConfig, openPlatform } from '@rowhouse/platform';
import { BackupFolder, examine, restoreBackup, takeBackup } from '@rowhouse/platform/admin';
import { runDueBackup } from '@rowhouse/platform/backup-schedule';
import { freePort, lacks, scratchFolder } from '@rowhouse/test-support';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { backUpRecords } from '../../../libs/platform/src/admin/backup.ts';
import { migrate, withConnection } from '../../../libs/platform/src/store/migrate.ts';
import { startApplicationDatabase } from '../../../libs/platform/test/application-database.ts';
import { scheduleBackups } from '../src/backups.ts';

const AWKWARD = 'It\'s "odd": \\ \u2028 😀\nNULL';

describe.each(lacks('mariadbd') ? ['rowhouse'] : ['rowhouse', 'mariadb'])('backups on %s', async (kind) => {
  const server = await startApplicationDatabase(kind);
  const configOf = (name, more = {}) =>
    loadConfig(scratchFolder(), { ...server.env, ROWHOUSE_LOG_LEVEL: 'silent', ROWHOUSE_DB_NAME: name, ...more });
  // No courier runs here, so mail stays in the queue.
  const config = configOf('live', {
    ROWHOUSE_SMTP_HOST: '127.0.0.1',
    ROWHOUSE_SMTP_PORT: String(await freePort()),
    ROWHOUSE_SMTP_AUTH_METHOD: 'disable',
    ROWHOUSE_NO_REPLY_EMAIL: 'no-reply@example.test',
  });
  const platform = await openPlatform(config);
  const actor = actorOf(await platform.prisma.account.findFirstOrThrow(), config);
  afterAll(async () => {
    await platform.close();
    await server.stop();
  });

  async function addDatabase(name) {
    const access = await createDatabase(platform, actor, { name, visibility: 'private', description: AWKWARD });
    await initializeDatabase(platform, access);
    return access.database.id;
  }
  await addDatabase('kept');

  const namesIn = async (path) => (await BackupFolder.open(path, config.backups.s3)).names();
  const scheduleTo = (to) => ({ to, cron: '* * * * * *', keep: 14, onBoot: false });

  async function restored(path, name, formerDataDir = scratchFolder()) {
    const folder = await BackupFolder.open(path, config.backups.s3);
    const target = configOf(name);
    await restoreBackup(target, folder, await folder.verified(), formerDataDir);
    const copy = await openPlatform(target);
    onTestFinished(copy.close);
    return copy;
  }

  async function expectWhole(copy) {
    for (const model of ['account', 'database', 'refUpdate'])
      expect(await copy.prisma[model].findMany()).toEqual(await platform.prisma[model].findMany());
    expect(await Array.fromAsync(examine(copy))).toContainEqual({ subject: 'admin/kept', problems: [] });
  }

  it('prune what only old backups need, and restore from what stays', async () => {
    const to = scratchFolder();
    const id = await addDatabase('dropped');
    const dropped = (await platform.hosted.snapshot(id)).files.map(({ name }) => join(to, 'files', name));
    await takeBackup(platform, to);
    await platform.prisma.database.deleteMany({ where: { id } });
    writeFileSync(join(to, 'files', 'notes.txt'), 'not ours');
    expect(await takeBackup(platform, to, 2)).toMatchObject({ pruned: 0, copiedBytes: 0 });
    expect(dropped.filter(existsSync)).toEqual(dropped);
    expect(await takeBackup(platform, to, 2)).toMatchObject({ pruned: 1 });
    expect(dropped.filter(existsSync)).toEqual([]);
    expect(readdirSync(join(to, 'records'))).toHaveLength(2);
    expect(existsSync(join(to, 'files', 'notes.txt'))).toBe(true);
    await expectWhole(await restored(to, 'copy'));
  });

  it('follow the schedule, and are taken by one runner only', async () => {
    const [schedule, due] = [scheduleTo(scratchFolder()), new Date()];
    await Promise.all([runDueBackup(platform, schedule, due), runDueBackup(platform, schedule, due)]);
    expect(await namesIn(schedule.to)).toHaveLength(1);
    onTestFinished(scheduleBackups({ ...platform, config: { ...config, backups: { ...config.backups, schedule } } }));
    await expect.poll(async () => (await namesIn(schedule.to)).length, { timeout: 30_000 }).toBeGreaterThan(2);
  });

  it('mail the administrators once when they fail', async () => {
    const [schedule, due] = [scheduleTo(join(scratchFolder(), 'a-file')), new Date()];
    writeFileSync(schedule.to, '');
    await Promise.all([runDueBackup(platform, schedule, due), runDueBackup(platform, schedule, due)]);
    expect(await platform.prisma.mail.findMany()).toMatchObject([{ template: 'backupFailed', address: actor.email }]);
  });

  it('come before a migration, which waits for one that works', async () => {
    const older = configOf('older');
    const folder = join(older.dataDir, 'before-upgrade');
    await migrate(older.applicationDatabase, ['0001-initial.sql']);
    await withConnection(older.applicationDatabase, (connection) =>
      connection.query("INSERT INTO Account VALUES (1, 'user', 'early', '', '', '', '', NULL, 0, NULL, 1, 0, NOW())"),
    );
    const blocked = { ...older, dataDir: join(scratchFolder(), 'a-file') };
    writeFileSync(blocked.dataDir, '');
    await expect(openPlatform(blocked)).rejects.toThrow('Nothing was migrated');

    const log = Object.assign(platform.log.child({}), { warn: vi.fn() });
    for (const _ of ['upgrade', 'restart']) await (await openPlatform(older, log)).close();
    expect(log.warn.mock.calls).toMatchObject([[{ folder }, 'Backed up the records before migrating them']]);
    expect(await (await BackupFolder.open(folder, older.backups.s3)).verified()).toMatchObject({
      migrations: ['0001-initial.sql'],
    });
    expect(await (await restored(folder, 'returned')).prisma.account.findMany()).toMatchObject([{ name: 'early' }]);
    expect(existsSync(join(config.dataDir, 'before-upgrade'))).toBe(false);
  });

  it("of records alone are restored with the instance's table files, and refused without", async () => {
    const to = scratchFolder();
    await backUpRecords(config, to);
    await expect(restored(to, 'records')).rejects.toThrow('Restore a full backup');
    await expectWhole(await restored(to, 'records', config.dataDir));
  });
});

it.each([
  [{ ROWHOUSE_BACKUP_TO: 'here', ROWHOUSE_BACKUP_SCHEDULE: '0 25 * * *' }, 'give a cron expression'],
  [{ ROWHOUSE_BACKUP_TO: 'here', ROWHOUSE_BACKUP_SCHEDULE: '* *' }, 'give a cron expression'],
  [{ ROWHOUSE_BACKUP_TO: 'gs://bucket' }, 'give a folder, or s3://'],
  [{ ROWHOUSE_BACKUP_SCHEDULE: '@daily' }, 'nowhere to go'],
])('refuses %j', (env, fault) => {
  const secrets = { DEFAULT_USER_PASSWORD: 'a', DOLT_DOLTHUBAPI_PASSWORD: 'b', ROWHOUSE_SIGNING_KEY: 'c' };
  expect(() => loadConfig(scratchFolder(), { ...secrets, ...env })).toThrow(fault);
});
