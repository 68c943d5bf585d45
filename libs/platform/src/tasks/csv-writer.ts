import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { SqlType } from '@rowhouse/values';
import { PlatformError } from '../errors.ts';
import type { Cell } from './cells.ts';

const NEEDS_QUOTES = /[",\r\n]|^\s|\s$|^$/;
const FORMULA = /^\s*[=+\-@]|^[\t\r]/;
const NUMERIC = new Set(['integer', 'float', 'double', 'decimal']);
const BUFFERED_CHARACTERS = 1 << 16;

/** Writes NULL as nothing and the empty string as `""`, as `dolt table import` reads them. */
export class CsvWriter implements Disposable {
  readonly #file: number;
  readonly #spreadsheet: boolean;
  readonly #limit: number;
  /** A number may start with a minus sign, and is no formula. */
  #isText: readonly boolean[] = [];
  #pending: string;
  bytes = 0;

  constructor(path: string, spreadsheet: boolean, limit: number) {
    this.#file = openSync(path, 'wx', 0o600);
    this.#spreadsheet = spreadsheet;
    this.#limit = limit;
    this.#pending = spreadsheet ? '\uFEFF' : '';
  }

  header(columns: readonly { readonly name: string; readonly type?: SqlType }[]): void {
    this.#isText = columns.map(() => true);
    this.row(columns.map(({ name }) => name));
    this.#isText = columns.map(({ type }) => !NUMERIC.has(type?.kind ?? ''));
  }

  row(cells: readonly Cell[]): void {
    let line = '';
    for (let at = 0; at < cells.length; at++) {
      let cell = cells[at];
      if (at > 0) line += ',';
      if (cell === null) continue;
      if (this.#spreadsheet && this.#isText[at] && FORMULA.test(cell)) cell = `'${cell}`;
      line += NEEDS_QUOTES.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
    }
    this.#pending += `${line}\n`;
    if (this.#pending.length > BUFFERED_CHARACTERS) this.flush();
  }

  flush(): void {
    const bytes = Buffer.from(this.#pending);
    this.#pending = '';
    this.bytes += bytes.length;
    if (this.bytes > this.#limit) {
      throw new PlatformError(
        'UNPROCESSABLE',
        'This download is larger than the limit. Ask for less, or clone the database.',
      );
    }
    writeFileSync(this.#file, bytes);
  }

  [Symbol.dispose](): void {
    closeSync(this.#file);
  }
}
