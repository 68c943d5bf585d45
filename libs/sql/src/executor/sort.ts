import type { Row } from '@rowhouse/values';
import { PAUSE } from '../source/index.ts';
import { BATCH_ROWS, inBatches } from './compiler.ts';
import type { RowComparator } from './keys.ts';
import { SpillFile, sizeOfRow } from './spill.ts';

/** Sorting cannot pause, so it is done in pieces this large, which are then merged. */
const RUN_ROWS = 32_768;
/** Each file being merged holds a block in memory and a descriptor. */
const MAX_OPEN_RUNS = 64;

interface Cursor {
  readonly batches: Iterator<Row[]>;
  /** Breaks ties, which keeps the sort stable. */
  readonly rank: number;
  batch: Row[];
  at: number;
}

function advance(cursor: Cursor): boolean {
  if (++cursor.at < cursor.batch.length) return true;
  const next = cursor.batches.next();
  if (next.done) return false;
  cursor.batch = next.value;
  cursor.at = 0;
  return true;
}

function* merge(runs: readonly Iterator<Row[]>[], compare: RowComparator): Generator<Row[]> {
  const order = (a: Cursor, b: Cursor) => compare(a.batch[a.at], b.batch[b.at]) || a.rank - b.rank;
  // A sorted array is a valid heap.
  const heap = runs
    .map((batches, rank): Cursor => ({ batches, rank, batch: [], at: 0 }))
    .filter(advance)
    .sort(order);
  let batch: Row[] = [];
  while (heap.length > 0) {
    let sinking = heap[0];
    if (batch.push(sinking.batch[sinking.at]) === BATCH_ROWS) {
      yield batch;
      batch = [];
    }
    if (!advance(sinking)) sinking = heap.pop() as Cursor;
    let hole = 0;
    for (let child = 1; child < heap.length; child = 2 * hole + 1) {
      if (child + 1 < heap.length && order(heap[child + 1], heap[child]) < 0) child++;
      if (order(sinking, heap[child]) <= 0) break;
      heap[hole] = heap[child];
      hole = child;
    }
    if (heap.length > 0) heap[hole] = sinking;
  }
  if (batch.length > 0) yield batch;
}

function* writeRun(batches: Iterable<Row[]>, file: SpillFile): Generator<Row[]> {
  for (const batch of batches) {
    for (const row of batch) file.add(row);
    yield PAUSE;
  }
}

/** A stable external merge sort. Rows after the first `keep` may be left out. */
export function* sortRows(
  input: Iterable<Row[]>,
  compare: RowComparator,
  memoryLimit: number,
  keep = Infinity,
): Generator<Row[]> {
  const files: SpillFile[] = [];
  let runs: Row[][] = [];
  let rows: Row[] = [];
  let bytes = 0;
  /** With `keep` rows known to come no later than this one, a row that is not earlier is not needed. */
  let cutoff: Row | undefined;
  const runRows = keep < RUN_ROWS / 2 ? Math.max(BATCH_ROWS, keep * 2) : RUN_ROWS;
  try {
    for (const batch of input) {
      for (const row of batch) {
        if (cutoff && compare(row, cutoff) >= 0) continue;
        rows.push(row);
        bytes += sizeOfRow(row);
      }
      if (rows.length >= runRows || bytes > memoryLimit) {
        rows.sort(compare);
        if (rows.length > keep && keep < RUN_ROWS / 2) {
          for (const dropped of rows.splice(keep)) bytes -= sizeOfRow(dropped);
          cutoff = rows.at(-1);
        }
        if (rows.length >= runRows || bytes > memoryLimit) {
          runs.push(rows);
          rows = [];
        }
      }
      if (bytes > memoryLimit) {
        const earlier = files.length >= MAX_OPEN_RUNS ? [...files] : [];
        const file = new SpillFile();
        files.push(file);
        yield* writeRun(merge([...earlier.map((run) => run.batches()), ...runs.map(inBatches)], compare), file);
        for (const merged of files.splice(0, earlier.length)) merged.close();
        runs = [];
        bytes = 0;
      }
      yield PAUSE;
    }
    rows.sort(compare);
    if (files.length + runs.length === 0) yield* inBatches(rows);
    else yield* merge([...files.map((file) => file.batches()), ...[...runs, rows].map(inBatches)], compare);
  } finally {
    for (const file of files) file.close();
  }
}
