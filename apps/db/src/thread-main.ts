import { workerData } from 'node:worker_threads';
import { serveParent } from './serve-parent.ts';
import { startSqlServer } from './sql-server.ts';

await serveParent((onFault) => startSqlServer(workerData, onFault));
