import { ENTRIES_PER_STEP, runSteps, type Steps } from '../steps.ts';
import type { EntryCursor } from '../trees/cursor.ts';
import type { Edit, KeyRange } from '../trees/format.ts';
import { Tree } from '../trees/tree.ts';
import { TreeBuilder } from '../trees/tree-builder.ts';
import { EditMap, type EditPage, NO_EDITS } from './edit-map.ts';
import { EditCursor, editsOf, OverlayCursor, type OverlayOptions, overlayAll } from './overlay-cursor.ts';
import { SealedRun } from './sealed-run.ts';

const DEFAULT_LOOSE_BYTES = 16 * 2 ** 20;
/** What the edit and its two buffer objects take on the heap. */
const EDIT_OVERHEAD_BYTES = 240;
const RUNS_PER_TIER = 8;

/** Opaque. It stays valid whatever happens to the buffer later, flushes included. */
export interface EditSavepoint {
  readonly base: Tree;
  readonly runs: readonly SealedRun[];
  readonly loose: EditPage;
  readonly looseBytes: number;
  readonly looseEdits: number;
}

/**
 * A tree with pending edits laid over it: what a transaction reads and writes. Edits in random order touch every
 * leaf, so flushing whenever memory fills would rewrite the tree again and again. Instead they are sealed into
 * sorted runs, which are combined on disk, and the tree is written once.
 */
export class EditBuffer {
  readonly #loose: EditMap;
  readonly #maxLooseBytes: number;
  #base: Tree;
  /** Oldest first, and so from the highest tier down. */
  #runs: readonly SealedRun[] = [];
  #looseBytes = 0;
  #looseEdits = 0;

  constructor(base: Tree, maxLooseBytes = DEFAULT_LOOSE_BYTES) {
    this.#base = base;
    this.#loose = new EditMap(base.format, base.store);
    this.#maxLooseBytes = maxLooseBytes;
  }

  /** The tree as of the last flush. */
  get base(): Tree {
    return this.#base;
  }

  get(key: Uint8Array): Uint8Array | undefined {
    const edit = this.#loose.get(key);
    if (edit !== undefined) return edit.value;
    const runs = this.#runs;
    const hash = runs.length > 0 ? (this.#base.format.hash?.(key, 0, key.length) ?? 0) : 0;
    for (let at = runs.length - 1; at >= 0; at--) {
      const value = runs[at].get(key, hash);
      if (value !== undefined) return value.length > 0 ? value : undefined;
    }
    return this.#base.get(key);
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
    if (this.#looseEdits + this.#runs.length === 0) return stored;
    return new OverlayCursor(stored, this.#pending(range, reverse), this.#overlayOptions(reverse, false));
  }

  savepoint(): EditSavepoint {
    const loose = this.#loose.snapshot();
    return { base: this.#base, runs: this.#runs, loose, looseBytes: this.#looseBytes, looseEdits: this.#looseEdits };
  }

  rollbackTo(savepoint: EditSavepoint): void {
    this.#base = savepoint.base;
    this.#runs = savepoint.runs;
    this.#loose.restore(savepoint.loose);
    this.#looseBytes = savepoint.looseBytes;
    this.#looseEdits = savepoint.looseEdits;
  }

  flush(): Tree {
    return this.#looseEdits + this.#runs.length === 0 ? this.#base : runSteps(this.flushInSteps());
  }

  /** Nothing may be put meanwhile. If it is abandoned, the edits stay pending. */
  *flushInSteps(): Steps<Tree> {
    if (this.#looseEdits + this.#runs.length === 0) return this.#base;
    if (this.#base.count === 0) {
      this.#restart(yield* this.#buildAnew(), []);
      return this.#base;
    }
    const edits = this.#runs.length > 0 ? editsOf(this.#pending({}, false)) : this.#loose.scan({}, false);
    this.#restart(yield* this.#base.applyInSteps(edits), []);
    return this.#base;
  }

  /** With nothing to edit, entries go from the runs to the builder as they lie. */
  *#buildAnew(): Steps<Tree> {
    const { store, format } = this.#base;
    const builder = new TreeBuilder(store, format);
    for (let seen = 1, cursor = this.#pending({}, false); cursor.next(); seen++) {
      if (cursor.valueEnd > cursor.valueStart) builder.addEntry(cursor);
      if (seen % ENTRIES_PER_STEP === 0) yield;
    }
    const built = new Tree(store, format, builder.finish());
    return built.count === 0 ? this.#base : built;
  }

  #restart(base: Tree, runs: readonly SealedRun[]): void {
    this.rollbackTo({ base, runs, loose: NO_EDITS, looseBytes: 0, looseEdits: 0 });
  }

  #overlayOptions(reverse: boolean, keepDeletions: boolean): OverlayOptions {
    return { order: this.#base.format.order, store: this.#base.store, reverse, keepDeletions };
  }

  #pending(range: KeyRange, reverse: boolean): EntryCursor {
    const sealed = this.#runs.map(({ tree }) => tree.scan(range, reverse));
    return overlayAll(
      [...sealed, new EditCursor(this.#loose.scan(range, reverse))],
      this.#overlayOptions(reverse, true),
    );
  }

  #set(edit: Edit): void {
    this.#loose.set(edit);
    this.#looseEdits++;
    this.#looseBytes += edit.key.length + (edit.value?.length ?? 0) + EDIT_OVERHEAD_BYTES;
    if (this.#looseBytes > this.#maxLooseBytes) this.#seal();
  }

  #seal(): void {
    const { store, format } = this.#base;
    const runs = [...this.#runs];
    const cursors: EntryCursor[] = [new EditCursor(this.#loose.scan({}, false))];
    let [maxEdits, tier] = [this.#looseEdits, 0];
    // As in counting, a full tier carries into the next.
    for (; runs.at(1 - RUNS_PER_TIER)?.tier === tier; tier++) {
      for (const { tree } of runs.splice(1 - RUNS_PER_TIER).reverse()) {
        cursors.unshift(tree.scan());
        maxEdits += tree.count;
      }
    }
    const edits = overlayAll(cursors, this.#overlayOptions(false, true));
    this.#restart(this.#base, [...runs, new SealedRun(store, format, edits, maxEdits, tier)]);
  }
}
