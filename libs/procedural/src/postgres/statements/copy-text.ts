// COPY's text and CSV formats.
import { fail, refuse } from '../errors.ts';
import { parseBoolean } from '../types/text.ts';

export interface CopyFormat {
  readonly csv: boolean;
  readonly header: boolean;
  readonly delimiter: string;
  readonly nullText: string;
  readonly quote: string;
}

const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const LETTERS = new Map(Object.entries(CONTROLS).map(([letter, control]) => [control, letter]));
const LONGEST_LINE = 2 ** 26;

export function copyFormat(options: ReadonlyMap<string, string>): CopyFormat {
  const {
    format = 'text',
    header = 'false',
    quote = '"',
    escape: escaper = quote,
    encoding = 'utf8',
    freeze: _,
    ...rest
  } = Object.fromEntries(options);
  const csv = format.toLowerCase() === 'csv';
  const { delimiter = csv ? ',' : '\t', null: nullText = csv ? '' : '\\N', ...unknown } = rest;
  if (!csv && format.toLowerCase() !== 'text') refuse(`COPY in the format ${format}`, 'Use text or csv.');
  const [other] = [
    ...Object.keys(unknown),
    ...(escaper === quote ? [] : ['escape']),
    ...(/^utf-?8$/i.test(encoding) ? [] : ['encoding']),
  ];
  if (other) refuse(`the COPY option ${other}`);
  if (delimiter.length !== 1 || quote.length !== 1)
    fail('0A000', 'COPY delimiter and quote must each be a single character');
  return { csv, header: parseBoolean(header) ?? header === 'match', delimiter, nullText, quote };
}

export function copyLine(fields: readonly (string | null)[], { csv, delimiter, nullText, quote }: CopyFormat): string {
  const written = fields.map((text) => {
    if (text === null) return nullText;
    if (!csv)
      return text.replace(/./gs, (character) =>
        LETTERS.has(character) || character === '\\' || character === delimiter
          ? `\\${LETTERS.get(character) ?? character}`
          : character,
      );
    const needsQuotes =
      text === nullText || text === '\\.' || [delimiter, quote, '\n', '\r'].some((special) => text.includes(special));
    return needsQuotes ? quote + text.replaceAll(quote, quote + quote) + quote : text;
  });
  return `${written.join(delimiter)}\n`;
}

/** Cuts pieces of data, which may end anywhere, into lines of fields. */
export class CopyReader {
  line = 0;
  readonly #format: CopyFormat;
  readonly #decoder = new TextDecoder('utf-8', { fatal: true });
  #pending = '';
  #ended = false;

  constructor(format: CopyFormat) {
    this.#format = format;
  }

  /** No piece means that the data is over. */
  *read(piece: Uint8Array | undefined): Generator<(string | null)[]> {
    const text = this.#pending + this.#decode(piece);
    let start = 0;
    for (let line = this.#lineAt(text, start, !piece); line && !this.#ended; line = this.#lineAt(text, start, !piece)) {
      this.#ended = /^\\\.\r?\n?$/.test(text.slice(start, Math.min(line.end, start + 5)));
      start = line.end;
      if (!this.#ended && (++this.line > 1 || !this.#format.header)) yield line.fields;
    }
    this.#pending = this.#ended ? '' : text.slice(start);
    if (this.#pending.length > LONGEST_LINE)
      fail('54000', `a line of COPY data may hold at most ${LONGEST_LINE} characters`);
  }

  #decode(piece: Uint8Array | undefined): string {
    try {
      return this.#decoder.decode(piece, { stream: piece !== undefined });
    } catch {
      return fail('22021', 'invalid byte sequence for encoding "UTF8"');
    }
  }

  #field(written: string): string | null {
    const { csv, nullText, quote } = this.#format;
    if (written === nullText) return null;
    // Between quotes, an empty part is where a quote was doubled.
    if (csv)
      return written
        .split(quote)
        .map((part, at, all) => (part === '' && at % 2 === 0 && at > 0 && at < all.length - 1 ? quote : part))
        .join('');
    return written.replace(/\\(?:([0-7]{1,3})|x([\da-f]{1,2})|(.))/gis, (_, octal, hex, other) =>
      other === undefined
        ? String.fromCharCode(octal ? Number.parseInt(octal, 8) : Number.parseInt(hex, 16))
        : (CONTROLS[other] ?? other),
    );
  }

  #lineAt(text: string, start: number, isLast: boolean): { fields: (string | null)[]; end: number } | undefined {
    const { csv, delimiter, quote } = this.#format;
    const fields: (string | null)[] = [];
    let from = start;
    let quoted = false;
    for (let at = start; at < text.length; at++) {
      const character = text[at];
      if (csv && character === quote) quoted = !quoted;
      else if (!csv && character === '\\') at++;
      else if (!quoted && (character === delimiter || character === '\n')) {
        fields.push(
          this.#field(text.slice(from, character === '\n' && at > from && text[at - 1] === '\r' ? at - 1 : at)),
        );
        if (character === '\n') return { fields, end: at + 1 };
        from = at + 1;
      }
    }
    if (!isLast || start === text.length) return undefined;
    return quoted
      ? fail('22P04', 'unterminated CSV quoted field')
      : { fields: [...fields, this.#field(text.slice(from))], end: text.length };
  }
}
