// What FOR JSON and FOR XML share.

import { isSameValue, type Row } from '@rowhouse/values';
import type { DataType } from '../types/data-type.ts';

export interface PublishedColumn {
  readonly name: string;
  readonly type: DataType;
  /** The alias of the table that it comes straight from. */
  readonly source?: string;
}

/** One table's part of some neighbouring rows, as the AUTO modes nest them. */
export interface SourceGroup {
  readonly source: string;
  readonly positions: readonly number[];
  readonly row: Row;
  readonly children: SourceGroup[];
}

/** Tables nest in the order of their first columns. A computed column belongs to the deepest table so far. */
export function nestBySource(columns: readonly PublishedColumn[], rows: readonly Row[]): SourceGroup[] {
  const sources = [...new Set(columns.flatMap(({ source }) => source ?? []))];
  const levels = (sources.length > 0 ? sources : ['row']).map((source) => ({ source, positions: [] as number[] }));
  let deepest = 0;
  for (const [position, { source }] of columns.entries()) {
    const depth = source === undefined ? deepest : sources.indexOf(source);
    deepest = Math.max(deepest, depth);
    levels[depth].positions.push(position);
  }
  const top: SourceGroup[] = [];
  for (const row of rows) {
    let siblings = top;
    for (const [depth, level] of levels.entries()) {
      const previous = siblings.at(-1);
      const continues =
        previous && depth < levels.length - 1 && level.positions.every((at) => isSameValue(previous.row[at], row[at]));
      if (!continues) siblings.push({ ...level, row, children: [] });
      siblings = siblings[siblings.length - 1].children;
    }
  }
  return top;
}
