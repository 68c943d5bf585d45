import { comparatorFor, type Row, type SqlType, sliceCharacters, type Value } from '@rowhouse/values';
import sortedBtree from 'sorted-btree';
import type { KeyRange } from '../source/index.ts';

const BTree = sortedBtree.default;

/** A stored key has side 0. A shorter one marks the place just before (-1) or after (1) the keys that start with it. */
interface Key {
  readonly values: readonly Value[];
  readonly side: -1 | 0 | 1;
}

export interface KeyPart {
  readonly column: number;
  readonly type: SqlType;
  readonly prefixLength?: number;
}

function cut(value: Value, prefixLength: number | undefined): Value {
  if (!prefixLength || value === null) return value;
  return typeof value === 'string'
    ? sliceCharacters(value, 0, prefixLength)
    : (value as Uint8Array).subarray(0, prefixLength);
}

/** Whole rows in the order of a key that no two of them share. A copy costs nothing until one side changes. */
export class RowIndex {
  readonly #parts: readonly KeyPart[];
  readonly #tree: InstanceType<typeof BTree<Key, Row>>;
  readonly #compare: (a: Key, b: Key) => number;

  constructor(parts: readonly KeyPart[], original?: RowIndex) {
    const comparators = original ? [] : parts.map((part) => comparatorFor(part.type));
    this.#parts = parts;
    this.#compare = original
      ? original.#compare
      : (a, b) => {
          const shared = Math.min(a.values.length, b.values.length);
          for (let i = 0; i < shared; i++) {
            const order = comparators[i](a.values[i], b.values[i]);
            if (order !== 0) return order;
          }
          return a.side - b.side;
        };
    this.#tree = original ? original.#tree.clone() : new BTree(undefined, this.#compare);
  }

  get size(): number {
    return this.#tree.size;
  }

  copy(): RowIndex {
    return new RowIndex(this.#parts, this);
  }

  #keyOf(row: Row): Key {
    return { values: this.#parts.map((part) => cut(row[part.column], part.prefixLength)), side: 0 };
  }

  add(row: Row): void {
    this.#tree.set(this.#keyOf(row), row);
  }

  remove(row: Row): void {
    this.#tree.delete(this.#keyOf(row));
  }

  /** The rows that equal `row` in the first `width` parts of the key. */
  matching(row: Row, width: number): Generator<Row> {
    const values = this.#parts.slice(0, width).map((part) => row[part.column]);
    return this.rows([{ low: values, lowInclusive: true, high: values, highInclusive: true }]);
  }

  /** A bound that reaches a cut value must let in every row with that prefix. */
  #bound(values: readonly Value[], inclusive: boolean, outward: -1 | 1): Key {
    const widened = inclusive || values.length === 0 || values.some((_, i) => this.#parts[i].prefixLength);
    const side = widened ? outward : (-outward as -1 | 1);
    return { values: values.map((value, i) => cut(value, this.#parts[i].prefixLength)), side };
  }

  *rows(ranges: readonly KeyRange[] | undefined, reverse = false): Generator<Row> {
    const spans = (ranges ?? [{ low: [], lowInclusive: true, high: [], highInclusive: true }]).map((range) => [
      this.#bound(range.low, range.lowInclusive, -1),
      this.#bound(range.high, range.highInclusive, 1),
    ]);
    const direction = reverse ? -1 : 1;
    let last: Key | undefined;
    for (const span of reverse ? spans.reverse() : spans) {
      const [from, to] = reverse ? span.reverse() : span;
      for (const [key, row] of reverse ? this.#tree.entriesReversed(from) : this.#tree.entries(from)) {
        if (direction * this.#compare(key, to) > 0) break;
        // Widened ranges can overlap.
        if (last && spans.length > 1 && direction * this.#compare(key, last) <= 0) continue;
        last = key;
        yield row;
      }
    }
  }
}
