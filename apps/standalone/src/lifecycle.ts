import { fork } from 'node:child_process';
import { closeSync, existsSync, openSync, renameSync, statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stopRequested } from '@rowhouse/db/listening';
import { instanceEnvironment } from './environment.ts';
import { claimInstance, isRunning, runFolder, runningInstance } from './instance-state.ts';
import { SERVICES, type Service } from './services.ts';

/** What a background instance tells the command that started it. */
export type StartReport = { readonly url: string } | { readonly failure: string };

const STOP_PATIENCE_MS = 60_000;
const LOG_BYTES_KEPT = 50 * 2 ** 20;

function serviceNamed(name: string): Service {
  const service = SERVICES.find((known) => known === name);
  if (!service) throw new Error(`There is no service '${name}'. Choose from ${SERVICES.join(', ')}.`);
  return service;
}

const announce = (url: string): string => `Rowhouse is running at ${url}`;

/** Runs until SIGINT or SIGTERM, then drains. Given `only`, it is one replica of many and claims no folder. */
export async function runInForeground(
  dir: string,
  only?: readonly string[],
  onReady = (url: string): void => console.log(announce(url)),
): Promise<void> {
  const services = only?.map(serviceNamed) ?? SERVICES;
  Object.assign(process.env, instanceEnvironment(dir));
  const claim = only ? undefined : claimInstance(dir);
  const stop = stopRequested();
  try {
    const { startInstance } = await import('./instance.ts');
    const instance = await startInstance(dir, services);
    try {
      claim?.publish({ url: instance.url, databasePort: instance.databasePort });
      onReady(instance.url);
      await Promise.race([stop, instance.broken]);
    } finally {
      await instance.close();
    }
  } finally {
    claim?.release();
  }
}

/** Resolves, to a message for the user, once the instance is healthy. */
export async function startInBackground(dir: string): Promise<string> {
  const running = runningInstance(dir);
  if (running?.url) return `Rowhouse is already running at ${running.url}`;
  const logPath = resolve(runFolder(dir), 'rowhouse.log');
  if (existsSync(logPath) && statSync(logPath).size > LOG_BYTES_KEPT) renameSync(logPath, `${logPath}.1`);
  const log = openSync(logPath, 'a', 0o600);
  const child = fork(join(import.meta.dirname, `background${extname(import.meta.filename)}`), [resolve(dir)], {
    detached: true,
    // glibc otherwise keeps a heap for each thread.
    env: { MALLOC_ARENA_MAX: '2', ...process.env },
    stdio: ['ignore', log, log, 'ipc'],
    // V8 otherwise lets the young generation of a quiet server keep a hundred megabytes.
    execArgv: [...process.execArgv, '--max-semi-space-size=8'],
  });
  closeSync(log);
  const report = await new Promise<StartReport>((resolve, reject) => {
    child.once('message', (message) => resolve(message as StartReport)).once('error', reject);
    child.once('close', () => resolve({ failure: `It ended unexpectedly. See ${logPath}.` }));
  });
  if (child.connected) child.disconnect();
  if ('failure' in report) throw new Error(`Rowhouse could not start. ${report.failure}`);
  child.unref();
  return announce(report.url);
}

export async function stopInstance(dir: string): Promise<string> {
  const running = runningInstance(dir);
  if (!running) return 'Rowhouse is not running.';
  process.kill(running.pid, 'SIGTERM');
  for (const deadline = Date.now() + STOP_PATIENCE_MS; isRunning(dir); await sleep(50)) {
    if (Date.now() > deadline) {
      throw new Error(
        `Rowhouse is still draining after a minute. Wait, or end it with kill -9 ${running.pid}: acknowledged writes are safe.`,
      );
    }
  }
  return 'Rowhouse has stopped.';
}
