import { printBytes, quoteName, quoteString } from '@rowhouse/sql';
import { bufferOf, formatterFor, isBinary, type Json, type Row, type SqlType, type Value } from '@rowhouse/values';

export interface Column {
  readonly name: string;
  readonly type: SqlType;
}

/** Turns rows into the text of a file, a batch at a time. */
export interface RowWriter {
  readonly start: string;
  rows(batch: readonly Row[]): string;
  end(): string;
}

/** Takes the next piece of a file. A promise holds the query back until it settles. */
export type Output = (piece: string | Uint8Array) => Promise<void> | undefined;

type Format = (value: NonNullable<Value>) => string;

const NUMERIC: ReadonlySet<string> = new Set(['integer', 'float', 'double', 'decimal', 'bit']);
const FORMULA = /^\s*[=+\-@]|^[\t\r]/;
const STATEMENT_CHARACTERS = 2 ** 18;

export function isBytes(type: SqlType): boolean {
  return isBinary(type) || type.kind === 'geometry' || type.kind === 'vector';
}

/** Text that reads back as the same value. Bytes are hexadecimal, and JSON is as it is stored. */
export function exactFormatter(type: SqlType): Format {
  if (isBytes(type))
    return (value) =>
      `0x${bufferOf(value as Uint8Array)
        .toString('hex')
        .toUpperCase()}`;
  return type.kind === 'json' ? (value) => (value as Json).toStored() : formatterFor(type);
}

export interface DelimitedOptions {
  readonly delimiter?: string;
  /** Adds a byte order mark, and an apostrophe before text that a spreadsheet would run as a formula. */
  readonly forSpreadsheet?: boolean;
}

/** NULL is written as nothing and the empty string as `""`, as Dolt reads them. */
export function delimitedWriter(
  columns: readonly Column[],
  { delimiter = ',', forSpreadsheet }: DelimitedOptions = {},
): RowWriter {
  const field = (text: string): string =>
    /["\r\n]|^\s|\s$|^$/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  const textField = (text: string): string => field(forSpreadsheet && FORMULA.test(text) ? `'${text}` : text);
  const formats = columns.map(({ type }): Format => {
    const format = exactFormatter(type);
    return NUMERIC.has(type.kind) ? format : (value) => textField(format(value));
  });
  return {
    start: `${forSpreadsheet ? '\uFEFF' : ''}${columns.map(({ name }) => textField(name)).join(delimiter)}\n`,
    rows(batch) {
      let text = '';
      for (const row of batch) {
        for (let at = 0; at < formats.length; at++) {
          const value = row[at];
          text += (at > 0 ? delimiter : '') + (value === null ? '' : formats[at](value));
        }
        text += '\n';
      }
      return text;
    },
    end: () => '',
  };
}

function jsonFormatter(type: SqlType): Format {
  const format = exactFormatter(type);
  if (type.kind === 'year') return String;
  // Most readers would round a decimal to a double, so Dolt quotes it too.
  const isBare = type.kind === 'json' || (NUMERIC.has(type.kind) && type.kind !== 'decimal');
  return isBare ? format : (value) => JSON.stringify(format(value));
}

/** Dolt's `{"rows": [...]}`, or an object on each line. `omitsNulls` leaves NULL members out, as `dolt sql` does. */
export function jsonWriter(
  columns: readonly Column[],
  options: { asLines?: boolean; omitsNulls?: boolean } = {},
): RowWriter {
  const members = columns.map(({ name, type }) => ({ key: `${JSON.stringify(name)}:`, format: jsonFormatter(type) }));
  const object = (row: Row): string => {
    const given = members.flatMap(({ key, format }, at) => {
      const value = row[at];
      return value === null && options.omitsNulls ? [] : key + (value === null ? 'null' : format(value));
    });
    return `{${given}}`;
  };
  if (options.asLines)
    return { start: '', rows: (batch) => batch.map((row) => `${object(row)}\n`).join(''), end: () => '' };
  let count = 0;
  return {
    start: '{"rows": [',
    rows: (batch) => batch.map((row) => (count++ === 0 ? '' : ',') + object(row)).join(''),
    end: () => ']}\n',
  };
}

export function literalFormatter(type: SqlType): (value: Value) => string {
  const format = exactFormatter(type);
  return (value) => {
    if (value === null) return 'NULL';
    if (value instanceof Uint8Array) return printBytes(value);
    return NUMERIC.has(type.kind) ? format(value) : quoteString(format(value));
  };
}

/** INSERT statements, each with as many rows as fit a modest packet, or else with one. */
export function insertWriter(table: string, columns: readonly Column[], isBatched = true): RowWriter {
  const head = `INSERT INTO ${quoteName(table)} (${columns.map(({ name }) => quoteName(name))}) VALUES `;
  const formats = columns.map(({ type }) => literalFormatter(type));
  let open = 0;
  const close = (): string => {
    const ending = open > 0 ? ';\n' : '';
    open = 0;
    return ending;
  };
  const add = (row: Row): string => {
    const text = `${open === 0 ? head : ',\n'}(${formats.map((format, at) => format(row[at]))})`;
    open += text.length;
    return isBatched && open < STATEMENT_CHARACTERS ? text : text + close();
  };
  return { start: '', rows: (batch) => batch.map(add).join(''), end: close };
}
