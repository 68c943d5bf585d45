import { shown, TabularError } from '../errors.ts';
import type { ReadOptions, SourceRow, TableFile } from './table-file.ts';

/** A row of a delimited file or a sheet, before anything is known of the header. */
export interface GridRow {
  readonly line: number;
  readonly cells: (string | null)[];
}

type Noun = TableFile['lineNoun'];

const MAX_TITLE_ROWS = 10;
export const SAMPLE_ROWS = 200;

/** Enough of a grid's first rows to find its header by. */
export async function sampleOf(batches: AsyncIterable<GridRow[]>): Promise<GridRow[]> {
  let rows: GridRow[] = [];
  for await (const batch of batches) {
    rows = rows.concat(batch);
    if (rows.length >= SAMPLE_ROWS) break;
  }
  return rows.slice(0, SAMPLE_ROWS);
}

const isEmpty = (cell: string | null): boolean => cell === null || cell.trim() === '';
const filled = ({ cells }: GridRow): number => cells.filter((cell) => !isEmpty(cell)).length;

/**
 * The first row, unless it is a title: a lone cell above rows that hold several. A table of one column whose next row is
 * too wide looks the same, so the wider rows must be most of the rest.
 */
export function findHeader(sample: readonly GridRow[]): GridRow | undefined {
  const rows = sample.filter((row) => filled(row) > 0);
  const wide = rows.findIndex((row) => filled(row) > 1);
  if (wide < 1 || wide > MAX_TITLE_ROWS) return rows[0];
  const below = rows.slice(wide);
  // An index column has no name, so its header has one cell fewer than the rows.
  if (isEmpty(rows[0].cells[0]) && rows[0].cells.length === 2 && filled(rows[wide]) === 2) return rows[0];
  return below.length > 1 && below.filter(({ cells }) => cells.length > 1).length * 2 > below.length
    ? rows[wide]
    : rows[0];
}

/** Where a table lies among a grid's rows and columns. */
export class GridLayout {
  readonly columns: string[];
  readonly notes: string[] = [];
  readonly #noun: Noun;
  readonly #firstLine: number;
  /** Empty columns to the left of the table. */
  readonly #margin: number;

  constructor(sample: readonly GridRow[], noun: Noun, { columns, noHeader }: ReadOptions) {
    this.#noun = noun;
    const header = noHeader ? undefined : findHeader(sample);
    if (!header && !noHeader) throw new TabularError('The file is empty. Its first row should name the columns.');
    if (!header && !columns)
      throw new TabularError('A file without a header needs names for its columns. Pass --columns.');
    this.#firstLine = header ? header.line + 1 : 0;

    const titles = sample.filter((row) => row.line < (header?.line ?? 0) && filled(row) > 0);
    for (const { line, cells } of titles)
      this.notes.push(`Skipped the title on ${noun} ${line}: ${shown(cells.join('').trim())}.`);
    const table = header ? sample.filter(({ line }) => line >= header.line) : [];
    const isUsed = (position: number): boolean => table.some(({ cells }) => !isEmpty(cells[position] ?? null));
    this.#margin = header ? header.cells.findIndex((_, position) => isUsed(position)) : 0;
    const names = header?.cells.slice(this.#margin, header.cells.findLastIndex((_, position) => isUsed(position)) + 1);
    if (columns && names && columns.length !== names.length) {
      throw new TabularError(`--columns names ${columns.length} columns, but the file has ${names.length}.`);
    }
    this.columns = (columns ?? names ?? []).map((name, at) => name?.replace(/\s+/g, ' ').trim() || `column_${at + 1}`);
    const unnamed = this.columns.filter((_, at) => !columns && isEmpty(names?.[at] ?? null));
    if (unnamed.length > 0)
      this.notes.push(`The header has gaps, now named ${unnamed.join(', ')}. If it takes two rows, delete one.`);
  }

  /** Rows with one cell for each column. `padsShortRows` is for sheets, which leave empty cells out. */
  fit(rows: readonly GridRow[], padsShortRows: boolean): SourceRow[] {
    const width = this.columns.length;
    const fitted: SourceRow[] = [];
    for (const row of rows) {
      if (row.line < this.#firstLine) continue;
      if (this.#margin === 0 && row.cells.length === width) {
        fitted.push(row);
        continue;
      }
      if (filled(row) === 0) continue;
      const cells = row.cells.slice(this.#margin, this.#margin + width);
      if (filled({ ...row, cells }) < filled(row) || (cells.length < width && !padsShortRows)) throw this.#ragged(row);
      while (cells.length < width) cells.push(null);
      fitted.push({ line: row.line, cells });
    }
    return fitted;
  }

  #ragged({ line, cells }: GridRow): TabularError {
    const count = cells.length - this.#margin;
    const advice =
      count < this.columns.length
        ? 'Add the missing ones, or delete it if it is no row'
        : `Name every column${this.#noun === 'line' ? ', and quote any value that holds the delimiter' : ''}`;
    const start = shown(cells.find((cell) => !isEmpty(cell)) ?? '');
    return new TabularError(
      `On ${this.#noun} ${line}, which starts ${start}, there are ${count} fields where the header has ${this.columns.length}. ${advice}.`,
    );
  }
}
