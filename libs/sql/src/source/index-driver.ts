import type { IndexSchema } from './schema.ts';
import type { Scan, ScanShape, Table } from './table.ts';
import type { Work } from './work.ts';

/** An index that is kept outside its table. */
export interface ExternalIndex {
  readonly schema: IndexSchema;
  /** As a table's, for the scans that the planner gives to this index. */
  prepareScan(shape: ScanShape): Scan;
}

/**
 * Indexes tables that SQL cannot write to, for `CREATE INDEX name ON table USING id (columns)`.
 * It is the driver's part to notice that an index is stale or damaged, and then to rebuild it or leave it out.
 */
export interface IndexDriver {
  /** In lower case. */
  readonly id: string;
  /** Those that are ready. Asked before each statement: give the same objects while nothing changed. */
  indexes(database: string, table: Table): readonly ExternalIndex[];
  /** `options` come from `WITH (name = value)`. The driver may return early, and list the index once it is built. */
  create(database: string, table: Table, schema: IndexSchema, options: Readonly<Record<string, string>>): Work;
  drop(database: string, table: Table, name: string): void;
}
