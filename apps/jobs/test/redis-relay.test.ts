import { EventEmitter } from 'node:events';
import { lacks, startRedis } from '@rowhouse/test-support';
import { expect, it, onTestFinished, vi } from 'vitest';
import { relaySignals } from '../src/redis-relay.ts';

const password = 'p@ss word/#';
const patiently = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

function replica(url, runsJobs) {
  const signals = new EventEmitter();
  const log = { warn: vi.fn() };
  const heard = [];
  for (const name of ['jobQueued', 'jobEnded']) signals.on(name, (uuid) => heard.push(uuid ?? name));
  const { close } = relaySignals({ signals, log }, { url, password }, runsJobs);
  onTestFinished(close);
  return { signals, log, heard };
}

it.skipIf(lacks('redis-server'))('wakes a runner and tells of ended jobs, before and after an outage', async () => {
  let redis = await startRedis(password);
  onTestFinished(() => redis.stop());
  const [api, runner] = [replica(redis.url, false), replica(redis.url, true)];
  async function exchange(uuid) {
    runner.heard.length = 0;
    await patiently(() => {
      api.signals.emit('jobQueued');
      runner.signals.emit('jobEnded', uuid);
      expect(runner.heard).toContain('jobQueued');
      expect(api.heard).toContain(uuid);
    });
  }
  await exchange('first');
  await redis.stop();
  await patiently(() => expect(api.log.warn).toHaveBeenCalledOnce());
  redis = await startRedis(password, redis.port);
  await exchange('second');
  await redis.stop();
});
