import type { ChunkReader } from '@rowhouse/chunks';
import { NO_BYTES } from '../bytes.ts';
import { EntryCursor } from '../trees/cursor.ts';
import type { Edit, KeyOrder } from '../trees/format.ts';

/** Pending edits as entries. Here and in an overlay, a deletion has a value of no bytes, which no tuple is. */
export class EditCursor extends EntryCursor {
  readonly #edits: Iterator<Edit>;

  constructor(edits: Iterator<Edit>) {
    super();
    this.#edits = edits;
  }

  next(): boolean {
    const edit: Edit | undefined = this.#edits.next().value;
    if (edit === undefined) return false;
    this.keyBytes = edit.key;
    this.keyEnd = edit.key.length;
    this.valueBytes = edit.value ?? NO_BYTES;
    this.valueEnd = this.valueBytes.length;
    return true;
  }
}

export interface OverlayOptions {
  readonly order: KeyOrder;
  readonly store: ChunkReader;
  readonly reverse: boolean;
  /** Passes deletions on, for an overlay that is itself laid over something. */
  readonly keepDeletions: boolean;
  /** Where both have a key, gives the older entry and then the newer. */
  readonly keepReplaced?: boolean;
}

/** The entries of two cursors in key order. Where both have a key, the newer one's counts. */
export class OverlayCursor extends EntryCursor {
  readonly #older: EntryCursor;
  readonly #newer: EntryCursor;
  readonly #options: OverlayOptions;
  #hasOlder: boolean;
  #hasNewer: boolean;

  constructor(older: EntryCursor, newer: EntryCursor, options: OverlayOptions) {
    super();
    this.#older = older;
    this.#newer = newer;
    this.#options = options;
    this.#hasOlder = older.next();
    this.#hasNewer = newer.next();
  }

  next(): boolean {
    const older = this.#older;
    const newer = this.#newer;
    const { order, store, reverse, keepDeletions, keepReplaced } = this.#options;
    while (this.#hasOlder || this.#hasNewer) {
      let sign = this.#hasOlder ? -1 : 1;
      if (this.#hasOlder && this.#hasNewer) {
        sign = order(older.keyBytes, older.keyStart, older.keyEnd, newer.keyBytes, newer.keyStart, newer.keyEnd, store);
        if (reverse) sign = -sign;
        if (sign === 0 && keepReplaced) sign = -1;
      }
      this.#show(sign < 0 ? older : newer);
      if (sign <= 0) this.#hasOlder = older.next();
      if (sign >= 0) this.#hasNewer = newer.next();
      if (keepDeletions || this.valueEnd > this.valueStart) return true;
    }
    return false;
  }

  #show(source: EntryCursor): void {
    this.keyBytes = source.keyBytes;
    this.keyStart = source.keyStart;
    this.keyEnd = source.keyEnd;
    this.valueBytes = source.valueBytes;
    this.valueStart = source.valueStart;
    this.valueEnd = source.valueEnd;
  }
}

/** Lays the cursors, oldest first, over each other in pairs: one comparison an entry for each doubling of their number. */
export function overlayAll(cursors: readonly EntryCursor[], options: OverlayOptions): EntryCursor {
  if (cursors.length === 1) return cursors[0];
  const half = cursors.length >> 1;
  return new OverlayCursor(
    overlayAll(cursors.slice(0, half), options),
    overlayAll(cursors.slice(half), options),
    options,
  );
}

export function* editsOf(cursor: EntryCursor): Generator<Edit, void, void> {
  while (cursor.next())
    yield { key: cursor.key(), value: cursor.valueEnd > cursor.valueStart ? cursor.value() : undefined };
}
