import type { ChunkReader } from '@rowhouse/chunks';
import { type Bound, compareKeys, type Edit, type KeyOrder, type KeyRange } from '../trees/format.ts';

const PAGE_CAPACITY = 64;

/** A page of a B+ tree. A leaf has edits; a branch has pages, and beside each the last edit under it. */
export interface EditPage {
  /** The page may be changed in place only during the epoch that made it. */
  readonly epoch: number;
  readonly edits: Edit[];
  readonly pages: EditPage[] | undefined;
}

export const NO_EDITS: EditPage = { epoch: -1, edits: [], pages: undefined };

/** Edits in key order, in memory. It copies on write after `snapshot`, so a snapshot costs nothing and never changes. */
export class EditMap {
  readonly #order: KeyOrder;
  readonly #store: ChunkReader;
  #root = NO_EDITS;
  #epoch = 0;

  constructor(order: KeyOrder, store: ChunkReader) {
    this.#order = order;
    this.#store = store;
  }

  get isEmpty(): boolean {
    return this.#root === NO_EDITS;
  }

  snapshot(): EditPage {
    this.#epoch++;
    return this.#root;
  }

  restore(snapshot: EditPage): void {
    this.#root = snapshot;
  }

  get(key: Uint8Array): Edit | undefined {
    for (let page = this.#root; ; ) {
      const index = this.#search(page, key, this.#order, false);
      if (index === page.edits.length) return undefined;
      if (page.pages === undefined) return this.#holds(page, index, key) ? page.edits[index] : undefined;
      page = page.pages[index];
    }
  }

  set(edit: Edit): void {
    const root = this.#insert(this.#root, edit);
    this.#root = root;
    if (root.edits.length <= PAGE_CAPACITY) return;
    const pages = [root, this.#split(root)];
    this.#root = { epoch: this.#epoch, edits: pages.map(lastEdit), pages };
  }

  /** The edits in the range as they are now, whatever is set later. */
  scan(range: KeyRange, reverse: boolean): Generator<Edit, void, void> {
    return this.#walk(this.snapshot(), range.low, range.high, reverse);
  }

  *#walk(
    page: EditPage,
    low: Bound | undefined,
    high: Bound | undefined,
    reverse: boolean,
  ): Generator<Edit, void, void> {
    const { edits, pages } = page;
    const first = low === undefined ? 0 : this.#search(page, low.key, low.order, !low.inclusive);
    const past = high === undefined ? edits.length : this.#search(page, high.key, high.order, high.inclusive);
    const last = pages === undefined ? past - 1 : Math.min(past, edits.length - 1);
    for (let step = 0; step <= last - first; step++) {
      const index = reverse ? last - step : first + step;
      if (pages === undefined) yield edits[index];
      else
        yield* this.#walk(pages[index], index === first ? low : undefined, index === last ? high : undefined, reverse);
    }
  }

  #insert(shared: EditPage, edit: Edit): EditPage {
    const page =
      shared.epoch === this.#epoch
        ? shared
        : { epoch: this.#epoch, edits: shared.edits.slice(), pages: shared.pages?.slice() };
    const { edits, pages } = page;
    const found = this.#search(page, edit.key, this.#order, false);
    if (pages === undefined) {
      if (found === edits.length) edits.push(edit);
      else if (this.#holds(page, found, edit.key)) edits[found] = edit;
      else edits.splice(found, 0, edit);
      return page;
    }
    const index = Math.min(found, edits.length - 1);
    const child = this.#insert(pages[index], edit);
    pages[index] = child;
    if (child.edits.length > PAGE_CAPACITY) {
      const right = this.#split(child);
      pages.splice(index + 1, 0, right);
      edits.splice(index + 1, 0, lastEdit(right));
    }
    edits[index] = lastEdit(child);
    return page;
  }

  /** Takes the upper half of a page. */
  #split(page: EditPage): EditPage {
    const half = PAGE_CAPACITY / 2;
    return { epoch: this.#epoch, edits: page.edits.splice(half), pages: page.pages?.splice(half) };
  }

  #holds(page: EditPage, index: number, key: Uint8Array): boolean {
    return compareKeys(this.#order, page.edits[index].key, key, this.#store) === 0;
  }

  #search({ edits }: EditPage, key: Uint8Array, order: KeyOrder, past: boolean): number {
    let low = 0;
    let high = edits.length;
    // Statements mostly write in key order, so the last edit is tried first.
    for (let probe = high - 1; low < high; probe = (low + high) >>> 1) {
      const sign = compareKeys(order, edits[probe].key, key, this.#store);
      if (sign < 0 || (past && sign === 0)) low = probe + 1;
      else high = probe;
    }
    return low;
  }
}

function lastEdit(page: EditPage): Edit {
  return page.edits[page.edits.length - 1];
}
