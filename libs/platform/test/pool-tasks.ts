import { threadId } from 'node:worker_threads';
import { PlatformError } from '../src/errors.ts';
import type { TaskContext } from '../src/workers/task.ts';

export const whichThread = (_: null) => threadId;

export function fail(refuse: boolean): never {
  throw refuse ? new PlatformError('CONFLICT', 'Not now.') : new TypeError('Broken.');
}

export function spin(polite: boolean, context: TaskContext): void {
  while (!(polite && context.interrupted()));
}

const kept: Uint8Array[] = [];

export const retain = (megabytes: number) => kept.push(new Uint8Array(megabytes * 2 ** 20));

export function hoardBuffers(_: null, context: TaskContext): void {
  while (kept.length < 200) kept.push(Buffer.alloc(2 ** 20, 1));
  spin(true, context);
}

/** V8 aborts the whole process if one allocation takes a thread far past its own limit. */
export function hoardLargeStrings(_: null): never {
  for (const all = []; ; ) all.push('x'.repeat(200 * 2 ** 20 + all.length).toUpperCase());
}

export function hoard(_: null): never {
  for (const all = []; ; ) all.push(new Array(100_000).fill(all.length));
}
