// The large copies of a garbage collection, away from the thread that serves SQL.
import { parentPort, workerData } from 'node:worker_threads';
import { type CopyPlan, copyLiveChunks, LocalStore } from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';

const { folder, plan } = workerData as { folder: string; plan: CopyPlan };
const store = LocalStore.open(folder, { readOnly: true });
parentPort?.postMessage(copyLiveChunks(store.stored, walkReferences, plan));
await store.close();
