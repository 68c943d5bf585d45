import type { ColumnPair } from '@rowhouse/history';
import { type Cell, cellFormatter } from './cells.ts';
import { type Between, DiffLayout } from './diff-layout.ts';
import { withStore } from './open.ts';

const MOST_PAIRS = 5000;
const LONGEST_PAIR = 400;
const SAMPLE_SIZE = 20_000;
const BINS = 20;
const NUMERIC = new Set(['integer', 'float', 'double', 'decimal', 'year']);

export interface ColumnSummary {
  readonly column: string;
  readonly cellsChanged: number;
  readonly nullsGained: number;
  readonly nullsLost: number;
  readonly commonChanges: readonly { before: Cell; after: Cell; count: number }[];
  readonly commonChangesExact: boolean;
  readonly shift: { min: number; max: number; mean: number; histogram: number[] } | null;
}

/** Sums up one column's changes in bounded memory. */
class Tally {
  readonly #pair: ColumnPair;
  readonly #numeric: boolean;
  readonly #counts = { cellsChanged: 0, nullsGained: 0, nullsLost: 0 };
  readonly #pairs = new Map<string, number>();
  #exact = true;
  readonly #shifts = { count: 0, sum: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
  #sample: number[] = [];
  #stride = 1;

  constructor(pair: ColumnPair) {
    this.#pair = pair;
    this.#numeric = [pair.from, pair.to].every((side) => side && NUMERIC.has(side.type.kind));
  }

  add(before: Cell, after: Cell): void {
    this.#counts.cellsChanged++;
    if (after === null) this.#counts.nullsGained++;
    else if (before === null) this.#counts.nullsLost++;
    else if (this.#numeric) this.#addShift(Number(after) - Number(before));
    const key = JSON.stringify([before, after]);
    if (key.length > LONGEST_PAIR) this.#exact = false;
    else this.#addPair(key);
  }

  /** Misra and Gries: when the map is full, every count drops by one, so frequent pairs stay and rare ones leave. */
  #addPair(key: string): void {
    this.#pairs.set(key, (this.#pairs.get(key) ?? 0) + 1);
    if (this.#pairs.size <= MOST_PAIRS) return;
    this.#exact = false;
    for (const [other, count] of this.#pairs) {
      if (count === 1) this.#pairs.delete(other);
      else this.#pairs.set(other, count - 1);
    }
  }

  #addShift(shift: number): void {
    if (!Number.isFinite(shift)) return;
    const shifts = this.#shifts;
    if (shifts.count++ % this.#stride === 0) this.#sample.push(shift);
    shifts.sum += shift;
    shifts.min = Math.min(shifts.min, shift);
    shifts.max = Math.max(shifts.max, shift);
    if (this.#sample.length < SAMPLE_SIZE) return;
    this.#sample = this.#sample.filter((_, at) => at % 2 === 0);
    this.#stride *= 2;
  }

  summary(): ColumnSummary {
    const { count, sum, min, max } = this.#shifts;
    const histogram = new Array<number>(min === max ? 1 : BINS).fill(0);
    for (const shift of this.#sample)
      histogram[Math.min(BINS - 1, Math.floor(((shift - min) / (max - min)) * BINS) || 0)]++;
    const commonest = [...this.#pairs].sort((a, b) => b[1] - a[1]).slice(0, 5);
    return {
      column: this.#pair.name,
      ...this.#counts,
      commonChanges: commonest.map(([key, count]) => ({
        before: JSON.parse(key)[0],
        after: JSON.parse(key)[1],
        count,
      })),
      commonChangesExact: this.#exact,
      shift: count > 0 ? { min, max, mean: sum / count, histogram } : null,
    };
  }
}

export function summarizeColumns(input: Between & { table: string }): Promise<ColumnSummary[]> {
  return withStore(input, (store) => {
    const { diff } = DiffLayout.open(store, input, input.table);
    const tallies = diff.columns.map((pair) => new Tally(pair));
    const formats = diff.columns.map(({ from, to }) =>
      [from, to].map((side) => (side ? cellFormatter(side.type) : () => null)),
    );
    for (const { before = [], after = [], changed } of diff.rows({ kinds: ['modified'] })) {
      for (const at of changed) {
        const { fromPosition, toPosition } = diff.columns[at];
        tallies[at].add(formats[at][0](before[fromPosition]), formats[at][1](after[toPosition]));
      }
    }
    return tallies.map((tally) => tally.summary()).filter(({ cellsChanged }) => cellsChanged > 0);
  });
}
