import type { Column, Table } from '@/api/generated/schema';

export const BOX_WIDTH = 250;
export const HEADING_HEIGHT = 34;
export const LINE_HEIGHT = 22;
const GAP = { across: 90, down: 28 };
const MOST_PLAIN_COLUMNS = 10;
const TALLEST_STACK = 1100;

export interface Box {
  readonly table: Table;
  /** Those that are drawn: every key, and the first of the rest. */
  readonly columns: readonly Column[];
  readonly x: number;
  readonly y: number;
  readonly height: number;
}

/** How many foreign keys lead from a table to one that refers to nothing. A cycle is cut where it closes. */
function depths(tables: readonly Table[]): Map<string, number> {
  const byName = new Map(tables.map((table) => [table.name, table]));
  const found = new Map<string, number>();
  function depthOf(name: string): number {
    const known = found.get(name);
    if (known !== undefined) return known;
    found.set(name, -1);
    const depth =
      1 + Math.max(-1, ...(byName.get(name)?.foreign_keys ?? []).map((key) => depthOf(key.referenced_table)));
    found.set(name, depth);
    return depth;
  }
  for (const { name } of tables) depthOf(name);
  return found;
}

/** Puts each table to the right of those that it refers to. */
export function layOutTables(tables: readonly Table[]): Box[] {
  const depthOf = depths(tables);
  const depth = (table: Table): number => depthOf.get(table.name) ?? 0;
  const next = { x: 0, y: 0, depth: 0 };
  return tables
    .toSorted((left, right) => depth(left) - depth(right))
    .map((table) => {
      const linked = table.foreign_keys.flatMap((key) => key.columns);
      const columns = table.columns.filter(
        (column, place) => place < MOST_PLAIN_COLUMNS || column.is_primary_key || linked.includes(column.name),
      );
      const height =
        HEADING_HEIGHT + (columns.length + Number(columns.length < table.columns.length)) * LINE_HEIGHT + 8;
      if (next.y > 0 && (depth(table) > next.depth || next.y + height > TALLEST_STACK))
        Object.assign(next, { x: next.x + BOX_WIDTH + GAP.across, y: 0 });
      const box = { table, columns, x: next.x, y: next.y, height };
      Object.assign(next, { y: next.y + height + GAP.down, depth: depth(table) });
      return box;
    });
}

/** An SVG path from the referring column to the one that it refers to. */
export function linkPath(from: Box, fromColumn: string, to: Box, toColumn: string): string {
  const heightOf = (box: Box, name: string): number =>
    box.y + HEADING_HEIGHT + 4 + (box.columns.findIndex((column) => column.name === name) + 0.5) * LINE_HEIGHT;
  const [startY, endY, endX] = [heightOf(from, fromColumn), heightOf(to, toColumn), to.x + BOX_WIDTH];
  const [startX, bend] = from.x > to.x ? [from.x, -GAP.across / 2] : [from.x + BOX_WIDTH, GAP.across / 2];
  return `M${startX} ${startY}C${startX + bend} ${startY} ${endX + GAP.across / 2} ${endY} ${endX} ${endY}`;
}
