import { formatDatetime, formatTime, MICROS_PER_DAY, toInteger } from '@rowhouse/values';
import { TabularError } from '../errors.ts';
import type { GridRow } from './grid.ts';
import type { Attributes, WorkbookParts, XmlHandlers } from './workbook-parts.ts';

/** What a cell's number format makes of its number. A number is how many digits it is padded to with zeros. */
export type NumberStyle = 'date' | 'time' | number;

const DAYS_BEFORE_1970 = { 1900: 25_569, 1904: 24_107 };
const MAX_COLUMNS = 16_384;

export interface WorkbookContext {
  readonly strings: readonly string[];
  readonly styles: readonly NumberStyle[];
  readonly epoch: keyof typeof DAYS_BEFORE_1970;
}

function styleOf(id: number, code: string | undefined): NumberStyle {
  if (code === undefined) {
    if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47)) return 'time';
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : 0;
  }
  const bare = code.replace(/"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '');
  if (/[yd]/i.test(bare)) return 'date';
  if (/[hs]/i.test(bare)) return 'time';
  return /^0+$/.test(code) ? code.length : 0;
}

export async function readStyles(parts: WorkbookParts, name: string): Promise<NumberStyle[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const styles: NumberStyle[] = [];
  let inCells = false;
  await parts.read(name, {
    open(tag, { numFmtId = '0', formatCode }) {
      if (tag === 'numFmt') codes.set(numFmtId, formatCode);
      if (tag === 'xf' && inCells) styles.push(styleOf(Number(numFmtId), codes.get(numFmtId)));
      inCells ||= tag === 'cellXfs';
    },
    close(tag) {
      inCells &&= tag !== 'cellXfs';
    },
  });
  return styles;
}

/** Gathers the text of `t` and `v` elements. A phonetic guide is in `t` elements too, but is not part of the value. */
class TextGatherer {
  #text: string | undefined;
  #isInText = false;
  #isInGuide = false;

  mark(tag: string, isOpen: boolean): void {
    if (tag === 'rPh') this.#isInGuide = isOpen;
    if (tag === 't' || tag === 'v') this.#isInText = isOpen && !this.#isInGuide;
  }

  add(text: string): void {
    if (this.#isInText) this.#text = (this.#text ?? '') + text;
  }

  take(): string | undefined {
    const text = this.#text?.replace(/_x([0-9A-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.#text = undefined;
    return text;
  }
}

export async function readStrings(parts: WorkbookParts, name: string): Promise<string[]> {
  const strings: string[] = [];
  const gatherer = new TextGatherer();
  await parts.read(name, {
    open: (tag) => gatherer.mark(tag, true),
    text: (text) => gatherer.add(text),
    close(tag) {
      gatherer.mark(tag, false);
      if (tag === 'si') strings.push(gatherer.take() ?? '');
    },
  });
  return strings;
}

function numberText(stored: string, style: NumberStyle, epoch: WorkbookContext['epoch']): string {
  const number = Number(stored);
  if (!Number.isFinite(number)) return stored;
  // A workbook writes 1.1 as 1.1000000000000001.
  if (typeof style === 'number') return /^\d+$/.test(stored) ? stored.padStart(style, '0') : String(number);
  // A double holds a date to about a microsecond, and Excel shows no more than milliseconds.
  const micros = (days: number): bigint => BigInt(Math.round((days * MICROS_PER_DAY) / 1000)) * 1000n;
  if (style === 'time' && Math.abs(number) < 35) return formatTime(Number(micros(number)), 3).replace('.000', '');
  // Excel counts a 29 February 1900, which never was.
  const days = number - DAYS_BEFORE_1970[epoch] + (epoch === 1900 && number < 61 ? 1 : 0);
  return formatDatetime(toInteger(micros(days)), 3).replace(/( 00:00:00)?\.000$/, '');
}

function columnOf(reference: string): number {
  return (
    [...reference.replace(/\d+$/, '')].reduce((column, letter) => column * 26 + Number.parseInt(letter, 36) - 9, 0) - 1
  );
}

/** Turns a sheet's XML into rows of text, which it adds to `rows`. */
export function sheetHandlers({ strings, styles, epoch }: WorkbookContext, rows: GridRow[]): XmlHandlers {
  const gatherer = new TextGatherer();
  let row: GridRow = { line: 0, cells: [] };
  let cell: Attributes = {};
  let hasFormula = false;

  const value = (stored: string | undefined): string | null => {
    if (stored === undefined && hasFormula && cell.t !== 'str') {
      throw new TabularError(
        `The formula in cell ${cell.r} has no saved result. Open the workbook in a spreadsheet program, and save it.`,
      );
    }
    if (stored === undefined) return null;
    if (cell.t === 's') return strings[Number(stored)] || null;
    if (cell.t === 'b') return stored === '1' ? 'true' : 'false';
    return (cell.t ?? 'n') === 'n' ? numberText(stored, styles[Number(cell.s ?? 0)] ?? 0, epoch) : stored;
  };
  return {
    open(tag, attributes) {
      gatherer.mark(tag, true);
      if (tag === 'row') row = { line: Number(attributes.r ?? row.line + 1), cells: [] };
      if (tag === 'c') cell = attributes;
      hasFormula = tag === 'f' || (hasFormula && tag !== 'c');
    },
    text: (text) => gatherer.add(text),
    close(tag) {
      gatherer.mark(tag, false);
      if (tag === 'row') rows.push(row);
      if (tag !== 'c') return;
      const column = cell.r === undefined ? row.cells.length : columnOf(cell.r);
      if (!(column >= 0 && column < MAX_COLUMNS)) throw new Error(`it has a cell named ${cell.r}`);
      while (row.cells.length < column) row.cells.push(null);
      row.cells[column] = value(gatherer.take());
    },
  };
}
