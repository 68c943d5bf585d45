import type { ColumnInfo } from './column-heading';
import type { Cell } from './value';

/** Such as `id = 7`. Empty in a table without a key. */
export function describeKey(columns: readonly ColumnInfo[], cells: readonly Cell[]): string {
  return columns
    .flatMap((column, place) => (column.is_primary_key ? [`${column.name} = ${cells[place]}`] : []))
    .join(', ');
}
