import { type Column, exactFormatter, isBytes, type RowWriter } from '@rowhouse/tabular';
import { formatterFor, type Row } from '@rowhouse/values';
import stringWidth from 'string-width';
import { printable } from './output.ts';

/** Columns are as wide as this many rows need. Later rows are streamed, and may stick out. */
const MEASURED_ROWS = 10_000;

const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** A table drawn in text, a row at a time. A cell may hold colour, and several lines. */
export class TextTable {
  readonly #header: readonly string[];
  #held: (readonly string[])[] = [];
  #widths: number[] | undefined;

  constructor(header: readonly string[]) {
    this.#header = header.map((name) => printable(name, true));
  }

  /** Returns what can be printed now. */
  add(cells: readonly string[]): string {
    const parts = cells.map((cell) => cell.split('\n'));
    const height = Math.max(...parts.map(({ length }) => length));
    const lines = Array.from({ length: height }, (_, line) => parts.map((part) => part[line] ?? ''));
    if (this.#widths) return lines.map((line) => this.#line(line)).join('');
    for (const line of lines) this.#held.push(line);
    return this.#held.length < MEASURED_ROWS ? '' : this.#release();
  }

  /** A table without rows is not drawn. */
  end(): string {
    if (this.#widths) return this.#rule();
    return this.#held.length === 0 ? '' : this.#release() + this.#rule();
  }

  #release(): string {
    const lines = this.#held.splice(0);
    this.#widths = this.#header.map((name, at) =>
      lines.reduce((widest, line) => Math.max(widest, widthOf(line[at])), widthOf(name)),
    );
    return this.#rule() + this.#line(this.#header) + this.#rule() + lines.map((line) => this.#line(line)).join('');
  }

  #rule(): string {
    return `+${this.#widths?.map((width) => '-'.repeat(width + 2)).join('+')}+\n`;
  }

  #line(cells: readonly string[]): string {
    return `| ${cells.map((cell, at) => cell + ' '.repeat(Math.max(0, (this.#widths?.[at] ?? 0) - widthOf(cell)))).join(' | ')} |\n`;
  }
}

/** A row's values as a person reads them. */
export function cellsFormatter(columns: readonly Column[], oneLine = false): (row: Row) => string[] {
  const formats = columns.map(({ type }) => (isBytes(type) ? exactFormatter(type) : formatterFor(type)));
  return (row) =>
    row.map((value, at) => (value === null ? 'NULL' : printable(formats[at](value).replaceAll('\t', '\\t'), oneLine)));
}

export function tableWriter(columns: readonly Column[]): RowWriter {
  const [table, format] = [new TextTable(columns.map(({ name }) => name)), cellsFormatter(columns)];
  return { start: '', rows: (batch) => batch.map((row) => table.add(format(row))).join(''), end: () => table.end() };
}

export function verticalWriter(columns: readonly Column[]): RowWriter {
  const format = cellsFormatter(columns);
  const width = Math.max(...columns.map(({ name }) => name.length));
  const stars = '*'.repeat(27);
  let count = 0;
  const block = (row: Row): string => {
    const lines = format(row).map((cell, at) => `${printable(columns[at].name, true).padStart(width)}: ${cell}\n`);
    return `${stars} ${++count}. row ${stars}\n${lines.join('')}\n`;
  };
  return { start: '', rows: (batch) => batch.map(block).join(''), end: () => '' };
}
