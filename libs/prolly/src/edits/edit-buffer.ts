import { EntryCursor } from '../trees/cursor.ts';
import type { Edit, KeyRange } from '../trees/format.ts';
import type { Tree } from '../trees/tree.ts';
import { EditMap, type EditPage, NO_EDITS } from './edit-map.ts';

const DEFAULT_MEMORY_BYTES = 64 * 2 ** 20;
/** What the edit and its two buffer objects take on the heap. */
const EDIT_OVERHEAD_BYTES = 240;

/** Opaque. It stays valid whatever happens to the buffer later, flushes included. */
export interface EditSavepoint {
  readonly base: Tree;
  readonly edits: EditPage;
  readonly bytes: number;
}

/** A tree with pending edits laid over it: what a transaction reads and writes. */
export class EditBuffer {
  readonly #edits: EditMap;
  readonly #memoryBytes: number;
  #base: Tree;
  #bytes = 0;

  /** Past `memoryBytes` of pending edits, the buffer flushes itself. */
  constructor(base: Tree, memoryBytes = DEFAULT_MEMORY_BYTES) {
    this.#base = base;
    this.#edits = new EditMap(base.format.order, base.store);
    this.#memoryBytes = memoryBytes;
  }

  /** The tree as of the last flush. */
  get base(): Tree {
    return this.#base;
  }

  get isDirty(): boolean {
    return !this.#edits.isEmpty;
  }

  get(key: Uint8Array): Uint8Array | undefined {
    const edit = this.#edits.get(key);
    return edit === undefined ? this.#base.get(key) : edit.value;
  }

  has(key: Uint8Array): boolean {
    return this.get(key) !== undefined;
  }

  /** The buffer keeps both arrays. */
  put(key: Uint8Array, value: Uint8Array): void {
    this.#set({ key, value });
  }

  delete(key: Uint8Array): void {
    this.#set({ key, value: undefined });
  }

  /** Later edits do not disturb the cursor. */
  scan(range: KeyRange = {}, reverse = false): EntryCursor {
    const stored = this.#base.scan(range, reverse);
    return this.isDirty ? new OverlayCursor(this.#base, stored, this.#edits.scan(range, reverse), reverse) : stored;
  }

  /** Exact, for the price of one look-up for each pending edit. */
  count(): number {
    let count = this.#base.count;
    for (const { key, value } of this.#edits.scan({}, false)) {
      count += Number(value !== undefined) - Number(this.#base.has(key));
    }
    return count;
  }

  savepoint(): EditSavepoint {
    return { base: this.#base, edits: this.#edits.snapshot(), bytes: this.#bytes };
  }

  rollbackTo(savepoint: EditSavepoint): void {
    this.#base = savepoint.base;
    this.#edits.restore(savepoint.edits);
    this.#bytes = savepoint.bytes;
  }

  flush(): Tree {
    if (this.isDirty)
      this.rollbackTo({ base: this.#base.apply(this.#edits.scan({}, false)), edits: NO_EDITS, bytes: 0 });
    return this.#base;
  }

  #set(edit: Edit): void {
    this.#edits.set(edit);
    this.#bytes += edit.key.length + (edit.value?.length ?? 0) + EDIT_OVERHEAD_BYTES;
    if (this.#bytes > this.#memoryBytes) this.flush();
  }
}

class OverlayCursor extends EntryCursor {
  readonly #tree: Tree;
  readonly #stored: EntryCursor;
  readonly #edits: Iterator<Edit>;
  readonly #direction: 1 | -1;
  #hasStored: boolean;
  #edit: Edit | undefined;

  constructor(tree: Tree, stored: EntryCursor, edits: Iterator<Edit>, reverse: boolean) {
    super();
    this.#tree = tree;
    this.#stored = stored;
    this.#edits = edits;
    this.#direction = reverse ? -1 : 1;
    this.#hasStored = stored.next();
    this.#edit = edits.next().value;
  }

  next(): boolean {
    const stored = this.#stored;
    for (let edit = this.#edit; edit !== undefined; edit = this.#edit) {
      const { key, value } = edit;
      const { format, store } = this.#tree;
      const sign = this.#hasStored
        ? this.#direction * format.order(stored.keyBytes, stored.keyStart, stored.keyEnd, key, 0, key.length, store)
        : 1;
      if (sign < 0) break;
      if (sign === 0) this.#hasStored = stored.next();
      this.#edit = this.#edits.next().value;
      if (value !== undefined) return this.#show(key, 0, key.length, value, 0, value.length);
    }
    if (!this.#hasStored) return false;
    this.#show(stored.keyBytes, stored.keyStart, stored.keyEnd, stored.valueBytes, stored.valueStart, stored.valueEnd);
    this.#hasStored = stored.next();
    return true;
  }

  #show(
    key: Uint8Array,
    keyStart: number,
    keyEnd: number,
    value: Uint8Array,
    valueStart: number,
    valueEnd: number,
  ): true {
    this.keyBytes = key;
    this.keyStart = keyStart;
    this.keyEnd = keyEnd;
    this.valueBytes = value;
    this.valueStart = valueStart;
    this.valueEnd = valueEnd;
    return true;
  }
}
