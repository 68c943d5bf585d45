import type { Address } from './address.ts';

/** What an entry costs beside its bytes: the key, the array and the slot. */
const ENTRY_BYTES = 300;

interface Entry {
  readonly address: Address;
  readonly owner: Map<Address, Entry>;
  readonly chunk: Uint8Array;
  wasUsed: boolean;
  next: Entry | undefined;
}

/** The oldest entry leaves first, unless it was used since it last came round. So a hit only sets a flag. */
class EvictionQueue {
  readonly capacityBytes: number;
  #bytes = 0;
  #oldest: Entry | undefined;
  #newest: Entry | undefined;

  constructor(capacityBytes: number) {
    this.capacityBytes = capacityBytes;
  }

  add(entry: Entry): void {
    this.#bytes += costOf(entry.chunk);
    while (this.#bytes > this.capacityBytes && this.#oldest) {
      const oldest = this.#oldest;
      const isListed = oldest.owner.get(oldest.address) === oldest;
      this.#oldest = oldest.next;
      oldest.next = undefined;
      if (oldest.wasUsed && isListed) {
        oldest.wasUsed = false;
        this.#append(oldest);
      } else {
        this.#bytes -= costOf(oldest.chunk);
        if (isListed) oldest.owner.delete(oldest.address);
      }
    }
    this.#append(entry);
  }

  #append(entry: Entry): void {
    if (this.#oldest && this.#newest) this.#newest.next = entry;
    else this.#oldest = entry;
    this.#newest = entry;
  }
}

/** Holds recently used chunks, within a number of bytes. */
export class ChunkCache {
  readonly #entries = new Map<Address, Entry>();
  readonly #queue: EvictionQueue;

  /** Given another cache, it shares that one's bytes, but none of its chunks. */
  constructor(capacity: number | ChunkCache = 32 * 2 ** 20) {
    this.#queue = typeof capacity === 'number' ? new EvictionQueue(capacity) : capacity.#queue;
  }

  get(address: Address): Uint8Array | undefined {
    const entry = this.#entries.get(address);
    if (entry === undefined) return undefined;
    entry.wasUsed = true;
    return entry.chunk;
  }

  /** Returns the bytes that later hits will give. */
  keep(address: Address, chunk: Uint8Array): Uint8Array {
    // A view would keep the whole of its larger buffer alive.
    const kept = chunk.buffer.byteLength > 2 * chunk.length ? copyOf(chunk) : chunk;
    if (costOf(kept) > this.#queue.capacityBytes / 2) return kept;
    const entry = { address, owner: this.#entries, chunk: kept, wasUsed: false, next: undefined };
    this.#entries.set(address, entry);
    this.#queue.add(entry);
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
