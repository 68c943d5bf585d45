import { once } from 'node:events';
import { type MessagePort, parentPort } from 'node:worker_threads';
import type { SqlServer } from './sql-server.ts';

export type ThreadMessage = { readonly port: number } | { readonly fault: unknown };

/** The whole life of a thread that `startServerThread` made. */
export async function serveParent(start: (onFault: (error: unknown) => void) => Promise<SqlServer>): Promise<void> {
  const parent = parentPort as MessagePort;
  const tell = (message: ThreadMessage): void => parent.postMessage(message);
  const server = await start((fault) => tell({ fault }));
  tell({ port: server.port });
  await once(parent, 'message');
  await server.close();
}
