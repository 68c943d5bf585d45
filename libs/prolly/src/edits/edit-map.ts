import type { ChunkReader } from '@rowhouse/chunks';
import { type Bound, compareKeys, type Edit, type KeyOrder, type KeyRange, type TreeFormat } from '../trees/format.ts';

const PAGE_CAPACITY = 32;

/** A page of a B+ tree. A leaf has edits; a branch has pages, and beside each the last edit under it. */
export interface EditPage {
  /** The page may be changed in place only during the epoch that made it. */
  readonly epoch: number;
  readonly edits: Edit[];
  /** Each edit's rank. A search reads these, side by side, and seldom the keys, which are scattered. */
  readonly ranks: number[];
  readonly pages: EditPage[] | undefined;
}

export const NO_EDITS: EditPage = { epoch: -1, edits: [], ranks: [], pages: undefined };

/** Edits in key order, in memory. It copies on write after `snapshot`, so a snapshot costs nothing and never changes. */
export class EditMap {
  readonly #format: TreeFormat;
  readonly #store: ChunkReader;
  #root = NO_EDITS;
  #epoch = 0;

  constructor(format: TreeFormat, store: ChunkReader) {
    this.#format = format;
    this.#store = store;
  }

  snapshot(): EditPage {
    this.#epoch++;
    return this.#root;
  }

  restore(snapshot: EditPage): void {
    this.#root = snapshot;
  }

  get(key: Uint8Array): Edit | undefined {
    if (this.#root === NO_EDITS) return undefined;
    const rank = this.#rankOf(key);
    for (let page = this.#root; ; ) {
      const index = this.#search(page, key, rank, this.#format.order, false);
      if (index === page.edits.length) return undefined;
      if (page.pages === undefined) return this.#holds(page, index, key, rank) ? page.edits[index] : undefined;
      page = page.pages[index];
    }
  }

  set(edit: Edit): void {
    const root = this.#insert(this.#root, edit, this.#rankOf(edit.key));
    this.#root = root;
    if (root.edits.length <= PAGE_CAPACITY) return;
    const right = this.#split(root);
    this.#root = { epoch: this.#epoch, edits: [], ranks: [], pages: [] };
    setChild(this.#root, 0, root);
    setChild(this.#root, 1, right);
  }

  /** The edits in the range as they are now, whatever is set later. */
  scan(range: KeyRange, reverse: boolean): Generator<Edit, void, void> {
    return this.#walk(this.snapshot(), range.low, range.high, reverse);
  }

  *#walk(
    root: EditPage,
    low: Bound | undefined,
    high: Bound | undefined,
    reverse: boolean,
  ): Generator<Edit, void, void> {
    const step = reverse ? -1 : 1;
    for (const [{ edits }, first, last] of this.#leaves(root, low, high, reverse)) {
      for (let at = reverse ? last : first; at >= first && at <= last; at += step) yield edits[at];
    }
  }

  /** Each leaf that the range touches, with the first and last of its edits that are within it. */
  *#leaves(
    page: EditPage,
    low: Bound | undefined,
    high: Bound | undefined,
    reverse: boolean,
  ): Generator<[EditPage, number, number], void, void> {
    const { edits, pages } = page;
    const first = low === undefined ? 0 : this.#search(page, low.key, Number.NaN, low.order, !low.inclusive);
    const past =
      high === undefined ? edits.length : this.#search(page, high.key, Number.NaN, high.order, high.inclusive);
    if (pages === undefined) {
      yield [page, first, past - 1];
      return;
    }
    const last = Math.min(past, edits.length - 1);
    for (let index = reverse ? last : first; index >= first && index <= last; index += reverse ? -1 : 1) {
      yield* this.#leaves(pages[index], index === first ? low : undefined, index === last ? high : undefined, reverse);
    }
  }

  #insert(shared: EditPage, edit: Edit, rank: number): EditPage {
    const page =
      shared.epoch === this.#epoch
        ? shared
        : {
            epoch: this.#epoch,
            edits: shared.edits.slice(),
            ranks: shared.ranks.slice(),
            pages: shared.pages?.slice(),
          };
    const { edits, ranks, pages } = page;
    const found = this.#search(page, edit.key, rank, this.#format.order, false);
    if (pages === undefined) {
      if (found < edits.length && !this.#holds(page, found, edit.key, rank)) openGap(page, found);
      edits[found] = edit;
      ranks[found] = rank;
      return page;
    }
    const index = Math.min(found, edits.length - 1);
    const child = this.#insert(pages[index], edit, rank);
    if (child.edits.length > PAGE_CAPACITY) {
      openGap(page, index);
      setChild(page, index + 1, this.#split(child));
    }
    setChild(page, index, child);
    return page;
  }

  /** Takes the upper half of a page. */
  #split({ edits, ranks, pages }: EditPage): EditPage {
    const half = PAGE_CAPACITY / 2;
    return { epoch: this.#epoch, edits: edits.splice(half), ranks: ranks.splice(half), pages: pages?.splice(half) };
  }

  #rankOf(key: Uint8Array): number {
    return this.#format.rank?.(key, 0, key.length) ?? 0;
  }

  #holds(page: EditPage, index: number, key: Uint8Array, rank: number): boolean {
    return page.ranks[index] === rank && compareKeys(this.#format.order, page.edits[index].key, key, this.#store) === 0;
  }

  /** With a rank of NaN, only the keys decide. */
  #search({ edits, ranks }: EditPage, key: Uint8Array, rank: number, order: KeyOrder, past: boolean): number {
    let low = 0;
    let high = edits.length;
    // Statements mostly write in key order, so the last edit is tried first.
    for (let probe = high - 1; low < high; probe = (low + high) >>> 1) {
      const sign = ranks[probe] - rank || compareKeys(order, edits[probe].key, key, this.#store);
      if (sign < 0 || (past && sign === 0)) low = probe + 1;
      else high = probe;
    }
    return low;
  }
}

/** Moves the items from `index` on up by one. */
function openGap({ edits, ranks, pages }: EditPage, index: number): void {
  for (let at = edits.length; at > index; at--) {
    edits[at] = edits[at - 1];
    ranks[at] = ranks[at - 1];
    if (pages !== undefined) pages[at] = pages[at - 1];
  }
}

function setChild({ edits, ranks, pages }: EditPage, index: number, child: EditPage): void {
  const last = child.edits.length - 1;
  edits[index] = child.edits[last];
  ranks[index] = child.ranks[last];
  (pages as EditPage[])[index] = child;
}
