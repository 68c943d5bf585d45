import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { InstalledInstance, scratchFolder } from '@rowhouse/test-support';
import { expect, it, onTestFinished, vi } from 'vitest';

const DEMO = '/databases/admin/us-airports';
const portOf = (instance) => Number(new URL(instance.url).port);

async function installed(...flags) {
  const instance = await InstalledInstance.install(...flags);
  onTestFinished(() => instance.stop().catch(() => {}));
  return instance;
}

async function nameOfLas(instance) {
  const { rows } = await instance.api('POST', `${DEMO}/sql`, {
    ref: 'main',
    q: "SELECT name FROM airports WHERE code = 'LAS'",
  });
  return rows[0][0];
}

it('serves the demo, and keeps its merge through a crash, a second install and a move', async () => {
  const instance = await installed('--demo');
  expect(await instance.start()).toContain(`running at ${instance.url}`);
  expect(await instance.start()).toContain('already running');
  expect((await fetch(`${instance.url}/repositories/admin/us-airports/pulls/1/compare`)).status).toBe(200);
  expect(await instance.api('GET', `${DEMO}/pulls/1/diff`)).toMatchObject([
    { table: 'airports', rows_added: 2, rows_deleted: 3, rows_modified: 11 },
    { table: 'routes', rows_added: 0, rows_modified: 0 },
  ]);
  expect(await nameOfLas(instance)).toBe('McCarran International');
  await instance.operate(`${DEMO}/pulls/1/merge`);

  process.kill(instance.pid, 'SIGKILL');
  await vi.waitFor(() => expect(fetch(instance.url)).rejects.toThrow(), { timeout: 10_000 });
  await instance.reinstall('--demo');
  const moved = new InstalledInstance(join(scratchFolder(), 'moved'), portOf(instance));
  renameSync(instance.dir, moved.dir);
  onTestFinished(() => moved.stop());
  await moved.start();
  expect(await moved.api('GET', `${DEMO}/pulls/1`)).toMatchObject({ state: 'merged' });
  expect(await nameOfLas(moved)).toBe('Harry Reid International');
  expect(await moved.stop()).toContain('stopped');
  expect(await moved.stop()).toContain('not running');
});

it('says that its port is in use, and starts once it is free', async () => {
  const instance = await installed();
  const squatter = createServer().listen(portOf(instance), '127.0.0.1');
  await expect(instance.start()).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Port ${portOf(instance)} is already in use`),
  });
  await once(squatter.close(), 'close');

  const attached = spawn(join(instance.dir, 'start.sh'), ['--foreground'], { stdio: ['ignore', 'pipe', 'inherit'] });
  attached.stdout.resume();
  await vi.waitFor(async () => expect((await fetch(`${instance.url}/readyz`)).status).toBe(200), {
    timeout: 60_000,
    interval: 200,
  });
  const early = connect(portOf(instance), '127.0.0.1');
  await once(early, 'connect');
  early.resetAndDestroy();

  await instance.reinstall('--demo');
  expect(await nameOfLas(instance)).toBe('McCarran International');
  attached.kill('SIGINT');
  expect(await once(attached, 'exit')).toEqual([0, null]);
});
