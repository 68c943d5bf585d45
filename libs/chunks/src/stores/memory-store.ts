import { type Address, addressOf, ZERO_ADDRESS } from '../address.ts';
import type { ChunkReader, ChunkStore } from '../chunk-store.ts';

/** Keeps chunks in memory. Given a `base`, it reads through to it and never writes there, which suits previews. */
export class MemoryStore implements ChunkStore {
  readonly #chunks = new Map<Address, Uint8Array>();
  readonly #base: ChunkReader | undefined;
  #root: Address;

  constructor(base?: ChunkReader, root: Address = ZERO_ADDRESS) {
    this.#base = base;
    this.#root = root;
  }

  /** How many chunks it holds itself. */
  get size(): number {
    return this.#chunks.size;
  }

  get(address: Address): Uint8Array | undefined {
    return this.#chunks.get(address) ?? this.#base?.get(address);
  }

  has(address: Address): boolean {
    return this.#chunks.has(address) || (this.#base?.has(address) ?? false);
  }

  isGhost(address: Address): boolean {
    return !this.#chunks.has(address) && (this.#base?.isGhost(address) ?? false);
  }

  put(chunk: Uint8Array): Address {
    const address = addressOf(chunk);
    if (!this.#chunks.has(address)) this.#chunks.set(address, chunk);
    return address;
  }

  root(): Address {
    return this.#root;
  }

  commit(next: Address, expected: Address): boolean {
    if (this.#root !== expected) return false;
    this.#root = next;
    return true;
  }

  async flush(): Promise<void> {}

  async close(): Promise<void> {}
}
