import { isDeepStrictEqual } from 'node:util';
import { type MergeSides, pairColumns, type Schema, type Table } from '@rowhouse/history';
import { comparatorFor, type Row, type Value } from '@rowhouse/values';
import { sqlCompiler } from '@rowhouse/versioned-sql';

export type Side = 'ours' | 'theirs';

export interface Version {
  readonly row: Row;
  /** More than 1 only in a table without a key. */
  readonly copies: number;
}

/** Absent where the row did not exist, or was deleted. */
export type Versions = Readonly<Record<Side | 'base', Version | undefined>>;

function versionReader(table: Table | undefined, schema: Schema): (key: Uint8Array) => Version | undefined {
  if (!table) return () => undefined;
  const cells = pairColumns(table.schema, schema).flatMap(
    ({ from, to, fromPosition, toPosition }): ((row: Row) => Value)[] => {
      if (!to) return [];
      if (!from) return [to.default && !to.generated ? sqlCompiler.columnValue(schema, toPosition) : () => null];
      const convert = isDeepStrictEqual(from.type, to.type)
        ? (value: Value) => value
        : sqlCompiler.conversion(from.type, to.type);
      return [() => convert(stored[fromPosition])];
    },
  );
  let stored: Row = [];
  return (key) => {
    const value = table.rows.get(key);
    if (!value) return undefined;
    stored = table.codec.decode(key, value, table.store);
    const row: Row = new Array(cells.length).fill(null);
    for (const [at, cell] of cells.entries()) row[at] = cell(row);
    return { row, copies: table.codec.countOf(value) };
  };
}

/** Reads a row as each of a merge's sides has it, in the merged table's columns. A column that a side lacks has its default. */
export class RowVersions {
  readonly #schema: Schema;
  readonly #readers: ReturnType<typeof versionReader>[];

  constructor({ base, ours, theirs }: MergeSides, name: string, merged: Schema) {
    this.#schema = merged;
    this.#readers = [base, ours, theirs].map(({ root }) => versionReader(root.table(name), merged));
  }

  at(key: Uint8Array): Versions {
    const [base, ours, theirs] = this.#readers.map((read) => read(key));
    return { base, ours, theirs };
  }

  /** For each column, the side whose value the merge would take, or undefined where the two sides conflict. */
  winners({ base, ours, theirs }: Versions): (Side | undefined)[] {
    return this.#schema.columns.map(({ type, generated }, at) => {
      const same = (a: Version | undefined, b: Version | undefined): boolean =>
        a !== undefined && b !== undefined && comparatorFor(type)(a.row[at], b.row[at]) === 0;
      if (!ours || !theirs) return ours ? 'ours' : 'theirs';
      if (generated || same(ours, theirs) || same(base, theirs)) return 'ours';
      return same(base, ours) ? 'theirs' : undefined;
    });
  }
}
