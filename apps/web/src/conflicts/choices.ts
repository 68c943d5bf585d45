import type { ConflictRow, Side, TableChoice } from '@/api/generated/schema';

export type RowChoice = NonNullable<TableChoice['rows']>[number];
export type CellChoice = NonNullable<RowChoice['cells']>[number];

export function withTable(choices: readonly TableChoice[], choice: TableChoice): TableChoice[] {
  return [...choices.filter(({ table }) => table !== choice.table), choice];
}

export function withRow(table: TableChoice, choice: RowChoice): TableChoice {
  return { ...table, rows: [...(table.rows ?? []).filter(({ key }) => key !== choice.key), choice] };
}

/** Settles one cell. If a side had been taken for the whole row, its other `conflicting` cells stay with that side. */
export function withCell(
  row: RowChoice,
  choice: CellChoice,
  conflicting: readonly string[],
  tableSide: Side | undefined,
): RowChoice {
  const side = row.take === 'delete' ? undefined : (row.take ?? tableSide);
  const kept = row.cells?.length ? row.cells : side ? conflicting.map((column) => ({ column, take: side })) : [];
  return { key: row.key, cells: [...kept.filter(({ column }) => column !== choice.column), choice] };
}

export function isSettled(
  conflict: ConflictRow,
  columns: readonly string[],
  row: RowChoice | undefined,
  tableSide: Side | undefined,
): boolean {
  if (!row?.cells?.length) return !!(row?.take ?? tableSide);
  return conflict.conflicting.every((place) => row.cells?.some(({ column }) => column === columns[place]));
}
