import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig, openPlatform } from '@rowhouse/platform';
import { lacks, scratchFolder, startRedis } from '@rowhouse/test-support';
import { createConnection } from 'mysql2/promise';
import { describe, expect, it } from 'vitest';
import { runningInstance } from '../apps/standalone/src/instance-state.ts';
import { startApplicationDatabase } from '../libs/platform/test/application-database.ts';
import { runClients, unlessAssertion } from './support/clients.ts';
import { doltFsck } from './support/dolt-fsck.ts';
import { DoltUser } from './support/dolt-user.ts';
import { Ledger } from './support/ledger.ts';
import { IS_LONG, PATIENCE, report, roundsOf, stints } from './support/rounds.ts';
import { PASSWORD, Site } from './support/site.ts';
import { auditClone, auditRecords, operationsEnd } from './support/site-audit.ts';
import { KINDS, SiteUsers } from './support/site-users.ts';

const WRITERS = [
  'push',
  'push',
  'push',
  'merge',
  'merge',
  'merge',
  'merge',
  'edit',
  'edit',
  'import',
  'sql',
  'sql',
  'issue',
];

/** What a client may be told when it loses a race, or when a collection with no grace cuts it off. */
const FAIR_FAILURES =
  /non-fast-forward|serialization failure|has moved to|requires 1 approval|changing too often|garbage collection|has been replaced since|push again/i;

/** Thirteen writers, stock dolt, a reader and a collector, until there have been so many writes and some of every kind. */
async function race(sites, databaseEnv, writes, random) {
  const ledger = new Ledger();
  const users = await new SiteUsers(ledger, random).setUp(sites[0]);
  const config = loadConfig(sites[0].dir, { ...sites[0].env, ...databaseEnv, ROWHOUSE_WORKERS: '1' });
  const collector = await openPlatform(config);
  const dolt = lacks('dolt') ? undefined : await DoltUser.clone(sites[0], users);
  const kinds = [...KINDS, 'gc', ...(dolt ? ['dolt'] : [])];
  const isOver = () => ledger.acknowledged().length >= writes && kinds.every((kind) => count(kind) > 0);
  // A push needs the branch to stand still for a moment, so no kind of write may get far ahead of the rest.
  const count = (kind) => ledger.acknowledged(kind).length;
  const isAhead = (kind) => count(kind) > Math.min(...KINDS.map(count)) + 2;
  const clients = [
    () => (dolt?.push(random.pick(sites).url) ?? users.write(random.pick(sites), 'issue')).then(() => sleep(500)),
    ...WRITERS.map((kind) => () => (isAhead(kind) ? sleep(50) : users.write(random.pick(sites), kind))),
    () =>
      users
        .read(random.pick(sites))
        .catch(unlessAssertion)
        .then(() => sleep(50)),
    async () => {
      const graceMs = random.pick([0, 60_000, 60_000]);
      await ledger.attempt('gc', 'nowhere', () => collector.hosted.collectGarbage(1, { graceMs }));
      await sleep(isAhead('gc') ? 2000 : random.int(100, 1000));
    },
  ];
  await runClients(ledger, clients, isOver).finally(collector.close);

  await operationsEnd(sites[0], users);
  for (const site of sites) await auditClone(site, users);
  const { host, port, user, password, name: database } = config.applicationDatabase;
  const records = await createConnection({ host, port, user, password, database, rowsAsArray: true });
  await auditRecords(ledger, async (sql) => (await records.query(sql))[0], config.dataDir).finally(() => records.end());
  await doltFsck(join(config.dataDir, 'hosted/1'));
  // dolt has words of its own for a push that is cut off.
  const isFair = ({ kind, error }) =>
    kind === 'dolt' ? !/Rowhouse failed|damaged/.test(error.message) : FAIR_FAILURES.test(error.message);
  const unfair = ledger.failures.filter((failure) => !isFair(failure));
  expect(
    unfair.map(({ kind, error }) => `${kind}: ${error.message}`),
    sites.map(({ program }) => program.output).join(),
  ).toEqual([]);
  expect(users.reads.length).toBeGreaterThan(0);
  const stopped = ledger.failures.filter(({ error }) => /has moved to|requires 1 approval/.test(error.message));
  return `${ledger.summary()}; ${users.reads.length} reads; ${stopped.length} merges stopped by an unreviewed commit`;
}

describe('16 clients at once leave a history that the model allows, and no unreviewed commit in a protected branch', () => {
  // Two replicas do all that one does, so they stand for it in the quick form.
  it.runIf(IS_LONG)('on one replica', PATIENCE, async () => {
    for (const { rounds, random } of stints(roundsOf(0, 0.5), 150)) {
      await using site = await new Site(scratchFolder()).start();
      const port = String(runningInstance(site.dir).databasePort);
      report(`one replica: ${await race([site], { ROWHOUSE_DB_PORT: port }, rounds, random)}`);
    }
  });

  it.skipIf(lacks('redis-server'))('on two', PATIENCE, async () => {
    for (const { rounds, random } of stints(roundsOf(15, 0.5), 150)) {
      await using parts = new AsyncDisposableStack();
      const [records, redis] = [await startApplicationDatabase(), await startRedis('secret')];
      parts.defer(records.stop);
      parts.defer(redis.stop);
      const env = {
        ...records.env,
        DEFAULT_USER_PASSWORD: PASSWORD,
        ROWHOUSE_REDIS_URL: redis.url,
        ROWHOUSE_REDIS_PASSWORD: 'secret',
      };
      const dir = scratchFolder();
      const sites = await Promise.all([0, 1].map(() => parts.use(new Site(dir, env, 'api,remote,jobs')).start()));
      report(`two replicas: ${await race(sites, {}, rounds, random)}`);
    }
  });
});
