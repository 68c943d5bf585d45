import { once } from 'node:events';
import {
  actorOf,
  createDatabase,
  errorOf,
  type JobHandler,
  loadConfig,
  openPlatform,
  PlatformError,
  queueJob,
  recordEvent,
  waitForJob,
} from '@rowhouse/platform';
import { scratchFolder } from '@rowhouse/test-support';
import { afterAll, afterEach, expect, it } from 'vitest';
import { startApplicationDatabase } from '../../../libs/platform/test/application-database.ts';
import { HANDLERS } from '../src/handlers.ts';
import { Runner } from '../src/runner.ts';
import { tidy } from '../src/upkeep.ts';

const database = await startApplicationDatabase();
const platform = await openPlatform(loadConfig(scratchFolder(), { ...database.env, ROWHOUSE_LOG_LEVEL: 'silent' }));
const { prisma } = platform;
const actor = actorOf(await prisma.account.findFirstOrThrow(), platform.config);
const access = await createDatabase(platform, actor, { name: 'jobs', visibility: 'private' });
const runners: Runner[] = [];

function runner(handler: JobHandler<object>, leaseMs = 60_000): Runner {
  runners.push(new Runner(platform, { ...HANDLERS, merge: handler }, { pollMs: 20, leaseMs, drainMs: 0 }));
  return runners[runners.length - 1];
}

/** A job's one effect is an event, written in the transaction that finishes it. */
const succeed: JobHandler<object> = (_platform, _access, _input, run) =>
  prisma.$transaction(async (tx) => {
    await recordEvent(tx, { kind: 'test.effect', actorId: null });
    await run.finish(tx, {});
  });
const effects = () => prisma.event.count({ where: { kind: 'test.effect' } });
const queue = async () => (await queueJob(platform, access, 'merge', 'A test', {})).uuid;

afterEach(async () => {
  await Promise.all(runners.splice(0).map((each) => each.stop()));
  await prisma.event.deleteMany();
});

afterAll(async () => {
  await platform.close();
  await database.stop();
});

it('runs each job once, though it was queued before any runner started and two compete', async () => {
  const uuids = await Promise.all(Array.from({ length: 12 }, queue));
  runner(succeed);
  runner(succeed);
  const jobs = await Promise.all(uuids.map((uuid) => waitForJob(platform, uuid)));
  expect(jobs.map(({ status, attempts }) => [status, attempts])).toEqual(Array(12).fill(['succeeded', 1]));
  expect(await effects()).toBe(12);
});

it("takes over from a runner that has gone silent, and undoes that runner's late work", async () => {
  const [started, resumed] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  let calls = 0;
  const both = runner(async (...call) => {
    if (++calls === 1) {
      started.resolve();
      await resumed.promise;
    }
    await succeed(...call);
  });
  const uuid = await queue();
  await started.promise;
  await prisma.job.update({ where: { uuid }, data: { leaseUntil: new Date(0) } });
  expect(await waitForJob(platform, uuid)).toMatchObject({ status: 'succeeded', attempts: 2 });
  resumed.resolve();
  await both.stop();
  expect([calls, await effects()]).toEqual([2, 1]);
});

it('renews the lease of a long job, and hands it back when it stops', async () => {
  const started = Promise.withResolvers<void>();
  const first = runner(async (_platform, _access, _input, { signal }) => {
    started.resolve();
    await once(signal, 'abort');
    signal.throwIfAborted();
  }, 4000);
  const uuid = await queue();
  await started.promise;
  const lease = async () => Number((await prisma.job.findUniqueOrThrow({ where: { uuid } })).leaseUntil);
  await expect.poll(lease, { timeout: 30_000 }).toBeGreaterThan(await lease());
  await first.stop();
  runner(succeed);
  expect(await waitForJob(platform, uuid)).toMatchObject({ status: 'succeeded', attempts: 1 });
});

it('tries again after a fault but not after a refusal, and never shows the fault', async () => {
  const refusing = runner(() => Promise.reject(new PlatformError('CONFLICT', 'No.')));
  const refused = await waitForJob(platform, await queue());
  expect([refused.attempts, errorOf(refused)]).toEqual([1, { code: 'CONFLICT', message: 'No.' }]);
  await refusing.stop();
  runner(() => Promise.reject(new Error('/a/private/path')));
  const faulty = await waitForJob(platform, await queue());
  expect([faulty.attempts, errorOf(faulty)?.code, faulty.error?.includes('private')]).toEqual([3, 'INTERNAL', false]);
});

it('gives up on a job that the process keeps dying in', async () => {
  const uuid = await queue();
  await prisma.job.update({ where: { uuid }, data: { status: 'running', attempts: 3, leaseUntil: new Date(0) } });
  runner(succeed);
  expect(errorOf(await waitForJob(platform, uuid))?.message).toMatch(/stopped during each of 3 attempts/);
  expect(await effects()).toBe(0);
});

it('forgets old jobs that have ended, and no others', async () => {
  const waiting = await queue();
  await tidy(platform);
  expect(await prisma.job.count()).toBeGreaterThan(1);
  await tidy(platform, undefined, Date.now() + 100 * 86_400_000);
  expect(await prisma.job.findMany()).toMatchObject([{ uuid: waiting }]);
});
