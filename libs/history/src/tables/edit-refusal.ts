import { HistoryError } from '../errors.ts';
import type { Schema } from '../schema/schema.ts';
import { indexCodecOf } from './index-codec.ts';
import { rowCodecOf } from './row-codec.ts';

/** What stops us from editing rows under this schema, if anything. Such a table is still stored and read. */
export function editObstacle(schema: Schema): string | undefined {
  const keyCollation = rowCodecOf(schema).key.unorderable;
  if (keyCollation) return `its primary key has the collation ${keyCollation}`;
  for (const index of schema.indexes) {
    if (index.kind !== 'ordered') return `it has the ${index.kind} index ${index.name}`;
    if (index.predicate) return `it has the partial index ${index.name}`;
    const collation = indexCodecOf(schema, index).key.unorderable;
    if (collation) return `its index ${index.name} has the collation ${collation}`;
  }
  return undefined;
}

export function requireEditable(table: string, schema: Schema): void {
  const obstacle = editObstacle(schema);
  if (!obstacle) return;
  throw new HistoryError(
    'unsupported',
    `Rowhouse cannot change the rows of table ${table}, because ${obstacle}. Make this change with dolt, or remove the cause.`,
  );
}
