import type { HashKey, Row } from '@rowhouse/values';
import type { KeyReader } from './keys.ts';
import { Partitions } from './spill.ts';

const BYTES_PER_KEY = 48;

export function sizeOfKey(key: HashKey | undefined): number {
  return BYTES_PER_KEY + (typeof key === 'string' ? key.length : 0);
}

/** Passes on each key's first row at once, for as long as the keys fit in memory. */
export function* distinctRows(
  input: Iterable<Row[]>,
  keyOf: KeyReader,
  memoryLimit: number,
  depth = 0,
): Generator<Row[]> {
  const seen = new Set<HashKey | undefined>();
  let bytes = 0;
  let deferred: Partitions | undefined;
  try {
    for (const batch of input) {
      const fresh: Row[] = [];
      for (const row of batch) {
        const key = keyOf(row);
        if (seen.has(key)) continue;
        if (bytes > memoryLimit) {
          deferred ??= new Partitions(depth);
          deferred.add(key, row);
          continue;
        }
        seen.add(key);
        bytes += sizeOfKey(key);
        fresh.push(row);
      }
      yield fresh;
    }
    seen.clear();
    for (const file of deferred?.files ?? [])
      if (file.count > 0) yield* distinctRows(file.batches(), keyOf, memoryLimit, depth + 1);
  } finally {
    deferred?.close();
  }
}
