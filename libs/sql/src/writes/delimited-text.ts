import { unsupported } from '../errors.ts';
import type { TextFormat } from '../parser/index.ts';

/** Each character of a field stands for one byte. */
export type Fields = (string | null)[];

const ESCAPES: Readonly<Record<string, string>> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Splits a file into lines and fields by LOAD DATA's rules. It works on bytes, since a field may be a blob. */
export class DelimitedText {
  readonly #format: TextFormat;
  #text = '';
  #at = 0;
  /** Parsing a line again after every piece would take quadratic time, so an unfinished one waits until it doubles. */
  #retryAtLength = 0;

  constructor({ fieldTerminator, enclosure, escape: escapeMark, linePrefix, lineTerminator }: TextFormat) {
    if (fieldTerminator === '' || lineTerminator === '')
      throw unsupported('LOAD DATA with fixed-width fields or lines');
    this.#format = {
      fieldTerminator: asBytes(fieldTerminator),
      enclosure: asBytes(enclosure),
      escape: asBytes(escapeMark),
      linePrefix: asBytes(linePrefix),
      lineTerminator: asBytes(lineTerminator),
    };
  }

  /** The lines that this piece completes. Without a piece the file has ended, and so has its last line. */
  *lines(piece: Buffer | undefined): Generator<Fields> {
    this.#text += piece?.toString('latin1') ?? '';
    if (piece && this.#text.length < this.#retryAtLength) return;
    let consumed = 0;
    for (this.#at = 0; this.#at < this.#text.length; consumed = this.#at) {
      const fields = this.#line(piece === undefined);
      if (!fields) break;
      yield fields;
    }
    this.#text = this.#text.slice(consumed);
    this.#retryAtLength = 2 * this.#text.length;
  }

  #skip(mark: string): boolean {
    if (mark === '' || !this.#text.startsWith(mark, this.#at)) return false;
    this.#at += mark.length;
    return true;
  }

  #line(isLast: boolean): Fields | undefined {
    const { linePrefix, fieldTerminator, lineTerminator } = this.#format;
    const start = this.#text.indexOf(linePrefix, this.#at);
    if (start === -1) return undefined;
    this.#at = start + linePrefix.length;
    const fields: Fields = [];
    for (;;) {
      fields.push(this.#field());
      if (this.#skip(lineTerminator)) return fields;
      if (!this.#skip(fieldTerminator)) return isLast ? fields : undefined;
    }
  }

  #endsAt(position: number): boolean {
    const text = this.#text;
    const { fieldTerminator, lineTerminator } = this.#format;
    return (
      position >= text.length || text.startsWith(fieldTerminator, position) || text.startsWith(lineTerminator, position)
    );
  }

  #field(): string | null {
    const text = this.#text;
    const { enclosure, escape: escapeMark } = this.#format;
    const enclosed = this.#skip(enclosure);
    const start = this.#at;
    let value = '';
    let plainFrom = start;
    let at = start;
    for (; at < text.length && (enclosed || !this.#endsAt(at)); at++) {
      const character = text[at];
      const closing = enclosed && character === enclosure;
      const doubled = closing && text[at + 1] === enclosure;
      if (closing && !doubled && this.#endsAt(at + 1)) {
        this.#at = at + 1;
        return value + text.slice(plainFrom, at);
      }
      if (!doubled && (character !== escapeMark || character === enclosure || at + 1 === text.length)) continue;
      const next = text[++at];
      value += text.slice(plainFrom, at - 1) + (ESCAPES[next] ?? next);
      plainFrom = at + 1;
    }
    this.#at = at;
    const written = text.slice(start, at);
    const isNull = (escapeMark !== '' && written === `${escapeMark}N`) || (enclosure !== '' && written === 'NULL');
    return isNull && !enclosed ? null : value + text.slice(plainFrom, at);
  }
}
