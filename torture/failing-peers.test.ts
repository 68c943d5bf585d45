import { setTimeout as sleep } from 'node:timers/promises';
import { RefMap } from '@rowhouse/history';
import { freePort, lacks, Random, runProgram, scratchFolder, startRedis, startS3 } from '@rowhouse/test-support';
import { type MailServer, startMailServer } from '@rowhouse/test-support/receivers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, runClients, unlessAssertion } from './support/clients.ts';
import { DoltUser } from './support/dolt-user.ts';
import { Ledger } from './support/ledger.ts';
import { Link } from './support/link.ts';
import { Program } from './support/program.ts';
import { IS_LONG, PATIENCE, report, roundsOf, SEED } from './support/rounds.ts';
import { SECRETS, Site } from './support/site.ts';
import { auditClone, operationsEnd } from './support/site-audit.ts';
import { DOLT_BRANCH, KINDS, SiteUsers } from './support/site-users.ts';

const LOST_RACE = /non-fast-forward|serialization failure|has moved to|requires 1 approval/;

describe.skipIf(lacks('redis-server') || lacks('moto_server'))('a replica whose parts go away and come back', () => {
  const [random, ledger, parts] = [new Random(SEED), new Ledger(), new AsyncDisposableStack()];
  const users = new SiteUsers(ledger, random);
  const recordsFolder = scratchFolder();
  let site: Site;
  let records: Program;
  let links: Record<string, Link>;
  let mail: MailServer;
  let redis: Awaited<ReturnType<typeof startRedis>>;

  async function startRecords() {
    const port = await freePort();
    const flags = [
      '--data-dir',
      recordsFolder,
      '--port',
      String(port),
      '--transactions',
      'serial',
      '--user',
      'rowhouse',
    ];
    records = await new Program(['sql-server', ...flags], {
      DOLT_ROOT_PASSWORD: SECRETS.DOLT_DOLTHUBAPI_PASSWORD,
    }).ready();
    return port;
  }

  beforeAll(async () => {
    parts.defer(() => Promise.all([records?.kill(), redis?.stop(), mail?.stop()]));
    const s3 = parts.adopt(await startS3(), (peer) => peer.stop());
    [mail, redis] = [await startMailServer(), await startRedis('secret')];
    const link = async (port) => parts.use(await Link.to(Number(port)));
    links = {
      records: await link(await startRecords()),
      s3: await link(new URL(s3.env.ROWHOUSE_S3_ENDPOINT).port),
      redis: await link(redis.port),
      mail: await link(mail.port),
    };
    const env = {
      ...s3.env,
      ...mail.env,
      ROWHOUSE_DB_PORT: String(links.records.port),
      ROWHOUSE_S3_ENDPOINT: `http://127.0.0.1:${links.s3.port}`,
      ROWHOUSE_REDIS_URL: `redis://127.0.0.1:${links.redis.port}`,
      ROWHOUSE_REDIS_PASSWORD: 'secret',
      ROWHOUSE_SMTP_PORT: String(links.mail.port),
    };
    site = await parts.use(new Site(scratchFolder(), env, 'api,remote,jobs')).start();
    await users.setUp(site);
  });
  afterAll(() => parts.disposeAsync());

  async function everyKindSucceeds() {
    const since = performance.now();
    const lacking = () => KINDS.filter((kind) => !ledger.acknowledged(kind).some(({ startedAt }) => startedAt > since));
    await runClients(ledger, [() => users.write(site, lacking()[0])], () => lacking().length === 0);
  }

  /** Takes a part away in the middle of some traffic, and brings it back once clients have been told why they failed. */
  async function outage(link, reason, whileAway = async () => {}) {
    const before = ledger.failures.length;
    const failures = () => ledger.failures.slice(before).map(({ kind, error }) => `${kind}: ${error.message}`);
    let isBack = false;
    const clients = KINDS.map((kind) => async () => {
      await users.write(site, kind);
      await users.read(site).catch(unlessAssertion);
      await sleep(100);
    });
    const away = async () => {
      await link.cutAfter(random.int(1, 30_000));
      await whileAway();
      await eventually('a client to be told', () => failures().some((text) => reason.test(text)));
      link.mend();
      isBack = true;
    };
    await Promise.all([runClients(ledger, clients, () => isBack), away()]);
    const unclear = failures().filter((text) => !reason.test(text) && !LOST_RACE.test(text));
    expect(unclear, site.program.output.slice(-8000)).toEqual([]);
    await everyKindSucceeds();
    if (IS_LONG) await operationsEnd(site, users);
    await auditClone(site, users);
  }

  // First, so that the wait for the next attempt passes during the other tests.
  it('says that mail fails while the SMTP server is away', async () => {
    await links.mail.cutAfter(0);
    await site.api(users.admin, 'POST', '/password-resets', { username: 'reviewer' });
    const status = () => site.api(users.admin, 'GET', '/admin/mail');
    await eventually('mail to fail', async () => (await status()).state === 'failing');
    expect((await status()).problem).toMatch(/127\.0\.0\.1/);
    expect(mail.letters).toEqual([]);
    links.mail.mend();
  });

  it('works on without Redis, and uses it again once it is back', PATIENCE, async () => {
    for (let round = 1; round <= roundsOf(1, 0.2); round++) {
      await links.redis.cutAfter(0);
      await redis.stop();
      const before = ledger.failures.length;
      await everyKindSucceeds();
      expect(ledger.failures.slice(before).filter(({ error }) => !LOST_RACE.test(error.message))).toEqual([]);
      redis = await startRedis('secret');
      links.redis.targetPort = redis.port;
      links.redis.mend();
      const keys = () =>
        runProgram('redis-cli', ['-h', '127.0.0.1', '-p', String(redis.port), '--pass', 'secret', 'keys', '*']);
      await eventually('work to be queued again', () =>
        users.write(site, 'edit').then(async () => /:id\b/.test(await keys())),
      );
      report(`${round} outages of Redis`);
    }
  });

  it('names S3 while it is away, and then recovers', PATIENCE, async () => {
    for (let round = 1; round <= roundsOf(1, 0.2); round++) {
      await outage(links.s3, /S3 bucket/);
      report(`${round} outages of S3`);
    }
  });

  it('names the application database while it is away, and then recovers', PATIENCE, async () => {
    for (let round = 1; round <= roundsOf(1, 0.2); round++) {
      await outage(links.records, /application database is not answering/, async () => {
        await records.kill();
        links.records.targetPort = await startRecords();
      });
      report(`${round} outages of the application database`);
    }
  });

  it('moves no ref for a push that is cut halfway, and takes its retry', PATIENCE, async () => {
    using link = await Link.to(Number(new URL(site.url).port));
    const refs = async () => RefMap.load(users.store, await users.fetch(site));
    const newCommit = async () => {
      const ids = Array.from({ length: 10 }, () => ledger.begin('cut', 'nowhere').id);
      return users.commitOn((await refs()).address, 'release', ...ids);
    };
    const through = () => ({ url: `http://127.0.0.1:${link.port}`, life: new AbortController() });
    await users.push(through(), 'whole', await newCommit());
    const pushBytes = link.sent;
    const rounds = roundsOf(3, 0.4);
    for (let round = 0; round < rounds; round++) {
      const [branch, commit, route] = [`cut-${round}`, await newCommit(), through()];
      // Giving up at once spares the wait for the client's own retries.
      void link.cutAfter(random.int(1, pushBytes * 0.7)).then(() => route.life.abort());
      await expect(users.push(route, branch, commit)).rejects.toThrow();
      expect((await refs()).get(`refs/heads/${branch}`)).toBeUndefined();
      link.mend();
      await users.push(through(), branch, commit);
      expect((await refs()).get(`refs/heads/${branch}`)).toBe(commit);
    }
    await auditClone(site, users);
    report(`${rounds} cut pushes`);
  });

  // dolt goes on trying for several seconds, which is too long for the quick form.
  it.skipIf(!IS_LONG || lacks('dolt'))("does the same for stock dolt's push", PATIENCE, async () => {
    using link = await Link.to(Number(new URL(site.url).port));
    const [dolt, url] = [await DoltUser.clone(site, users), `http://127.0.0.1:${link.port}`];
    const head = async () => RefMap.load(users.store, await users.fetch(site)).get(`refs/heads/${DOLT_BRANCH}`);
    for (let round = 1; round <= roundsOf(0, 0.1); round++) {
      const sent = link.sent;
      expect(await dolt.push(url)).toMatchObject({ outcome: 'acknowledged' });
      await auditClone(site, users);
      const before = await head();
      void link.cutAfter(random.int(1, (link.sent - sent) * 0.6));
      expect(await dolt.push(url)).toMatchObject({ outcome: 'unknown' });
      expect(await head()).toBe(before);
      link.mend();
      report(`${round} cut pushes by dolt`);
    }
    expect(await dolt.push(url)).toMatchObject({ outcome: 'acknowledged' });
    await auditClone(site, users);
  });

  it('sends the mail that waited, unasked', async () => {
    const isReset = ({ recipients, subject }) =>
      recipients.includes('reviewer@example.test') && /password/i.test(subject);
    await eventually('the letter', () => mail.letters.some(isReset));
    expect(mail.letters.filter(isReset)).toHaveLength(1);
  });
});
