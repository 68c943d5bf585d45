// V8's own limit on a thread is not enough: it does not count buffers, and one large string that crosses it aborts the
// whole process. So that limit is set well above the cap, and the cap is enforced by looking.
import type { Worker } from 'node:worker_threads';

const LOOK_EVERY_MS = 25;
/** Room for the largest string. With the default cap, it keeps the heap under 2 GB, where V8 starts to collect lazily. */
const HEADROOM_MB = 1000;

/** For a watched thread's `maxOldGenerationSizeMb`. */
export const heapLimitFor = (memoryMb: number): number => memoryMb + HEADROOM_MB;

/** Calls `onExcess` once, if the thread's heap and buffers pass the cap. The function returned stops watching. */
export function watchMemory(thread: Worker, memoryMb: number, onExcess: () => void): () => void {
  let watching = true;
  async function look(): Promise<void> {
    // A busy thread answers too. One that is still starting does not.
    const heap = await thread.getHeapStatistics().catch(() => undefined);
    if (!watching || thread.threadId < 0) return;
    if (heap && heap.used_heap_size + heap.external_memory > memoryMb * 2 ** 20) onExcess();
    else timer.refresh();
  }
  const timer = setTimeout(look, LOOK_EVERY_MS).unref();
  return () => {
    watching = false;
    clearTimeout(timer);
  };
}
