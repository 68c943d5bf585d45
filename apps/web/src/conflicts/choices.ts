import type { ConflictRow, Side, TableChoice } from '@/api/generated/schema';

export type RowChoice = NonNullable<TableChoice['rows']>[number];
export type CellChoice = NonNullable<RowChoice['cells']>[number];

export function withTable(choices: readonly TableChoice[], choice: TableChoice): TableChoice[] {
  return [...choices.filter(({ table }) => table !== choice.table), choice];
}

export function withRow(table: TableChoice, choice: RowChoice): TableChoice {
  return { ...table, rows: [...(table.rows ?? []).filter(({ key }) => key !== choice.key), choice] };
}

/** Settles one cell. If a side had been taken for the whole row, its other `differing` cells stay with that side. */
export function withCell(row: RowChoice, choice: CellChoice, differing: readonly string[]): RowChoice {
  const side = row.take === 'delete' ? undefined : row.take;
  const kept = side ? differing.map((column) => ({ column, take: side })) : (row.cells ?? []);
  return { key: row.key, cells: [...kept.filter(({ column }) => column !== choice.column), choice] };
}

export function isSettled(
  conflict: ConflictRow,
  columns: readonly string[],
  row: RowChoice | undefined,
  tableSide: Side | undefined,
): boolean {
  if (row?.take || tableSide) return true;
  return !!row && conflict.conflicting.every((place) => row.cells?.some(({ column }) => column === columns[place]));
}

/** The side that a cell will come from when no choice names that cell, if that is decided yet. */
export function impliedSide(
  conflict: ConflictRow,
  place: number,
  row: RowChoice | undefined,
  tableSide: Side | undefined,
): Side | undefined {
  if (row?.take) return row.take === 'delete' ? undefined : row.take;
  const { base, ours, theirs, conflicting } = conflict;
  const takesWholeRow = !row && conflicting.length === 0;
  if (conflicting.includes(place) || takesWholeRow || !ours || !theirs) return tableSide;
  return theirs[place] === base?.[place] ? 'ours' : 'theirs';
}
