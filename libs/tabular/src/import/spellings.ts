import { shown, TabularError } from '../errors.ts';
import type { TableFile } from '../read/table-file.ts';
import type { ColumnProfile } from './column-profile.ts';
import type { DateOrder } from './date-spelling.ts';
import type { DecimalMark } from './number-spelling.ts';

export interface SpellingOptions {
  /** Each is needed only where the file itself leaves a doubt. */
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

/** The only one of two choices that some column of the file needs, if there is just one. */
function soleChoice<Choice>(
  choices: readonly Choice[],
  isNeeded: (choice: Choice, other: Choice) => boolean,
): Choice | undefined {
  const needed = choices.filter((choice, at) => isNeeded(choice, choices[1 - at]));
  return needed.length === 1 ? needed[0] : undefined;
}

/** Decides how each column spells numbers and dates: by the option, its own values, or the file's other columns. */
export class Spellings {
  readonly #file: TableFile;
  readonly #profiles: readonly ColumnProfile[];
  readonly #options: SpellingOptions;

  constructor(file: TableFile, profiles: readonly ColumnProfile[], options: SpellingOptions) {
    this.#file = file;
    this.#profiles = profiles;
    this.#options = options;
  }

  /** By which to read a column that will fail either way, so that the error names the value that is really at fault. */
  likelierMark(position: number): DecimalMark {
    const { point, comma } = this.#profiles[position].numbers;
    return this.#options.decimalMark ?? ((comma.misfit?.line ?? 0) > (point.misfit?.line ?? 0) ? 'comma' : 'point');
  }

  likelierOrder(position: number): DateOrder {
    const { dmy, mdy } = this.#profiles[position].dateMisfits;
    return this.#options.dateOrder ?? ((mdy?.line ?? 0) > (dmy?.line ?? 0) ? 'mdy' : 'dmy');
  }

  /** Undefined if the column holds something other than numbers. `isKnown` says that the table has numbers there. */
  decimalMark(position: number, isKnown: boolean): DecimalMark | undefined {
    const { numbers, ambiguousNumber } = this.#profiles[position];
    const stated = this.#options.decimalMark;
    const allowsComma = isKnown || this.#file.mayUseDecimalComma;
    const marks: DecimalMark[] = stated ? [stated] : allowsComma ? ['point', 'comma'] : ['point'];
    const fitting = marks.filter((mark) => !numbers[mark].misfit);
    if (fitting.length < 2 || !ambiguousNumber) return fitting[0];

    const shownByOthers = soleChoice(marks, (mark, other) =>
      this.#profiles.some(
        (profile) => profile.count > 0 && !profile.numbers[mark].misfit && profile.numbers[other].misfit,
      ),
    );
    if (shownByOthers) return shownByOthers;
    if (!this.#file.mayUseDecimalComma) return 'point';
    const where = this.#where(position, ambiguousNumber.line);
    throw new TabularError(
      `${where}, ${shown(ambiguousNumber.text)} could be a fraction or have its thousands marked. Pass --decimal point or --decimal comma.`,
    );
  }

  /** Undefined if the column holds something other than dates. */
  dateOrder(position: number): DateOrder | undefined {
    const { dateMisfits, ambiguousDate } = this.#profiles[position];
    const orders: DateOrder[] = this.#options.dateOrder ? [this.#options.dateOrder] : ['dmy', 'mdy'];
    const fitting = orders.filter((order) => !dateMisfits[order]);
    if (fitting.length < 2 || !ambiguousDate) return fitting[0];

    const shownByOthers = soleChoice(orders, (order, other) =>
      this.#profiles.some((profile) => !profile.dateMisfits[order] && profile.dateMisfits[other]),
    );
    if (shownByOthers) return shownByOthers;
    const where = this.#where(position, ambiguousDate.line);
    throw new TabularError(
      `${where}, the date ${shown(ambiguousDate.text)} could have its day or its month first. Pass --date-order dmy or --date-order mdy.`,
    );
  }

  #where(position: number, line: number): string {
    return `In column ${this.#file.columns[position]}, ${this.#file.lineNoun} ${line}`;
  }
}
