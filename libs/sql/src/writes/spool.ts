import type { Row } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import type { CompiledQuery } from '../executor/index.ts';
import { PAUSE } from '../source/index.ts';

/** Runs the query to its end before giving any row, so that a statement never reads what it writes. */
export function* readAhead(query: CompiledQuery, _context: StatementContext): Generator<Row[]> {
  const batches: Row[][] = [];
  for (const batch of query.run()) {
    if (batch.length > 0) batches.push(batch);
    yield PAUSE;
  }
  batches.reverse();
  for (let batch = batches.pop(); batch; batch = batches.pop()) yield batch;
}
