import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Address, BareStore, type WrittenFile } from '@rowhouse/chunks';
import type { Remote } from '../remote.ts';

/** A `file://` remote. */
export class FolderRemote implements Remote {
  readonly url: string;
  readonly hasWorkingSets = false;
  readonly scratchFolder: string;
  readonly #store: BareStore;
  readonly signal: AbortSignal | undefined;

  constructor(location: { url: string; folder: string }, options: { create?: boolean; signal?: AbortSignal }) {
    this.url = location.url;
    this.scratchFolder = location.folder;
    this.#store = BareStore.open(location.folder, options);
    this.signal = options.signal;
  }

  async root(): Promise<Address> {
    this.#store.refresh();
    return this.#store.root();
  }

  async absent(addresses: readonly Address[]): Promise<Address[]> {
    await this.#pause();
    return addresses.filter((address) => !this.#store.has(address));
  }

  async read(addresses: readonly Address[]): Promise<Map<Address, Uint8Array>> {
    await this.#pause();
    const chunks = new Map<Address, Uint8Array>();
    for (const address of addresses) {
      const chunk = this.#store.get(address);
      if (chunk) chunks.set(address, chunk);
    }
    return chunks;
  }

  async commit(next: Address, last: Address, files: readonly WrittenFile[]): Promise<boolean> {
    this.#store.addFiles(files);
    return this.#store.commit(next, last);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#store.close();
  }

  /** The disk is read synchronously, so a server's other connections get their turn between batches. */
  async #pause(): Promise<void> {
    await nextTurn();
    this.signal?.throwIfAborted();
  }
}
