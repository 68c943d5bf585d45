import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startSqlServer } from '@rowhouse/db';
import { loadConfig } from '@rowhouse/platform/config';
import { scratchFolder } from '@rowhouse/test-support';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';
import { createConnection } from 'mysql2/promise';
import { describe, expect, it } from 'vitest';
import { migrate } from '../libs/platform/src/store/migrate.ts';
import { FaultyDisk, lacksFaultyDisk } from './disk/faulty-disk.ts';
import { runClients } from './support/clients.ts';
import { doltFsck } from './support/dolt-fsck.ts';
import { FaultySite } from './support/faulty-site.ts';
import { Ledger } from './support/ledger.ts';
import { LoneServer } from './support/lone-server.ts';
import { IS_LONG, PATIENCE, report, roundsOf, stints } from './support/rounds.ts';
import { SECRETS, Site } from './support/site.ts';
import { auditBackups, auditClone, auditDataFolder, operationsEnd } from './support/site-audit.ts';
import { KINDS } from './support/site-users.ts';

const RECORDS = 'application/rowhouse/.dolt/noms';
/** About how often each command changes the disk. One that ends before its kill is run again, to be killed sooner. */
const CHANGES = { gc: 14, backup: 40 };

describe.skipIf(lacksFaultyDisk())('kill -9, with or without a power cut, loses nothing', () => {
  it('in SQL commits, merges, gc and backups of local repositories', PATIENCE, async () => {
    let kills = 0;
    for (const { rounds, random } of stints(roundsOf(2, 0.4), 20)) {
      await using server = await LoneServer.create();
      const { disk, ledger } = server;
      for (let round = 0; round < rounds; round++) {
        const goal = ledger.acknowledged().length + random.int(1, 25);
        let killed: Promise<void> | undefined;
        const clients = Array.from({ length: 4 }, () => async () => {
          await server.act(random);
          if (ledger.acknowledged().length >= goal)
            killed ??= sleep(random.int(0, 20)).then(() => disk.kill(server.program));
        });
        await runClients(ledger, clients, () => !server.program.isRunning);
        await killed;
        if (random.chance(0.5)) disk.cutPower(random);
        else await doltFsck(join(disk.root, 'srv/data/d/.dolt/noms'));
        await disk.withCopy(async (image) => {
          await server.audit(image);
          await doltFsck(join(image, 'srv/data/d/.dolt/noms'));
        });
        await server.start();
        await server.read();
        kills++;
      }
      report(`${kills} kills of sql-server (${ledger.summary()})`);
    }
  });

  it('in pushes, merges, imports, SQL commits, gc and backups of an instance', PATIENCE, async () => {
    const kills = Object.fromEntries(
      [...KINDS.filter((kind) => kind !== 'issue'), 'gc', 'backup'].map((kind) => [kind, 0]),
    );
    for (const { rounds, random } of stints(roundsOf(1, 0.5), 14)) {
      await using faulty = await FaultySite.create(random);
      const { disk, ledger, site, users } = faulty;
      const targets = random.shuffled(Object.keys(kills));

      async function killDuring(kind) {
        if (kind in CHANGES) {
          const run = (env) => (kind === 'gc' ? faulty.collectGarbage(env) : faulty.backUp(env));
          let changes = random.int(1, CHANGES[kind]);
          while ((await run(disk.envKillingAfter(changes))).outcome === 'acknowledged')
            changes = Math.ceil(changes / 2);
          return disk.kill(site);
        }
        // The first also shows how long one takes now.
        const startedAt = performance.now();
        await users.write(site, kind);
        const cut = sleep(random.next() * (performance.now() - startedAt)).then(() => disk.kill(site));
        await runClients(ledger, [() => users.write(site, kind)], () => !site.program.isRunning);
        await cut;
      }

      for (let round = 0; round < rounds; round++) {
        const kind = targets[round % targets.length];
        const others = [() => users.write(site, random.pick(KINDS)).then(() => sleep(100))];
        await Promise.all([killDuring(kind), runClients(ledger, others, () => !site.program.isRunning)]);
        if (random.chance(0.5)) disk.cutPower(random);
        await disk.withCopy(async (image) => {
          await faulty.audit(image);
          for (const store of [RECORDS, 'hosted/1']) await doltFsck(join(image, 'instance/data', store));
        });
        await site.start();
        await auditClone(site, users);
        kills[kind]++;
        report(`kills of an instance: ${JSON.stringify(kills)}`);
      }

      // A killed runner's jobs wait for their lease to run out, which is too long for the quick form.
      if (!IS_LONG) return;
      const backup = await faulty.backUp();
      expect(backup.outcome).toBe('acknowledged');
      await operationsEnd(site, users);
      await auditClone(site, users);
      const restored = new Site(scratchFolder());
      await restored.admin(['restore', '--from', faulty.backups]).finished();
      await auditDataFolder(ledger, restored.dataDir, ({ endedAt }) => endedAt < backup.startedAt);
      report(`restored its backup (${ledger.summary()})`);
    }
  });

  it.runIf(IS_LONG)('in the migrations of a first start and of an upgrade', PATIENCE, async () => {
    const starts = [scratchFolder(), await firstRelease()];
    const migrations = [];
    for (const start of starts) {
      const { disk, site } = copied(start);
      await site.admin(['gc']).finished();
      migrations.push({ start, changes: disk.events().length, records: await recordsIn(site) });
    }
    let kills = 0;
    for (const { rounds, random } of stints(roundsOf(0, 0.1), 10)) {
      for (let round = 0; round < rounds; round++) {
        const { start, changes, records } = random.pick(migrations);
        const { disk, site } = copied(start);
        expect(await site.admin(['gc'], disk.envKillingAfter(random.int(1, changes - 20))).ended).toBe('SIGKILL');
        if (random.chance(0.5)) disk.cutPower(random);
        await (await site.start()).kill('SIGTERM');
        expect(await recordsIn(site)).toEqual(records);
        await auditBackups(new Ledger(), join(site.dataDir, 'before-upgrade'));
        await doltFsck(join(site.dataDir, RECORDS));
        report(`${++kills} kills in migrations`);
      }
    }
  });
});

/** An instance whose records have had only the first migration, and hold an account. */
async function firstRelease() {
  const dir = scratchFolder();
  const address = { host: '127.0.0.1', user: 'root', password: '' };
  const server = await startSqlServer({ ...address, port: 0, dataDir: join(dir, 'data/application') }, console.error);
  const settings = { ...loadConfig(dir, SECRETS).applicationDatabase, ...address, port: server.port };
  await migrate(settings, ['0001-initial.sql']);
  const connection = await createConnection({ ...address, port: server.port, database: settings.name });
  await connection.query("INSERT IGNORE INTO Account (kind, name, createdAt) VALUES ('user', 'early', NOW())");
  await connection.end();
  await server.close();
  return dir;
}

function copied(dir) {
  const disk = new FaultyDisk();
  const site = new Site(join(disk.root, 'instance'), disk.env);
  mkdirSync(site.dir);
  cpSync(dir, site.dir, { recursive: true });
  disk.settle();
  return { disk, site };
}

async function recordsIn(site) {
  const engine = createEngine(openDataFolder(join(site.dataDir, 'application'), { readOnly: true }));
  const session = engine.openSession({ database: 'rowhouse' });
  const rows = async (sql) => (await session.query(sql)).rows;
  const records = [await rows('SELECT * FROM Migration'), await rows('SELECT name FROM Account')];
  for (const [table] of await rows('SHOW TABLES')) records.push(await rows(`SHOW CREATE TABLE \`${table}\``));
  await engine.close();
  return records;
}
