// Timing, and the table that sets Rowhouse's times beside Dolt's.
import type { Timing } from './peers.ts';

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export const ratio = (ours: number, theirs: number): number => Number((ours / theirs).toFixed(2));

export const rounded = (value: number): number => (value < 100 ? Number(value.toPrecision(3)) : Math.round(value));

export function medianTiming<Run extends Timing>(runs: readonly Run[]): Run {
  return runs.toSorted((a, b) => a.ms - b.ms)[runs.length >> 1];
}

/** Each line has Rowhouse's timing, then Dolt's if it took part. */
export function printComparison(lines: ReadonlyMap<string, readonly Timing[]>): void {
  const cells = ([ours, theirs]: readonly Timing[]): object => ({
    'Rowhouse ms': rounded(ours.ms),
    'CPU ms': ours.cpuMs,
    ...(theirs && { 'Dolt ms': rounded(theirs.ms), ratio: ratio(ours.ms, theirs.ms) }),
    ...(theirs?.cpuMs >= 100 && { 'CPU ratio': ratio(ours.cpuMs, theirs.cpuMs) }),
  });
  console.table(Object.fromEntries([...lines].map(([title, timings]) => [title, cells(timings)])));
}
