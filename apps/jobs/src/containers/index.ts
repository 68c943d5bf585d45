// Loaded only when jobs run in containers.
import type { Platform } from '@rowhouse/platform';
import type { Isolation } from '../attempt.ts';
import { repeatUntil } from '../repeat.ts';
import { Engine } from './engine.ts';
import { JobContainer } from './job-container.ts';

const SWEEP_MS = 30_000;

/** A container ends with its runner, unless it was frozen or never started. This removes those too. */
async function sweep({ prisma, log }: Platform, engine: Engine): Promise<void> {
  for (const { id, uuid, attempts } of await engine.list()) {
    if (await prisma.job.count({ where: { uuid, attempts, status: 'running' } })) continue;
    await engine.remove(id);
    log.info({ job: uuid, container: id }, 'removed a container whose job had ended');
  }
}

export async function openContainers(platform: Platform, socketPath: string): Promise<Isolation> {
  const engine = await Engine.open(socketPath, platform.config.dataDir);
  const stopped = new AbortController();
  repeatUntil(stopped.signal, 0, SWEEP_MS, () =>
    sweep(platform, engine).catch((err: unknown) =>
      platform.log.warn({ err }, 'could not look for orphaned containers'),
    ),
  );
  return { poolFor: (job) => new JobContainer(platform, engine, job), close: () => stopped.abort() };
}
