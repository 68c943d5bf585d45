import type { Address } from './address.ts';

/** What an entry costs beside its bytes: the key, the array and the slot. */
const ENTRY_BYTES = 250;

/**
 * Holds recently used chunks, within a number of bytes. It keeps two generations and drops the older whole, so that a
 * hit costs one Map lookup and no reordering.
 */
export class ChunkCache {
  readonly #generationBytes: number;
  #recent = new Map<Address, Uint8Array>();
  #older = new Map<Address, Uint8Array>();
  #recentBytes = 0;

  constructor(capacityBytes: number = 32 * 2 ** 20) {
    this.#generationBytes = capacityBytes / 2;
  }

  get(address: Address): Uint8Array | undefined {
    const recent = this.#recent.get(address);
    if (recent !== undefined) return recent;
    const older = this.#older.get(address);
    return older && this.keep(address, older);
  }

  /** Returns the bytes that later hits will give. */
  keep(address: Address, chunk: Uint8Array): Uint8Array {
    // A view would keep the whole of its larger buffer alive.
    const kept = chunk.buffer.byteLength > 2 * chunk.length ? copyOf(chunk) : chunk;
    const cost = kept.buffer.byteLength + ENTRY_BYTES;
    if (cost > this.#generationBytes) return kept;
    if (this.#recentBytes + cost > this.#generationBytes) {
      this.#older = this.#recent;
      this.#recent = new Map();
      this.#recentBytes = 0;
    }
    this.#recent.set(address, kept);
    this.#recentBytes += cost;
    return kept;
  }
}

function copyOf(chunk: Uint8Array): Uint8Array {
  const copy = Buffer.allocUnsafeSlow(chunk.length);
  copy.set(chunk);
  return copy;
}
