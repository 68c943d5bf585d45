import { type Address, addressOf } from '../address.ts';
import type { ChunkWriter } from '../chunk-store.ts';
import { TableFileWriter } from '../files/table-file-writer.ts';
import type { LocalStore } from './local-store.ts';

/** Gathers a large load into one new table file of a store. In the journal, it would have to be copied out again. */
export class BulkWriter implements ChunkWriter {
  readonly #store: LocalStore;
  readonly #file: TableFileWriter;

  constructor(store: LocalStore) {
    this.#store = store;
    this.#file = new TableFileWriter(store.folder);
  }

  get(address: Address): Uint8Array | undefined {
    return this.#file.get(address) ?? this.#store.get(address);
  }

  has(address: Address): boolean {
    return this.#file.has(address) || this.#store.has(address);
  }

  isGhost(address: Address): boolean {
    return this.#store.isGhost(address);
  }

  put(chunk: Uint8Array): Address {
    const address = addressOf(chunk);
    if (!this.has(address)) this.#file.add(address, chunk);
    return address;
  }

  /** Hands the chunks to the store, durably. */
  finish(): void {
    this.#store.addFiles(this.#file.finish());
  }

  [Symbol.dispose](): void {
    this.#file.discard();
  }
}
