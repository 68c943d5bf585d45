// Loaded only when Redis is configured.
import { createHash } from 'node:crypto';
import type { Config, Platform } from '@rowhouse/platform';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';

const WORK_SIGNALS = ['jobQueued', 'outboxFilled'] as const;
type WorkSignal = (typeof WORK_SIGNALS)[number];

/**
 * Carries the platform's signals between processes. News of work goes through a queue, to one runner; the end of a job
 * goes to everyone, since anyone may be waiting for it. The work itself is in rows, so without Redis it is only later.
 */
export function relaySignals(
  { signals, log, config }: Pick<Platform, 'signals' | 'log' | 'config'>,
  { url, password }: NonNullable<Config['redis']>,
  runsJobs: boolean,
): { close(): Promise<void> } {
  // Instances may share a Redis, and must not take each other's messages.
  const queueName = `rowhouse-${createHash('sha256').update(config.baseUrl).digest('hex').slice(0, 12)}`;
  let failing = false;
  const failed = (err: unknown): void => {
    // Once for each outage, not once for each try.
    if (!failing) log.warn({ err }, 'Redis is not answering, so jobs are found by polling. Check redis.url');
    failing = true;
  };
  const connect = (): Redis => new Redis(url, { password, maxRetriesPerRequest: null }).on('error', failed);
  const [sender, listener] = [connect(), connect()];
  sender.on('ready', () => {
    failing = false;
  });
  const queue = new Queue(queueName, { connection: sender }).on('error', failed);
  const channel = `${queueName}:ended`;

  /** True while a signal from elsewhere is emitted, which must not be sent back. */
  let receiving = false;
  function receive(emit: () => void): void {
    receiving = true;
    try {
      emit();
    } finally {
      receiving = false;
    }
  }
  function send(message: () => Promise<unknown>): void {
    if (!receiving && sender.status === 'ready') message().catch(failed);
  }

  for (const name of WORK_SIGNALS) {
    // One waiting message is enough. Otherwise they would fill Redis while no runner is up.
    const options = { removeOnComplete: true, removeOnFail: true, deduplication: { id: name, keepLastIfActive: true } };
    signals.on(name, () => send(() => queue.add(name, {}, options)));
  }
  signals.on('jobEnded', (uuid) => send(() => sender.publish(channel, uuid)));
  listener.on('message', (_, uuid) => receive(() => signals.emit('jobEnded', uuid)));
  listener.subscribe(channel).catch(failed);
  const wake = async ({ name }: { name: string }): Promise<void> => receive(() => signals.emit(name as WorkSignal));
  const worker = runsJobs ? new Worker(queueName, wake, { connection: sender }).on('error', failed) : undefined;

  return {
    async close() {
      failing = true;
      // Closing waits for a server that may be away, and there is nothing to save.
      const closed = Promise.allSettled([worker?.close(true), queue.close()]);
      if (sender.status === 'ready') await closed;
      sender.disconnect();
      listener.disconnect();
    },
  };
}
