import { join } from 'node:path';
import {
  type Address,
  ChunkCache,
  type ChunkFile,
  type ChunkStore,
  fileNameOf,
  reachableChunks,
  SnapshotStore,
  type WrittenFile,
  writeTableFiles,
} from '@rowhouse/chunks';
import { walkReferences } from '@rowhouse/history';
import { OpenFiles } from './open-files.ts';
import type { Snapshot } from './snapshot.ts';

const openFiles = new OpenFiles();
const cache = new ChunkCache();

/** A snapshot, open for reading and for trying things out. Nothing lasts unless it is staged and a ref moves to it. */
export class HostedStore extends SnapshotStore implements ChunkStore, Disposable {
  /** The first snapshot's files, in its order. */
  readonly ownFiles: readonly ChunkFile[];
  readonly #scratchFolder: string;
  #root: Address;

  constructor(snapshot: Snapshot, others: readonly Snapshot[]) {
    const paths = [snapshot, ...others].flatMap(({ folder, files }) =>
      files.map((file) => join(folder, fileNameOf(file))),
    );
    super(openFiles.acquire(paths), snapshot.scratchFolder, cache);
    this.ownFiles = this.files.slice(0, snapshot.files.length);
    this.#scratchFolder = snapshot.scratchFolder;
    this.#root = snapshot.root;
  }

  /**
   * Writes the files to give `moveRefs`: all that `roots` reach and the first snapshot lacks, whether it was put here or
   * belongs to another snapshot. Chunks that were put and then superseded are left out.
   */
  stage(roots: readonly Address[]): WrittenFile[] {
    return writeTableFiles(this.#scratchFolder, this.chunksLacked(roots));
  }

  /** What `roots` reach and the first snapshot lacks. */
  chunksLacked(roots: readonly Address[]): Iterable<[Address, Uint8Array]> {
    return reachableChunks(this, roots, walkReferences, (address) => this.ownFiles.some((file) => file.has(address)));
  }

  root(): Address {
    return this.#root;
  }

  /** Moves only this store's own idea of the root. */
  commit(next: Address, expected: Address): boolean {
    const matches = this.#root === expected;
    if (matches) this.#root = next;
    return matches;
  }

  async flush(): Promise<void> {}

  async close(): Promise<void> {
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.discard();
    openFiles.release(this.files);
    this.files = [];
  }
}

/** `others` are read through, as the fork is for a pull request from it. Close it, best with `using`. */
export function openSnapshot(snapshot: Snapshot, ...others: readonly Snapshot[]): HostedStore {
  return new HostedStore(snapshot, others);
}
