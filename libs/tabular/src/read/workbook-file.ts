import { TabularError } from '../errors.ts';
import { GridLayout, type GridRow, sampleOf } from './grid.ts';
import type { ReadOptions, TableFile } from './table-file.ts';
import { readStrings, readStyles, sheetHandlers, type WorkbookContext } from './workbook-cells.ts';
import { WorkbookParts } from './workbook-parts.ts';

interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly isHidden: boolean;
}

async function readWorkbook(path: string): Promise<{ sheets: Sheet[]; context: WorkbookContext }> {
  using parts = await WorkbookParts.open(path);
  const book =
    (await parts.relationships('')).find(({ type }) => type === 'officeDocument')?.target ?? 'xl/workbook.xml';
  const related = await parts.relationships(book);
  const sheets: Sheet[] = [];
  let epoch: WorkbookContext['epoch'] = 1900;
  await parts.read(book, {
    open(tag, { name = '', state = 'visible', date1904, ...others }) {
      if (tag === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) epoch = 1904;
      const id = Object.entries(others).find(([attribute]) => attribute.endsWith(':id'))?.[1];
      const part = related.find((candidate) => candidate.id === id && candidate.type === 'worksheet')?.target;
      if (tag === 'sheet' && part) sheets.push({ name, part, isHidden: state !== 'visible' });
    },
  });
  const [strings, styles] = ['sharedStrings', 'styles'].map(
    (wanted) => related.find(({ type }) => type === wanted)?.target,
  );
  const context = {
    strings: strings ? await readStrings(parts, strings) : [],
    styles: styles ? await readStyles(parts, styles) : [],
    epoch,
  };
  return { sheets, context };
}

async function* sheetRows(path: string, sheet: Sheet, context: WorkbookContext): AsyncGenerator<GridRow[]> {
  using parts = await WorkbookParts.open(path);
  const rows: GridRow[] = [];
  for await (const _ of parts.stream(sheet.part, sheetHandlers(context, rows))) yield rows.splice(0);
}

/** One sheet of an .xlsx workbook. Cells give their values, not their looks, except that dates are dates. */
export async function openWorkbook(path: string, options: ReadOptions): Promise<TableFile> {
  const { sheets, context } = await readWorkbook(path);
  const wanted = options.sheet?.toLowerCase();
  const candidates = [];
  for (const sheet of sheets.filter(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name.toLowerCase() === wanted,
  )) {
    // A fault in a sheet shows that it has data, and is reported only if that sheet is the one to be read.
    const sample = await sampleOf(sheetRows(path, sheet, context)).catch(() => undefined);
    if (wanted !== undefined || (sample?.some(({ cells }) => cells.some(Boolean)) ?? true))
      candidates.push({ sheet, sample });
  }
  if (candidates.length === 0) {
    const fault = wanted === undefined ? 'has no data' : `has no sheet ${options.sheet}`;
    throw new TabularError(`The workbook ${fault}. Its sheets are ${sheets.map(({ name }) => name).join(', ')}.`);
  }
  // A cover sheet or a page of notes has one cell to a row.
  const tables = candidates.filter(({ sample = [] }) => sample.some(({ cells }) => cells.filter(Boolean).length > 1));
  const { sheet, sample } = tables[0] ?? candidates[0];
  const others = candidates.filter((other) => other.sheet !== sheet).map((other) => other.sheet.name);
  const notes = others.length > 0 ? [`Read the sheet ${sheet.name}. For ${others.join(' or ')}, pass --sheet.`] : [];
  const layout = new GridLayout(sample ?? (await sampleOf(sheetRows(path, sheet, context))), 'row', options);
  return {
    columns: layout.columns,
    lineNoun: 'row',
    mayUseDecimalComma: false,
    notes: [...notes, ...layout.notes],
    async *batches() {
      for await (const rows of sheetRows(path, sheet, context)) yield layout.fit(rows, true);
    },
  };
}
