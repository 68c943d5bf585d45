import type { Table } from '@rowhouse/history';
import { formatterFor, type Row, type SqlType, type Value } from '@rowhouse/values';

/** A value as exact text, or null for NULL. */
export type Cell = string | null;

export const DEFAULT_CELL_LENGTH = 10_000;
/** A page ends early once it holds this much text. */
export const PAGE_CHARACTERS = 4_000_000;

export function isBinary({ kind }: SqlType): boolean {
  return kind === 'binary' || kind === 'varbinary' || kind === 'blob' || kind === 'geometry' || kind === 'vector';
}

function hex(value: Value): string {
  const { buffer, byteOffset, length } = value as Uint8Array;
  return `0x${Buffer.from(buffer, byteOffset, length).toString('hex')}`;
}

export function cellFormatter(type: SqlType): (value: Value) => Cell {
  const format = isBinary(type) ? hex : formatterFor(type);
  return (value) => (value === null ? null : format(value));
}

/** Formats the columns at `positions`. A position of -1 is a column that this version of the table lacks. */
export function rowFormatter(table: Table | undefined, positions: readonly number[]): (row: Row) => Cell[] {
  const formats = positions.map((at) => (table && at >= 0 ? cellFormatter(table.schema.columns[at].type) : () => null));
  return (row) => formats.map((format, index) => format(row[positions[index]]));
}

/** Cuts long cells in place, and says which, and how much text is left. */
export function truncate(rows: readonly (Cell[] | null)[], limit: number): { truncated: number[]; characters: number } {
  const truncated = new Set<number>();
  let characters = 0;
  for (const cells of rows) {
    cells?.forEach((cell, at) => {
      characters += Math.min(cell?.length ?? 0, limit);
      if (cell === null || cell.length <= limit) return;
      cells[at] = cell.slice(0, limit).replace(/[\ud800-\udbff]$/, '');
      truncated.add(at);
    });
  }
  return { truncated: [...truncated], characters };
}

export function keyText(key: Uint8Array): string {
  return Buffer.from(key).toString('base64url');
}

/** The text comes from outside, and may not be a key of this table, or a key at all. */
export function entryAt(table: Table | undefined, text: string): { key: Uint8Array; value: Uint8Array } | undefined {
  const key = Buffer.from(text, 'base64url');
  if (!table || key.length <= 2) return undefined;
  try {
    const value = table.rows.get(key);
    return value && { key, value };
  } catch {
    return undefined;
  }
}

export function rowAt(table: Table | undefined, text: string): Row | undefined {
  const entry = entryAt(table, text);
  return entry && table?.codec.decode(entry.key, entry.value, table.store);
}

/** The positions of the columns whose values are stored and meant to be seen. */
export function storedColumns({ schema }: Table): number[] {
  return schema.columns.flatMap((column, at) => (column.virtual || column.systemHidden ? [] : [at]));
}
