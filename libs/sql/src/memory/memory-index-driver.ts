import { BIGINT } from '@rowhouse/values';
import { unsupported } from '../errors.ts';
import {
  type ExternalIndex,
  type IndexDriver,
  type IndexSchema,
  PAUSE,
  primaryKeyOf,
  projectedBatches,
  type Table,
  type Work,
} from '../source/index.ts';
import { type KeyPart, RowIndex } from './row-index.ts';

const keyOf = (database: string, table: Table): string => JSON.stringify([database, table.name]);

/** `USING memory`: a sorted copy of a table whose rows never change, kept until the process ends. */
export class MemoryIndexDriver implements IndexDriver {
  readonly id = 'memory';
  readonly #indexes = new Map<string, readonly ExternalIndex[]>();

  indexes(database: string, table: Table): readonly ExternalIndex[] {
    return this.#indexes.get(keyOf(database, table)) ?? [];
  }

  *create(database: string, table: Table, schema: IndexSchema, options: Readonly<Record<string, string>>): Work {
    for (const name of Object.keys(options)) throw unsupported(`the option ${name} of a memory index`);
    const { columns } = table.schema;
    const part = (column: number, prefixLength?: number): KeyPart => ({
      column,
      type: columns[column].type,
      prefixLength,
    });
    const rows = new RowIndex([
      ...schema.columns.map((column, at) => part(column, schema.prefixLengths?.[at])),
      ...(primaryKeyOf(table.schema)?.columns ?? []).map((column) => part(column)),
      // A serial number keeps equal rows apart.
      { column: columns.length, type: BIGINT },
    ]);
    for (const batch of table.prepareScan({ columns: [...columns.keys()] })({})) {
      for (const row of batch) rows.add([...row, rows.size]);
      yield PAUSE;
    }
    const index: ExternalIndex = {
      schema,
      prepareScan:
        (shape) =>
        ({ ranges, expectedRows }) =>
          projectedBatches(rows.rows(ranges, shape.reverse), shape.columns, expectedRows),
    };
    this.#indexes.set(keyOf(database, table), [...this.indexes(database, table), index]);
  }

  drop(database: string, table: Table, name: string): void {
    const kept = this.indexes(database, table).filter(({ schema }) => schema.name !== name);
    this.#indexes.set(keyOf(database, table), kept);
  }
}
