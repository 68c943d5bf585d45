import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { describeFailure, type FromWorker, type TaskContext, type ToWorker } from './task.ts';

const port = parentPort as MessagePort;
const { interrupt, preload } = workerData as { interrupt: Int32Array; preload: readonly string[] };

const post = (message: FromWorker): void => port.postMessage(message);

const context: TaskContext = { interrupted: () => Atomics.load(interrupt, 0) !== 0 };

port.on('message', async (message: ToWorker) => {
  try {
    const tasks = await import(message.module);
    post({ kind: 'done', output: await tasks[message.name](message.input, context) });
  } catch (error) {
    post({ kind: 'failed', error: describeFailure(error) });
  }
});

// A module that cannot load is reported to the first task that needs it.
for (const module of preload) import(module).catch(() => {});
