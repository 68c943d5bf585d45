// What needs no engine. `npm run test:docker` runs jobs on a real one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { scratchFolder } from '@rowhouse/test-support';
import { expect, it, onTestFinished } from 'vitest';
import { Engine } from '../src/containers/engine.ts';
import { TaskChannel } from '../src/containers/task-channel.ts';

const task = (name) => ({ module: new URL('./container-tasks.ts', import.meta.url).href, name });

function start() {
  const main = join(import.meta.dirname, '../src/containers/main.ts');
  const child = spawn(process.execPath, ['--conditions=rowhouse-source', main, '64'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  // As dockerode does.
  child.stdin.write('{"stream":true}');
  return { child, channel: new TaskChannel(child.stdin, child.stdout) };
}

it('carries values, refusals and progress, and ends in mid-task when its runner goes', async () => {
  const { child, channel } = start();
  const value = { text: 'a\nb\u2028', bytes: Buffer.alloc(300_000, 10), big: 2n ** 70n, at: new Date(1) };
  const { bytes, ...rest } = await channel.run(task('echo'), value);
  expect([value.bytes.equals(bytes), { ...rest, bytes: value.bytes }]).toEqual([true, value]);
  await expect(channel.run(task('refuse'), {})).rejects.toMatchObject({ code: 'CONFLICT', message: 'No.' });

  const gauge = new Float64Array(new SharedArrayBuffer(16));
  void channel.run(task('spin'), { gauge });
  await expect.poll(() => gauge[1], { timeout: 30_000 }).toBeGreaterThan(0);
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

it('names the settings when the engine cannot be reached', async () => {
  const socket = join(scratchFolder(), 'absent.sock');
  await expect(Engine.open(socket, '/instance/data')).rejects.toThrow(/absent\.sock.*jobs\.engine_socket/);
});
