/** A value that its file gave as JSON text, so that `"1"` and `1` can be told apart. */
export interface JsonCell {
  readonly json: string;
}

/** `null` is NULL. Bytes come only from formats that have them. */
export type Cell = null | string | JsonCell | Uint8Array;

export interface SourceRow {
  /** Where a person would look for it: a line of text, or a row of a sheet. From 1. */
  readonly line: number;
  /** One for each column. `undefined` is a JSON member that this row leaves out. */
  readonly cells: readonly (Cell | undefined)[];
}

/** A file of rows. It can be read any number of times, and is never held in memory. */
export interface TableFile {
  readonly columns: readonly string[];
  /** Each column's SQL type, where the format states one. `text` stands for text of any length. */
  readonly types?: readonly (string | undefined)[];
  /** What `line` counts, for messages. */
  readonly lineNoun: 'line' | 'row';
  /** Whether a comma in a number could be a decimal mark. In a file of commas it is not, unless the user says so. */
  readonly mayUseDecimalComma: boolean;
  /** What was assumed in order to read it, to be shown to the user. */
  readonly notes: readonly string[];
  batches(): AsyncIterable<SourceRow[]>;
}

export const FILE_FORMATS = ['csv', 'tsv', 'psv', 'json', 'jsonl', 'yaml', 'xlsx', 'parquet'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

export interface ReadOptions {
  /** From the file's name, when absent. */
  readonly format?: FileFormat;
  /** Any label of the WHATWG Encoding Standard. Needed only for a file that is neither UTF-8 nor UTF-16. */
  readonly encoding?: string;
  /** Found from the file's first lines, when absent. */
  readonly delimiter?: string;
  /** Names for the file's columns, in place of its header's. */
  readonly columns?: readonly string[];
  /** The first row is data. `columns` must then be given. */
  readonly noHeader?: boolean;
  /** In a workbook. Its first sheet with a table, when absent. */
  readonly sheet?: string;
}

/** One row may not pass this, or a quote that is never closed would pull the whole file into memory. */
export const MAX_ROW_CHARACTERS = 64 * 2 ** 20;
