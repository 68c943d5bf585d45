import type { Cell } from '../read/table-file.ts';
import { type DateOrder, readDate } from './date-spelling.ts';
import { type DecimalMark, readNumber } from './number-spelling.ts';

const MISSING_MARKS: ReadonlySet<string> = new Set([
  '',
  'NULL',
  'null',
  '\\N',
  'NA',
  'N/A',
  'n/a',
  '#N/A',
  'NaN',
  'None',
]);

/** What programs write for a missing number or date. In a column of text they are text. */
export function isMissing(text: string): boolean {
  const first = text.charCodeAt(0);
  return !(first >= 48 && first <= 57) && MISSING_MARKS.has(text);
}

const SAMPLED_VALUES = 100;
const PLAIN_INTEGER = /^(?:0|[1-9]\d*)$/;
const PLAIN_FRACTION = /^[1-9]\d*\.\d+$/;
const CLOCK_TIME = /^(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?$/;

/** A value, and where it stands. */
export interface Sample {
  readonly text: string;
  readonly line: number;
}

/** A column's values, read as numbers with one decimal mark. */
export class NumberProfile {
  /** The first value that is no such number. */
  misfit: Sample | undefined;
  wholeDigits = 0;
  scale = 0;
  /** False while every fraction is `.0`, which is how pandas writes the integers of a column with gaps. */
  hasFractions = false;
  significantDigits = 0;
  hasExponent = false;
  /** Among the values of up to 15 digits. */
  magnitude = 0;
  /** Of the longer whole numbers, the least and the greatest. */
  least = 0n;
  greatest = 0n;

  /** Whether a plain positive number of this shape would change nothing. */
  covers(wholeDigits: number, scale: number): boolean {
    const fits =
      wholeDigits <= this.wholeDigits && scale <= this.scale && wholeDigits + scale <= this.significantDigits;
    return this.misfit !== undefined || (fits && wholeDigits < 10 && (scale === 0 || this.hasFractions));
  }

  /** Returns the number as SQL writes it. */
  observe(text: string, mark: DecimalMark, line: number): string | undefined {
    const number = this.misfit ? undefined : readNumber(text, mark);
    if (!number) {
      this.misfit ??= { text, line };
      return undefined;
    }
    const { whole, fraction } = number;
    this.wholeDigits = Math.max(this.wholeDigits, whole.length);
    this.scale = Math.max(this.scale, fraction.length);
    this.hasFractions ||= fraction !== '' && fraction !== '0';
    this.significantDigits = Math.max(
      this.significantDigits,
      whole === '0' ? fraction.replace(/^0+/, '').length : whole.length + fraction.length,
    );
    this.hasExponent ||= number.hasExponent;
    if (whole.length <= 15) this.magnitude = Math.max(this.magnitude, Number(whole));
    else {
      const value = BigInt(number.text[0] === '-' ? `-${whole}` : whole);
      if (value < this.least) this.least = value;
      if (value > this.greatest) this.greatest = value;
    }
    if (number.text[0] === '-' && this.least === 0n) this.least = -1n;
    return number.text;
  }
}

/** What a whole column could be, narrowed by each of its values in turn. */
export class ColumnProfile {
  /** How many values are neither NULL nor a mark for one. */
  count = 0;
  longest = 0;
  readonly numbers: Record<DecimalMark, NumberProfile> = { point: new NumberProfile(), comma: new NumberProfile() };
  /** The first value that each order cannot read. */
  readonly dateMisfits: Partial<Record<DateOrder, Sample>> = {};
  /** The first value that means one thing with each mark, and the same for each order. */
  ambiguousNumber: Sample | undefined;
  ambiguousDate: Sample | undefined;
  /** Digits such as `00123` or `+4420…` are a code, which a number would spoil. */
  hasCodes = false;
  hasTime = false;
  fractionDigits = 0;
  isBoolean = true;
  isClockTime = true;
  hasBytes = false;
  /** How many values were JSON strings, and how many JSON objects or arrays. */
  jsonStrings = 0;
  jsonContainers = 0;
  /** The first mark for a missing value. */
  missingMark: string | undefined;
  #isOnlyText = false;
  #sampled = 0;
  #sampledFitting = 0;

  /** In a column of mostly numbers or dates, the value that makes it text. */
  get oddOneOut(): Sample | undefined {
    if (this.hasCodes || this.#sampledFitting * 2 <= this.#sampled) return undefined;
    const misfits = [this.numbers.point.misfit, this.dateMisfits.dmy, this.dateMisfits.mdy].filter(
      (misfit) => misfit !== undefined,
    );
    return misfits.length < 3
      ? undefined
      : misfits.reduce((latest, misfit) => (misfit.line > latest.line ? misfit : latest));
  }

  observe(cell: Cell | undefined, line: number): void {
    if (cell === null || cell === undefined) return;
    if (typeof cell === 'string') this.#observeText(cell, line);
    else if (cell instanceof Uint8Array) this.hasBytes = true;
    else if (cell.json[0] === '"') {
      this.jsonStrings++;
      this.#observeText(JSON.parse(cell.json), line);
    } else {
      if (cell.json[0] === '{' || cell.json[0] === '[') this.jsonContainers++;
      this.#observeText(cell.json, line);
    }
  }

  #observeText(whole: string, line: number): void {
    if (whole.length > this.longest) this.longest = whole.length;
    if (this.#isOnlyText && this.#sampled === SAMPLED_VALUES) return;
    const text = whole.trim();
    if (isMissing(text)) {
      this.missingMark ||= text;
      return;
    }
    if (this.#sampled < SAMPLED_VALUES) {
      this.#sampled++;
      if (readNumber(text, 'point') ?? readDate(text, 'dmy') ?? readDate(text, 'mdy')) this.#sampledFitting++;
    }
    this.count++;
    this.isBoolean &&= /^(?:true|false)$/i.test(text);
    this.isClockTime &&= CLOCK_TIME.test(text);
    const isNumber = this.#observeNumber(text, line);
    const isDate = this.#observeDate(text, line);
    this.#isOnlyText = !(isNumber || isDate || this.isBoolean || this.isClockTime);
  }

  #observeNumber(text: string, line: number): boolean {
    const { point, comma } = this.numbers;
    if (point.misfit && comma.misfit) return false;
    // Most values of most numeric columns change nothing.
    if (point.covers(text.length, 0) && comma.covers(text.length, 0) && PLAIN_INTEGER.test(text)) return true;
    const at = comma.misfit ? text.indexOf('.') : -1;
    if (at > 0 && point.covers(at, text.length - at - 1) && PLAIN_FRACTION.test(text)) return true;
    this.hasCodes ||= /^-?0\d|^\+\d{7,}$|^\d+(?: \d+){2,}$/.test(text);
    const [a, b] = [point.observe(text, 'point', line), comma.observe(text, 'comma', line)];
    if (a !== undefined && b !== undefined && a !== b) this.ambiguousNumber ??= { text, line };
    return true;
  }

  #observeDate(text: string, line: number): boolean {
    const misfits = this.dateMisfits;
    if (misfits.dmy && misfits.mdy) return false;
    const dmy = readDate(text, 'dmy');
    const mdy = /^\d\d?[-/]/.test(text) ? readDate(text, 'mdy') : dmy;
    if (!dmy) misfits.dmy ??= { text, line };
    if (!mdy) misfits.mdy ??= { text, line };
    if (dmy && mdy && dmy.value !== mdy.value) this.ambiguousDate ??= { text, line };
    const date = dmy ?? mdy;
    this.hasTime ||= date?.hasTime ?? false;
    this.fractionDigits = Math.max(this.fractionDigits, date?.fractionDigits ?? 0);
    return true;
  }
}
