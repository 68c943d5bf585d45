import { EventEmitter } from 'node:events';
import { lacks, startRedis } from '@rowhouse/test-support';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { relaySignals } from '../src/redis-relay.ts';

const password = 'p@ss word/#';
const patiently = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

function replica(url, runsJobs, baseUrl = 'http://one.example.test') {
  const signals = new EventEmitter();
  const log = { warn: vi.fn() };
  const heard = [];
  for (const name of ['jobQueued', 'jobEnded']) signals.on(name, (uuid) => heard.push(uuid ?? name));
  const { close } = relaySignals({ signals, log, config: { baseUrl } }, { url, password }, runsJobs);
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

it.skipIf(lacks('redis-server'))(
  "keeps one message for an absent runner, which is not another instance's",
  async () => {
    const redis = await startRedis(password);
    const client = new Redis(redis.url, { password });
    onTestFinished(() => redis.stop());
    onTestFinished(() => client.disconnect());
    const [api, stranger] = [replica(redis.url, false), replica(redis.url, true, 'http://other.example.test')];
    await patiently(async () => {
      for (let count = 0; count < 20; count++) api.signals.emit('jobQueued');
      const [events] = await client.keys('bull:*:events');
      expect(await client.xlen(events)).toBeGreaterThan(20);
    });
    const [waiting] = await client.keys('bull:*:wait');
    expect([await client.llen(waiting), stranger.heard]).toEqual([1, []]);
    const runner = replica(redis.url, true);
    await patiently(() => expect(runner.heard).toContain('jobQueued'));
  },
);
