import type { Row } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { RowBuffer } from '../executor/spill.ts';
import { PAUSE } from '../source/index.ts';

/** The rows are read once and in order, so a file costs little, and the write that follows needs the memory. */
const MOST_BYTES_HELD = 16 * 2 ** 20;

/** Reads all the rows before giving any, so that a statement never reads what it writes. */
export function* readAhead(batches: Iterable<Row[]>, context: StatementContext): Generator<Row[]> {
  const rows = new RowBuffer(Math.min(MOST_BYTES_HELD, Number(context.variable('query_memory_limit'))));
  try {
    for (const batch of batches) {
      for (const row of batch) rows.add(row);
      yield PAUSE;
    }
    yield* rows.batches();
  } finally {
    rows.close();
  }
}
