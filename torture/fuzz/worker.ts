import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Random, removeScratchFolders } from '@rowhouse/test-support';
import type { Target } from './target.ts';

export interface Assignment {
  readonly target: string;
  readonly seed: number;
  readonly from: number;
  readonly to: number;
}

export type News =
  | { readonly kind: 'feeding'; readonly round: number; readonly shown: string }
  | { readonly kind: 'taken' | 'refused' }
  | { readonly kind: 'fault'; readonly reason: string };

/** The heap has a cap of its own. Buffers lie outside it. */
const MOST_BUFFER_BYTES = 512 * 2 ** 20;

const { target: name, seed, from, to } = workerData as Assignment;
const tell = (news: News): void => (parentPort as MessagePort).postMessage(news);
const target: Target = await (await import(`./targets/${name}.ts`)).open();
for (let round = from; round < to; round++) {
  const input = await target.next(
    new Random(Math.imul(seed, 0x2545f491) ^ Math.imul(round, 0x9e3779b1) ^ (round << 7)),
  );
  tell({ kind: 'feeding', round, shown: input.shown.slice(0, 2000) });
  try {
    const before = process.memoryUsage().arrayBuffers;
    const isTaken = await input.feed();
    const grown = process.memoryUsage().arrayBuffers - before;
    if (grown > MOST_BUFFER_BYTES) throw new Error(`It allocated ${Math.round(grown / 2 ** 20)} MB of buffers.`);
    tell({ kind: isTaken ? 'taken' : 'refused' });
  } catch (error) {
    const { stack = String(error) } = error as Error;
    tell({ kind: 'fault', reason: stack.split('\n').slice(0, 5).join('\n').slice(0, 1500) });
  }
}
await target[Symbol.asyncDispose]?.();
removeScratchFolders();
process.exit();
