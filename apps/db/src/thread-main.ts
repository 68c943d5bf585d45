import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { startSqlServer } from './sql-server.ts';
import type { ThreadMessage } from './thread.ts';

const parent = parentPort as MessagePort;
const tell = (message: ThreadMessage): void => parent.postMessage(message);

const server = await startSqlServer(workerData, (fault) => tell({ fault }));
tell({ port: server.port });
await once(parent, 'message');
await server.close();
