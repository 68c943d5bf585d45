import { TabularError } from '../errors.ts';
import { CsvParser } from './csv-parser.ts';
import { findHeader, GridLayout, type GridRow, SAMPLE_ROWS, sampleOf } from './grid.ts';
import type { ReadOptions, TableFile } from './table-file.ts';
import { readText } from './text.ts';

const DELIMITERS = [',', ';', '\t', '|'];

/** Excel's way to state the delimiter: a first line such as `sep=;`. */
const SEPARATOR_LINE = /^"?sep=(.)"?[\r\n]/i;

async function* records(path: string, encoding: string | undefined, parser: CsvParser): AsyncGenerator<GridRow[]> {
  let held = '';
  for await (const piece of readText(path, encoding)) {
    // Old DOS programs end a file with Ctrl-Z.
    const text = held + piece;
    held = text.endsWith('\x1a') ? '\x1a' : '';
    yield parser.push(held ? text.slice(0, -1) : text);
  }
  yield parser.push();
}

/** How well a delimiter explains the start of the file: 0 unless it splits the header, and more as rows agree with it. */
function fitOf(start: string, delimiter: string): number {
  const parser = new CsvParser(delimiter);
  const rows: GridRow[] = [];
  try {
    // Line by line, so that a fault further down does not count against what came before it.
    for (const line of `${start}\n`.split(/(?<=\n|\r(?!\n))/, SAMPLE_ROWS)) rows.push(...parser.push(line));
  } catch (error) {
    if (!(error instanceof TabularError)) throw error;
  }
  const header = findHeader(rows);
  if (!header || header.cells.length < 2) return 0;
  const table = rows.filter(({ line, cells }) => line >= header.line && cells.some(Boolean));
  const agreeing = table.filter(({ cells }) => cells.length === header.cells.length).length;
  // Skipping a title is a last resort: `name\nSmith, Ann\nJones, Bo` is one column.
  // Nor should a header of semicolons pass for one more title, above rows that split at their decimal commas.
  const skipped = rows.filter(({ line, cells }) => line < header.line && cells.some(Boolean)).length;
  return agreeing / table.length - 0.01 * skipped;
}

export async function openDelimited(path: string, usual: string, options: ReadOptions): Promise<TableFile> {
  const { encoding } = options;
  if (options.delimiter !== undefined && !/^[^"\r\n]+$/.test(options.delimiter)) {
    throw new TabularError('A delimiter is one or more characters, other than a quote or a line break.');
  }
  let start = '';
  for await (start of readText(path, encoding)) break;
  const stated = SEPARATOR_LINE.exec(start)?.[1];
  const fits = [usual, ...DELIMITERS].map((delimiter) => ({ delimiter, fit: fitOf(start, delimiter) }));
  const best = fits.reduce((a, b) => (b.fit > a.fit && b.fit > 0.5 ? b : a));
  const delimiter = options.delimiter ?? stated ?? best.delimiter;

  const withoutSeparatorLine = (rows: GridRow[]) => (stated ? rows.filter(({ line }) => line > 1) : rows);
  const exact = withoutSeparatorLine(await sampleOf(records(path, encoding, new CsvParser(delimiter))));
  const trimmed = withoutSeparatorLine(await sampleOf(records(path, encoding, new CsvParser(delimiter, true))));
  // Spaces belong to a value, unless the file pads all its names as well, as in `id, name`.
  const [padded, bare] = [exact, trimmed].map((sample) => findHeader(sample)?.cells ?? []);
  const trims = !options.noHeader && padded.length > 1 && padded.slice(1).every((name, at) => name !== bare[at + 1]);
  const layout = new GridLayout(trims ? trimmed : exact, 'line', options);
  const isGuess = delimiter !== usual && !(options.delimiter ?? stated);
  return {
    columns: layout.columns,
    lineNoun: 'line',
    mayUseDecimalComma: delimiter !== ',',
    notes: [...(isGuess ? [`Took ${JSON.stringify(delimiter)} for the delimiter.`] : []), ...layout.notes],
    async *batches() {
      for await (const rows of records(path, encoding, new CsvParser(delimiter, trims))) {
        yield layout.fit(withoutSeparatorLine(rows), false);
      }
    },
  };
}
