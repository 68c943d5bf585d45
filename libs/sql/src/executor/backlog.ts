import type { Row } from '@rowhouse/values';
import type { Accumulator } from '../expressions/index.ts';
import { PAUSE, type Pausing } from '../source/index.ts';
import { SpillFile } from './spill.ts';

/** Rows that an aggregate takes in only after its input has ended, because they are too many to hold or to sort at once. */
export class Backlog {
  readonly #arrange: (batches: Iterable<Row[]>) => Iterable<Row[]>;
  readonly #feed: (state: Accumulator, row: Row) => void;
  #numbers = new Map<Accumulator, number>();
  #rows: SpillFile | undefined;

  /** `arrange` sorts or thins out the rows. Each then ends in a number that stands for its group. */
  constructor(arrange: (batches: Iterable<Row[]>) => Iterable<Row[]>, feed: (state: Accumulator, row: Row) => void) {
    this.#arrange = arrange;
    this.#feed = feed;
  }

  get isEmpty(): boolean {
    return this.#rows === undefined;
  }

  add(state: Accumulator, row: Row): void {
    if (!this.#numbers.has(state)) this.#numbers.set(state, this.#numbers.size);
    this.#rows ??= new SpillFile();
    this.#rows.add([...row, this.#numbers.get(state) as number]);
  }

  *drain(): Pausing {
    const states = [...this.#numbers.keys()];
    for (const batch of this.#rows ? this.#arrange(this.#rows.batches()) : []) {
      for (const row of batch) this.#feed(states[row.at(-1) as number], row);
      yield PAUSE;
    }
    this.clear();
  }

  clear(): void {
    if (!this.#rows) return;
    this.#rows.close();
    this.#rows = undefined;
    this.#numbers = new Map();
  }
}
