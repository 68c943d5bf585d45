import type { Address } from './address.ts';

/** What an entry costs beside its bytes: the key, the array and the slot. */
const ENTRY_BYTES = 300;

/** The share of the bytes in which chunks that were only read wait for a second use. */
const TRIAL_SHARE = 1 / 16;
/** Once the cache is full, one in so many stays even without. A scan of more than fits then displaces little. */
const UNUSED_PER_KEPT = 4;

interface Entry {
  readonly address: Address;
  readonly owner: Map<Address, Entry>;
  readonly chunk: Uint8Array;
  wasUsed: boolean;
  next: Entry | undefined;
}

class Queue {
  bytes = 0;
  #oldest: Entry | undefined;
  #newest: Entry | undefined;

  push(entry: Entry): void {
    if (this.#oldest && this.#newest) this.#newest.next = entry;
    else this.#oldest = entry;
    this.#newest = entry;
    this.bytes += costOf(entry.chunk);
  }

  shift(): Entry {
    const entry = this.#oldest as Entry;
    this.#oldest = entry.next;
    entry.next = undefined;
    this.bytes -= costOf(entry.chunk);
    return entry;
  }
}

/** The oldest entry leaves first, unless it was used since it last came round. So a hit only sets a flag. */
class Eviction {
  readonly capacityBytes: number;
  readonly #trial = new Queue();
  readonly #main = new Queue();
  #unused = 0;

  constructor(capacityBytes: number) {
    this.capacityBytes = capacityBytes;
  }

  add(entry: Entry, isNew: boolean): void {
    const [trial, main] = [this.#trial, this.#main];
    const trialBytes = this.capacityBytes * TRIAL_SHARE;
    const mainBytes = this.capacityBytes - trialBytes;
    (isNew ? main : trial).push(entry);
    while (trial.bytes > trialBytes) {
      const tried = trial.shift();
      const hasRoom = main.bytes + costOf(tried.chunk) <= mainBytes;
      this.#settle(tried, tried.wasUsed || hasRoom || ++this.#unused % UNUSED_PER_KEPT === 0);
    }
    while (main.bytes > mainBytes) {
      const oldest = main.shift();
      this.#settle(oldest, oldest.wasUsed);
    }
  }

  #settle(entry: Entry, stays: boolean): void {
    if (entry.owner.get(entry.address) !== entry) return;
    entry.wasUsed = false;
    if (stays) this.#main.push(entry);
    else entry.owner.delete(entry.address);
  }
}

/** Holds recently used chunks, within a number of bytes. */
export class ChunkCache {
  readonly #entries = new Map<Address, Entry>();
  readonly #eviction: Eviction;

  /** Given another cache, it shares that one's bytes, but none of its chunks. */
  constructor(capacity: number | ChunkCache = 32 * 2 ** 20) {
    this.#eviction = typeof capacity === 'number' ? new Eviction(capacity) : capacity.#eviction;
  }

  get(address: Address): Uint8Array | undefined {
    const entry = this.#entries.get(address);
    if (entry === undefined) return undefined;
    entry.wasUsed = true;
    return entry.chunk;
  }

  /** Returns the bytes that later hits will give. A new chunk is part of the latest data, and needs no trial. */
  keep(address: Address, chunk: Uint8Array, isNew = false): Uint8Array {
    // A view would keep the whole of its larger buffer alive.
    const kept = chunk.buffer.byteLength > 2 * chunk.length ? copyOf(chunk) : chunk;
    if (costOf(kept) > this.#eviction.capacityBytes / 2) return kept;
    const entry = { address, owner: this.#entries, chunk: kept, wasUsed: false, next: undefined };
    this.#entries.set(address, entry);
    this.#eviction.add(entry, isNew);
    return kept;
  }

  forgetUnless(isKept: (address: Address) => boolean): void {
    for (const address of this.#entries.keys()) if (!isKept(address)) this.#entries.delete(address);
  }
}

function costOf(chunk: Uint8Array): number {
  return chunk.buffer.byteLength + ENTRY_BYTES;
}

function copyOf(chunk: Uint8Array): Uint8Array {
  const copy = Buffer.allocUnsafeSlow(chunk.length);
  copy.set(chunk);
  return copy;
}
