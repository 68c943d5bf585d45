import { type Address, addressOf } from '../address.ts';
import type { ChunkCache } from '../chunk-cache.ts';
import type { ChunkWriter } from '../chunk-store.ts';
import type { ChunkFile } from '../files/chunk-file.ts';
import { TableFileWriter, type WrittenFile } from '../files/table-file-writer.ts';
import { readFromFiles } from './store-folder.ts';

/** Reads a list of table files that someone else keeps open, and gathers new chunks into one more. */
export class SnapshotStore implements ChunkWriter {
  protected files: readonly ChunkFile[];
  readonly #cache: ChunkCache;
  readonly #writer: TableFileWriter;

  /** The cache may serve other databases too. New files are made in `scratchFolder`. */
  constructor(files: readonly ChunkFile[], scratchFolder: string, cache: ChunkCache) {
    this.files = files;
    this.#cache = cache;
    this.#writer = new TableFileWriter(scratchFolder);
  }

  get(address: Address): Uint8Array | undefined {
    const cached = this.#cache.get(address);
    // Knowing a hash must not be enough to read another database's chunk from the cache.
    if (cached !== undefined) return this.has(address) ? cached : undefined;
    const chunk = this.#writer.get(address) ?? readFromFiles(this.files, address);
    return chunk && this.#cache.keep(address, chunk);
  }

  has(address: Address): boolean {
    return this.#writer.has(address) || this.files.some((file) => file.has(address));
  }

  isGhost(): boolean {
    return false;
  }

  put(chunk: Uint8Array): Address {
    const address = addressOf(chunk);
    if (!this.has(address)) this.#writer.add(address, chunk);
    return address;
  }

  /** Hands over the chunks put so far, as a file that is now the caller's. This store no longer reads them. */
  protected seal(): WrittenFile[] {
    return this.#writer.finish();
  }

  /** Forgets the chunks that were put and not sealed. */
  discard(): void {
    this.#writer.discard();
  }
}
