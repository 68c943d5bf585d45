import { TabularError } from '../errors.ts';
import { MAX_ROW_CHARACTERS } from './table-file.ts';

export interface CsvRecord {
  readonly line: number;
  /** An empty field is `null`, and `""` the empty string, as in Dolt. */
  readonly cells: (string | null)[];
}

const QUOTE = 34;
const SPACE = 32;
const LF = 10;
const CR = 13;

/**
 * RFC 4180 with any line ending and any delimiter, a piece at a time. It is our own since the usual parsers lose the
 * difference between an empty field and a quoted one, or slow down severalfold to keep it.
 */
export class CsvParser {
  readonly #delimiter: string;
  readonly #trims: boolean;
  #rest = '';
  #line = 1;
  /** A long record is scanned again only once it has doubled, or the cost would be quadratic. */
  #retryAt = 0;

  /** With `trims`, the spaces around unquoted fields are padding. */
  constructor(delimiter: string, trims = false) {
    this.#delimiter = delimiter;
    this.#trims = trims;
  }

  /** The records that this piece completes. Without a piece, the file has ended. */
  push(piece?: string): CsvRecord[] {
    const isLast = piece === undefined;
    const text = this.#rest + (piece ?? '');
    const records: CsvRecord[] = [];
    let at = this.#trims || text.length < this.#retryAt ? 0 : this.#plainRecords(text, records);
    while (at < text.length && (isLast || text.length >= this.#retryAt)) {
      const end = this.#record(text, at, isLast, records);
      if (end < 0) break;
      at = end;
    }
    this.#rest = text.slice(at);
    if (text.length >= this.#retryAt) this.#retryAt = 2 * this.#rest.length;
    if (this.#rest.length <= MAX_ROW_CHARACTERS) return records;
    throw new TabularError(
      `The row on line ${this.#line} is over ${MAX_ROW_CHARACTERS / 2 ** 20} MB. Look there for a quote that is never closed.`,
    );
  }

  /** Adds the whole lines that come before any quote or lone CR, which need only splitting, and returns their end. */
  #plainRecords(text: string, records: CsvRecord[]): number {
    const delimiter = this.#delimiter;
    const odd = text.includes('\r') ? text.search(/"|\r(?!\n)/) : text.indexOf('"');
    const limit = odd < 0 ? text.length : odd;
    let start = 0;
    let next = text.indexOf(delimiter);
    for (let lineFeed = text.indexOf('\n'); lineFeed >= 0 && lineFeed < limit; lineFeed = text.indexOf('\n', start)) {
      const end = lineFeed > start && text.charCodeAt(lineFeed - 1) === CR ? lineFeed - 1 : lineFeed;
      const cells: (string | null)[] = [];
      for (; next >= 0 && next < end; next = text.indexOf(delimiter, start)) {
        cells.push(next === start ? null : text.slice(start, next));
        start = next + delimiter.length;
      }
      cells.push(end === start ? null : text.slice(start, end));
      records.push({ line: this.#line++, cells });
      start = lineFeed + 1;
    }
    return start;
  }

  /** Adds the record at `start` and returns where the next begins, or -1 if the text ends before it does. */
  #record(text: string, start: number, isLast: boolean, records: CsvRecord[]): number {
    const delimiter = this.#delimiter;
    const first = delimiter.charCodeAt(0);
    const cells: (string | null)[] = [];
    let lines = 1;
    for (let at = start; ; at += delimiter.length) {
      const from = at;
      while (first !== SPACE && text.charCodeAt(at) === SPACE) at++;
      const isQuoted = text.charCodeAt(at) === QUOTE;
      if (isQuoted) {
        const close = closingQuote(text, at + 1);
        if (close < 0 && !isLast) return -1;
        if (close < 0)
          throw new TabularError(
            `The quote that opens on line ${this.#line + lines - 1} is never closed. Close it, or double it ("") if it is part of the value.`,
          );
        const value = text.slice(at + 1, close);
        cells.push(value.includes('"') ? value.replaceAll('""', '"') : value);
        if (value.includes('\n')) lines += value.split('\n').length - 1;
        at = close + 1;
      }
      const unquoted = isQuoted ? at : from;
      let code = 0;
      for (; at < text.length; at++) {
        code = text.charCodeAt(at);
        if (code === LF || code === CR || (code === first && text.startsWith(delimiter, at))) break;
      }
      // The next piece may hold the rest of the field, or the LF of a CRLF.
      if (!isLast && (at === text.length || (code === CR && at + 1 === text.length))) return -1;
      if (!isQuoted) cells.push((this.#trims ? text.slice(from, at).trim() : text.slice(from, at)) || null);
      else if (at > unquoted && text.slice(unquoted, at).trim() !== '') {
        throw new TabularError(
          `Line ${this.#line + lines - 1} has text after the quote that closes field ${cells.length}. Write a quote inside a value as two ("").`,
        );
      }
      if (at < text.length && code !== LF && code !== CR) continue;
      records.push({ line: this.#line, cells });
      this.#line += lines;
      return at + (code === CR && text.charCodeAt(at + 1) === LF ? 2 : 1);
    }
  }
}

function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}
