// What running tasks somewhere other than the pool needs. It loads none of the rest of the platform.
export type { RunOptions, TaskRunner } from './pool.ts';
export { outOfMemoryError, PoolWorker } from './pool-worker.ts';
export * from './task.ts';
