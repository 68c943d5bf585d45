import { MessageChannel, type Worker } from 'node:worker_threads';
import {
  type ErrorCode,
  explainOutage,
  heapLimitFor,
  type Platform,
  PlatformError,
  watchMemory,
} from '@rowhouse/platform';
import type { SqlServer } from '../sql-server.ts';
import { startServerThread } from '../thread.ts';
import { Gateway } from './gateway.ts';
import type { GatewayAnswer, GatewayCall } from './gateway-calls.ts';
import { newPulse, watchPulse } from './pulse.ts';
import type { HostedSqlOptions } from './server.ts';

const MYSQL_CODES: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 1045,
  PERMISSION_DENIED: 1044,
  NOT_FOUND: 1049,
};
const GENERAL_ERROR = 1105;

async function answer(gateway: Gateway, { id, method, args }: GatewayCall, { log }: Platform): Promise<GatewayAnswer> {
  try {
    return { id, result: await Reflect.apply(gateway[method], gateway, args) };
  } catch (error) {
    if (error instanceof PlatformError)
      return { id, refusal: { code: MYSQL_CODES[error.code] ?? GENERAL_ERROR, message: error.message } };
    log.error({ err: error, method }, 'A call from the SQL port failed');
    const message = explainOutage(error)?.message ?? 'Rowhouse failed. An administrator can find the cause in its log.';
    return { id, refusal: { code: GENERAL_ERROR, message } };
  }
}

/**
 * Serves hosted databases over MySQL's protocol, on a thread of their own. One that dies, outgrows its memory or stalls
 * takes its connections with it, and is replaced.
 */
export async function startHostedSql(
  platform: Platform,
  address: Omit<HostedSqlOptions, 'timeoutMs' | 'connections'>,
): Promise<SqlServer> {
  const gateway = new Gateway(platform);
  const { memoryMb, timeoutMs } = platform.config.workers;
  const onFault = (err: unknown): void => platform.log.error({ err }, 'The SQL port failed');
  let closing = false;

  function start(port: number): Promise<SqlServer> {
    const { port1: ours, port2: theirs } = new MessageChannel();
    ours.on('message', async (call: GatewayCall) => ours.postMessage(await answer(gateway, call, platform)));
    const workerData = {
      options: { ...address, port, timeoutMs, connections: platform.config.limits.sqlConnections },
      channel: theirs,
      pulse: newPulse(),
    };
    const onDeath = (error: unknown): void => {
      onFault(error);
      if (closing) return;
      // Closing the dead one waits until its thread has ended, and so has let go of the port.
      running = running.then((dead) => dead.close().then(() => start(dead.port)));
      running.catch(onFault);
    };
    function onListening(thread: Worker): void {
      const end = (reason: string): void => {
        void thread.terminate();
        onDeath(new Error(reason));
      };
      watchMemory(thread, memoryMb, () =>
        end(`Its connections together needed over ${memoryMb} MB, which is ROWHOUSE_WORKER_MEMORY_MB.`),
      );
      watchPulse(thread, workerData.pulse, timeoutMs, () =>
        end(`One statement held it up for ${timeoutMs / 1000} s, which is ROWHOUSE_TASK_TIMEOUT_SECONDS.`),
      );
    }
    const options = {
      workerData,
      transferList: [theirs],
      resourceLimits: { maxOldGenerationSizeMb: heapLimitFor(memoryMb) },
    };
    return startServerThread('./hosted/thread-main', options, { onFault, onDeath, onListening });
  }

  let running = start(address.port);
  return {
    port: (await running).port,
    async close() {
      closing = true;
      await running.then(
        (server) => server.close(),
        () => {},
      );
    },
  };
}
