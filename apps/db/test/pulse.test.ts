import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, it } from 'vitest';
import { newPulse, watchPulse } from '../src/hosted/pulse.ts';

const LIMIT_MS = 500;
const STALLS_WHEN_TOLD = `
  const { parentPort, workerData } = require('node:worker_threads');
  import('${new URL('../src/hosted/pulse.ts', import.meta.url)}').then(({ beat }) => {
    beat(workerData, ${LIMIT_MS});
    parentPort.on('message', () => /^(a+)+$/.test('a'.repeat(60) + '!')).postMessage('ready');
  });`;

it('leaves an idle thread alone, and reports one that is stuck in a single call', async () => {
  const pulse = newPulse();
  const thread = new Worker(STALLS_WHEN_TOLD, { eval: true, workerData: pulse });
  await once(thread, 'message');
  const stalled = new Promise((resolve) => watchPulse(thread, pulse, LIMIT_MS, () => resolve('stalled')));
  expect(await Promise.race([stalled, sleep(2.5 * LIMIT_MS, 'well')])).toBe('well');
  thread.postMessage('stall');
  expect(await Promise.race([stalled, sleep(10_000, 'unnoticed')]).finally(() => thread.terminate())).toBe('stalled');
});
