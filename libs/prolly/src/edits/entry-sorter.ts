import { tmpdir } from 'node:os';
import type { ChunkReader } from '@rowhouse/chunks';
import { NO_BYTES, withRoom } from '../bytes.ts';
import { checkEntrySize } from '../trees/boundary.ts';
import type { EntryCursor } from '../trees/cursor.ts';
import type { Edit, TreeFormat } from '../trees/format.ts';
import { editsOf, overlayAll } from './overlay-cursor.ts';
import { sortByRank } from './rank-sort.ts';
import {
  HeldCursor,
  RECORD_HEADER_BYTES,
  recordKeyEnd,
  type SpilledBlock,
  SpillFile,
  writeRecord,
} from './spill-file.ts';

export interface SorterOptions {
  /** How much to hold before spilling a sorted run to disk. */
  readonly memoryBytes?: number | undefined;
  /** Where to spill. */
  readonly folder?: string | undefined;
}

const DEFAULT_MEMORY_BYTES = 64 * 2 ** 20;
/** What sorting needs for each entry, beside its bytes. */
const ENTRY_OVERHEAD_BYTES = 32;

/** Sorts any number of edits by key in bounded memory. Edits with equal keys keep the order in which they came. */
export class EntrySorter {
  readonly #store: ChunkReader;
  readonly #format: TreeFormat;
  readonly #options: SorterOptions;
  #records: Buffer = NO_BYTES;
  #used = 0;
  #positions: number[] = [];
  #file: SpillFile | undefined;
  #runs: SpilledBlock[][] = [];

  constructor(store: ChunkReader, format: TreeFormat, options: SorterOptions = {}) {
    this.#store = store;
    this.#format = format;
    this.#options = options;
  }

  /** The bytes are copied. No value means a deletion. */
  add(key: Uint8Array, value: Uint8Array | undefined): void {
    const size = key.length + (value?.length ?? 0);
    checkEntrySize(size);
    const needed = this.#used + size + ENTRY_OVERHEAD_BYTES * (this.#positions.length + 1);
    if (needed > (this.#options.memoryBytes ?? DEFAULT_MEMORY_BYTES) && this.#used > 0) this.#spill();
    this.#records = withRoom(this.#records, this.#used, this.#used + RECORD_HEADER_BYTES + size);
    this.#positions.push(this.#used);
    this.#used = writeRecord(this.#records, this.#used, key, value ?? NO_BYTES);
  }

  /** Can be read once. The edits stay valid after the iteration has moved on. */
  *sorted(): Generator<Edit, void, void> {
    try {
      yield* editsOf(this.scan());
    } finally {
      this.close();
    }
  }

  /** As `sorted`, with no bytes for a deletion's value. The caller then closes the sorter. */
  scan(): EntryCursor {
    const spilled = this.#runs.map((run) => (this.#file as SpillFile).readRun(run));
    return overlayAll([...spilled, new HeldCursor(this.#records, this.#sortedPositions())], {
      order: this.#format.order,
      store: this.#store,
      reverse: false,
      keepDeletions: true,
      keepReplaced: true,
    });
  }

  /** Drops everything. Reading `sorted` to its end, or leaving it early, does that too. */
  close(): void {
    this.#file?.close();
    this.#file = undefined;
    this.#runs = [];
    this.#records = NO_BYTES;
    this.#positions = [];
    this.#used = 0;
  }

  #spill(): void {
    this.#file ??= new SpillFile(this.#options.folder ?? tmpdir());
    this.#runs.push(this.#file.writeRun(this.#records, this.#sortedPositions()));
    this.#positions = [];
    this.#used = 0;
  }

  #sortedPositions(): Uint32Array {
    const records = this.#records;
    const store = this.#store;
    const { order, rank } = this.#format;
    const positions = Uint32Array.from(this.#positions);
    const ranks = new Float64Array(positions.length);
    for (let i = 0; rank !== undefined && i < positions.length; i++) {
      ranks[i] = rank(records, positions[i] + RECORD_HEADER_BYTES, recordKeyEnd(records, positions[i]));
    }
    return sortByRank(positions, ranks, (a, b) =>
      order(
        records,
        a + RECORD_HEADER_BYTES,
        recordKeyEnd(records, a),
        records,
        b + RECORD_HEADER_BYTES,
        recordKeyEnd(records, b),
        store,
      ),
    );
  }
}
