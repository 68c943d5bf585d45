import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { SqlServer, SqlServerOptions } from './sql-server.ts';

export type ThreadMessage = { readonly port: number } | { readonly fault: unknown };

export interface ThreadEvents {
  readonly onFault: (error: unknown) => void;
  /** The server stopped without being asked to. */
  readonly onDeath: (error: unknown) => void;
}

/** As `startSqlServer`, on a thread of its own. This module loads none of the engine. */
export async function startSqlServerThread(options: SqlServerOptions, events: ThreadEvents): Promise<SqlServer> {
  const worker = new Worker(new URL(`./thread-main${extname(import.meta.filename)}`, import.meta.url), {
    workerData: options,
    resourceLimits: { maxYoungGenerationSizeMb: 16, stackSizeMb: 8 },
  });
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const port = await new Promise<number>((resolve, reject) => {
    worker.once('error', reject).on('message', (message: ThreadMessage) => {
      if ('port' in message) resolve(message.port);
      else events.onFault(message.fault);
    });
  });
  worker.on('error', events.onDeath);
  return {
    port,
    async close() {
      worker.postMessage('close');
      await exited;
    },
  };
}
