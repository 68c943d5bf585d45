// Statements take turns, but one call of a function cannot be interrupted from within its thread. So another watches it.
import type { Worker } from 'node:worker_threads';

export const newPulse = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** Called on the thread that is watched. */
export function beat(pulse: Int32Array, limitMs: number): void {
  setInterval(() => Atomics.add(pulse, 0, 1), limitMs / 4).unref();
}

/** Calls `onStall` once, between one and two limits after the thread stopped taking turns. */
export function watchPulse(thread: Worker, pulse: Int32Array, limitMs: number, onStall: () => void): void {
  const timer = setInterval(() => {
    if (Atomics.exchange(pulse, 0, 0) > 0) return;
    clearInterval(timer);
    onStall();
  }, limitMs).unref();
  thread.once('exit', () => clearInterval(timer));
}
