import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Address, ZERO_ADDRESS } from '../address.ts';
import { ChunkCache } from '../chunk-cache.ts';
import { absentChunkError, type ChunkStore } from '../chunk-store.ts';
import { StorageError } from '../errors.ts';
import type { ChunkFile } from '../files/chunk-file.ts';
import { makeFolder } from '../files/disk.ts';
import { lockFolder } from '../files/folder-lock.ts';
import { JOURNAL_NAME } from '../files/journal.ts';
import { EMPTY_MANIFEST, type Manifest, readManifest, writeManifest } from '../files/manifest.ts';
import type { WrittenFile } from '../files/table-file-writer.ts';
import { SnapshotStore } from './snapshot-store.ts';
import { installFile, listingOf, OLD_GENERATION, openListedFile } from './store-folder.ts';

const LOCK_PATIENCE_MS = 10_000;

/** A folder of table files and a manifest, as a `file://` remote or a backup is. Several processes may write to it. */
export class BareStore extends SnapshotStore implements ChunkStore {
  readonly #folder: string;
  #manifest: Manifest = EMPTY_MANIFEST;
  /** Every file that this store has opened, by folder and name. Each stays readable until `close`. */
  readonly #opened = new Map<string, ChunkFile>();
  /** Ours, and in the folder, but waiting for a commit to list them. */
  #unlisted: ChunkFile[] = [];

  private constructor(folder: string) {
    super([], folder, new ChunkCache());
    this.#folder = folder;
  }

  /** A folder without a manifest is an empty store. */
  static open(folder: string, options: { readonly create?: boolean } = {}): BareStore {
    // Dolt makes the old generation's folder on opening, so a read-only copy needs it to be there.
    if (options.create) makeFolder(join(folder, OLD_GENERATION));
    if (!existsSync(folder)) throw new StorageError('not-found', `There is no folder ${folder}. Check the path.`);
    const store = new BareStore(folder);
    try {
      store.refresh();
    } catch (error) {
      store.#closeFiles();
      throw error;
    }
    return store;
  }

  root(): Address {
    return this.#manifest.root;
  }

  /** Catches up with what other processes have committed. */
  refresh(): void {
    const manifest = readManifest(this.#folder) ?? EMPTY_MANIFEST;
    if (manifest.files.some((file) => file.name === JOURNAL_NAME)) {
      const repository = dirname(dirname(this.#folder));
      throw new StorageError(
        'unsupported',
        `${this.#folder} belongs to a working repository, so it cannot be a remote. Push from ${repository} instead.`,
      );
    }
    const oldFolder = join(this.#folder, OLD_GENERATION);
    const listed = [...this.#open(this.#folder, manifest), ...this.#open(oldFolder, readManifest(oldFolder))];
    this.files = [...listed, ...this.#unlisted];
    this.#manifest = manifest;
  }

  /** Takes in files that were written in this folder. Other processes see them after the next commit. */
  addFiles(written: readonly WrittenFile[]): void {
    const added = written.map((file) => installFile(this.#folder, file));
    this.#unlisted.push(...added);
    this.files = [...this.files, ...added];
  }

  /** Durable on return. After a lost race, `root` gives the winner's root, and the chunks put so far remain. */
  commit(next: Address, expected: Address): boolean {
    this.addFiles(this.seal());
    const unlock = lockFolder(this.#folder, LOCK_PATIENCE_MS);
    try {
      this.refresh();
      if (this.root() !== expected) return false;
      if (next !== ZERO_ADDRESS && !this.has(next)) throw absentChunkError(this, next);
      const files = [...this.#manifest.files, ...this.#unlisted.map(listingOf)];
      const distinct = [...new Map(files.map((file) => [file.name, file])).values()];
      writeManifest(this.#folder, { ...this.#manifest, root: next, files: distinct });
      for (const file of this.#unlisted.splice(0)) file.close();
      this.refresh();
      return true;
    } finally {
      unlock();
    }
  }

  async flush(): Promise<void> {}

  async close(): Promise<void> {
    this.discard();
    this.#closeFiles();
  }

  #open(folder: string, manifest: Manifest = EMPTY_MANIFEST): ChunkFile[] {
    return manifest.files.map((listed) => {
      const key = join(folder, listed.name);
      const file = this.#opened.get(key) ?? openListedFile(folder, listed);
      this.#opened.set(key, file);
      return file;
    });
  }

  #closeFiles(): void {
    for (const file of [...this.#opened.values(), ...this.#unlisted]) file.close();
  }
}
