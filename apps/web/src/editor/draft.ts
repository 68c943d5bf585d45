import type { Column } from '../api/generated/schema';
import { isNumericType } from '../grid/column-types';
import type { Cell } from '../grid/value';
import { type Assignment, deleteRow, insertRow, updateRow } from '../workspaces/row-statements';

/** A row as the editor knows it. */
export interface DraftRow {
  readonly id: string;
  /** Null for a new row. */
  readonly stored: readonly Cell[] | null;
  /** The values that were typed, by their column's place. A new row's other columns take their defaults. */
  readonly typed: Readonly<Record<number, Cell>>;
  readonly deleted?: boolean;
}

/** The rows that differ from what is stored, in the order that they were first changed. */
export type Draft = readonly DraftRow[];

/** A row that is put back as it was leaves the draft. */
function withRow(draft: Draft, row: DraftRow): Draft {
  const differs = row.stored ? row.deleted || Object.keys(row.typed).length > 0 : !row.deleted;
  if (!differs) return draft.filter(({ id }) => id !== row.id);
  return draft.some(({ id }) => id === row.id)
    ? draft.map((each) => (each.id === row.id ? row : each))
    : [...draft, row];
}

export function setCell(draft: Draft, row: DraftRow, place: number, value: Cell): Draft {
  const { [place]: _, ...others } = (draft.find(({ id }) => id === row.id) ?? row).typed;
  return withRow(draft, { ...row, typed: row.stored?.[place] === value ? others : { ...others, [place]: value } });
}

export const toggleDeleted = (draft: Draft, row: DraftRow): Draft => withRow(draft, { ...row, deleted: !row.deleted });

export function newRow(draft: Draft): DraftRow {
  const numbers = draft.map(({ id, stored }) => (stored ? 0 : Number(id)));
  return { id: String(Math.max(0, ...numbers) + 1), stored: null, typed: {} };
}

export function countDraft(draft: Draft): Record<'added' | 'deleted' | 'modified', number> {
  const added = draft.filter(({ stored }) => !stored).length;
  const deleted = draft.filter((row) => row.deleted).length;
  return { added, deleted, modified: draft.length - added - deleted };
}

/** What is plainly wrong with a value, to be shown at once. The database judges the rest on saving. */
export function faultOf(column: Column, value: Cell | undefined): string | undefined {
  if (value === undefined || value === null) {
    const isFilled = column.auto_increment || column.generated || (value === undefined && column.default !== null);
    return column.nullable || isFilled ? undefined : `${column.name} needs a value.`;
  }
  if (!isNumericType(column.type)) return undefined;
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value)) return `${column.name} takes a number, such as 1234.5.`;
  // The database would round these without a word.
  const scale = /^(float|double)/.test(column.type)
    ? Infinity
    : Number(/^decimal\(\d+,(\d+)/.exec(column.type)?.[1] ?? 0);
  const decimals = /\.(\d*?)0*$/.exec(value)?.[1].length ?? 0;
  if (decimals <= scale) return undefined;
  return `${column.name} takes ${scale === 0 ? 'a whole number' : `at most ${scale} decimal places`}.`;
}

export function faultsOf(columns: readonly Column[], draft: Draft): string[] {
  const faults = draft.flatMap(({ stored, typed, deleted }) =>
    columns.flatMap((column, place) =>
      deleted || (stored && !(place in typed)) ? [] : (faultOf(column, typed[place]) ?? []),
    ),
  );
  return [...new Set(faults)];
}

/** Deletions come first and additions last, so that a key or a unique value that is given up can be taken again. */
export function statementsOf(table: string, columns: readonly Column[], draft: Draft): string {
  const keyed = columns.some((column) => column.is_primary_key);
  const identity = (stored: readonly Cell[]): Assignment[] =>
    columns.flatMap((column, place) =>
      (keyed ? column.is_primary_key : !column.generated) ? { column, value: stored[place] } : [],
    );
  const values = ({ typed }: DraftRow): Assignment[] =>
    Object.entries(typed).map(([place, value]) => ({ column: columns[Number(place)], value }));
  return [
    ...draft.flatMap(({ stored, deleted }) => (stored && deleted ? deleteRow(table, identity(stored)) : [])),
    ...draft.flatMap((row) => (row.stored && !row.deleted ? updateRow(table, identity(row.stored), values(row)) : [])),
    ...draft.flatMap((row) => (row.stored ? [] : insertRow(table, values(row)))),
  ].join(';\n');
}
