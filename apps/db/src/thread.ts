import { extname } from 'node:path';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import type { ThreadMessage } from './serve-parent.ts';
import type { SqlServer, SqlServerOptions } from './sql-server.ts';

export interface ThreadEvents {
  readonly onFault: (error: unknown) => void;
  /** The server stopped without being asked to. */
  readonly onDeath: (error: unknown) => void;
  readonly onListening?: (thread: Worker) => void;
}

/** Starts a module, named from this folder, that calls `serveParent`. */
export async function startServerThread(
  module: string,
  options: WorkerOptions,
  events: ThreadEvents,
): Promise<SqlServer> {
  const worker = new Worker(new URL(module + extname(import.meta.filename), import.meta.url), {
    ...options,
    resourceLimits: { maxYoungGenerationSizeMb: 16, stackSizeMb: 8, ...options.resourceLimits },
  });
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const port = await new Promise<number>((resolve, reject) => {
    worker.once('error', reject).on('message', (message: ThreadMessage) => {
      if ('port' in message) resolve(message.port);
      else events.onFault(message.fault);
    });
  });
  worker.on('error', events.onDeath);
  events.onListening?.(worker);
  return {
    port,
    async close() {
      worker.postMessage('close');
      await exited;
    },
  };
}

/** As `startSqlServer`, on a thread of its own. This module loads none of the engine. */
export function startSqlServerThread(options: SqlServerOptions, events: ThreadEvents): Promise<SqlServer> {
  return startServerThread('./thread-main', { workerData: options }, events);
}
