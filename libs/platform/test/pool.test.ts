import { afterEach, expect, it } from 'vitest';
import { DeadlineError, WorkerPool } from '../src/workers/pool.ts';
import { tasksIn } from '../src/workers/task.ts';

const task = tasksIn<typeof import('./pool-tasks.ts')>(import.meta.url, './pool-tasks');
let pool: WorkerPool;

const start = (size: number, idleMs?: number, memoryMb = 64) => {
  pool = new WorkerPool({ size, memoryMb, timeoutMs: 60_000, idleMs });
};
const thread = () => pool.run(task('whichThread'), null);
afterEach(() => pool.close());

it('keeps refusals apart from faults, and its worker through both', async () => {
  start(1);
  const first = await thread();
  await expect(pool.run(task('fail'), true)).rejects.toMatchObject({ code: 'CONFLICT', message: 'Not now.' });
  await expect(pool.run(task('fail'), false)).rejects.toMatchObject({
    name: 'TypeError',
    stack: expect.stringContaining('pool-tasks'),
  });
  expect(await thread()).toBe(first);
});

it('ends a task that ignores its deadline, or outgrows its memory, and carries on', async () => {
  start(1);
  const first = await thread();
  await expect(pool.run(task('spin'), false, { timeoutMs: 50 })).rejects.toBeInstanceOf(DeadlineError);
  expect(await thread()).not.toBe(first);
  for (const name of ['hoard', 'hoardBuffers', 'hoardLargeStrings'] as const)
    await expect(pool.run(task(name), null), name).rejects.toThrow(/more than the 64 MB/);
  expect(await thread()).toBeGreaterThan(first);
});

it('keeps room for quick work and for jobs, however many queries wait', async () => {
  start(4, 10);
  const leave = new AbortController();
  const spin = (options: object) =>
    pool.run(task('spin'), true, { ...options, signal: leave.signal }).catch((error) => error);
  const queries = [1, 2, 3].map(() => spin({ query: true }));
  await pool.run(task('whichThread'), null, { slow: true });
  const jobs = [1, 2].map(() => spin({ slow: true }));
  await thread();
  await expect.poll(() => pool.load, { timeout: 30_000 }).toMatchObject({ busy: 3, waiting: 2 });
  leave.abort('left');
  expect(await Promise.all([...queries, ...jobs])).toEqual(Array(5).fill('left'));
  await expect.poll(() => pool.load.idle).toBeLessThanOrEqual(1);
});

it('replaces its last idle worker when a task has left it large', async () => {
  start(1, 1, 256);
  const first = await thread();
  await pool.run(task('retain'), 100);
  await expect.poll(thread, { timeout: 30_000, interval: 200 }).not.toBe(first);
});

it('fails what is running or waiting when it closes', async () => {
  start(1);
  const runs = Promise.allSettled([pool.run(task('spin'), false), thread()]);
  await pool.close();
  expect(await runs).toMatchObject(Array(2).fill({ reason: { code: 'SERVICE_UNAVAILABLE' } }));
});
