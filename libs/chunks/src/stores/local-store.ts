import { existsSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Address, addressOf, ZERO_ADDRESS } from '../address.ts';
import { ChunkCache } from '../chunk-cache.ts';
import { absentChunkError, type ChunkStore, type ReferenceWalker } from '../chunk-store.ts';
import { corrupt, StorageError } from '../errors.ts';
import type { ChunkFile } from '../files/chunk-file.ts';
import { makeFolder, syncFolder, TEMPORARY_PREFIX } from '../files/disk.ts';
import { lockFolder } from '../files/folder-lock.ts';
import { JOURNAL_NAME, Journal, type RootChange, removeJournal } from '../files/journal.ts';
import {
  EMPTY_MANIFEST,
  formatManifest,
  MANIFEST_FILE,
  type Manifest,
  readManifest,
  writeManifest,
} from '../files/manifest.ts';
import type { WrittenFile } from '../files/table-file-writer.ts';
import { type CollectionOptions, Collector, type StoredChunks } from './collection.ts';
import { readGhosts, writeGhosts } from './ghosts.ts';
import { installFile, listingOf, OLD_GENERATION, openListedFile, readFromFiles } from './store-folder.ts';

/** Long enough for another process's brief look at the lock, short enough to refuse promptly. */
const LOCK_PATIENCE_MS = 100;
const LEAST_JOURNAL_TO_COLLECT = 128 * 2 ** 20;

export interface LocalStoreOptions {
  /** Makes the folder and an empty store, if there is none. */
  readonly create?: boolean;
  /** Takes no lock, and sees the store as it was on opening. */
  readonly readOnly?: boolean;
  /** A number of bytes, or a cache whose bytes are shared. */
  readonly cache?: number | ChunkCache;
  /** Unix milliseconds, for the journal's record of roots. */
  readonly now?: () => number;
}

export interface Collection {
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

/** A repository's `.dolt/noms` folder. Writes go to the journal; one process writes at a time, as with Dolt. */
export class LocalStore implements ChunkStore {
  readonly folder: string;
  readonly #now: () => number;
  readonly #cache: ChunkCache;
  #root: Address = ZERO_ADDRESS;
  #generation: Address = ZERO_ADDRESS;
  /** Both generations, the newer first. */
  #files: ChunkFile[] = [];
  #journal: Journal | undefined;
  #ghosts = new Set<Address>();
  #unlock: (() => void) | undefined;
  #isManifestStale = false;
  /** Replacing it failed, so the disk may hold either, and the other may not list the journal. */
  #isManifestInDoubt = false;
  #closing: Promise<void> | undefined;
  #collector: Collector | undefined;

  private constructor(folder: string, options: LocalStoreOptions) {
    this.folder = folder;
    this.#cache = new ChunkCache(options.cache);
    this.#now = options.now ?? Date.now;
  }

  static open(folder: string, options: LocalStoreOptions = {}): LocalStore {
    const store = new LocalStore(join(folder, '.'), options);
    if (options.create) makeFolder(join(folder, OLD_GENERATION));
    else if (!existsSync(join(folder, MANIFEST_FILE))) {
      throw new StorageError('not-found', `${folder} holds no database. Check the path, or create one there.`);
    }
    try {
      if (!options.readOnly) store.#lock();
      store.#load();
      // Only now, since a store that is refused is left as it is.
      if (!options.readOnly) store.#removeDrafts();
    } catch (error) {
      store.#closeFiles();
      throw error;
    }
    return store;
  }

  /** Bytes on disk. */
  get size(): number {
    return this.#files.reduce((sum, file) => sum + file.size, this.#journal?.size ?? 0);
  }

  /** Whether the journal has outgrown the rest. Opening reads all of it, so it is then time to `collectGarbage`. */
  get wantsCollection(): boolean {
    return (this.#journal?.size ?? 0) > Math.max(LEAST_JOURNAL_TO_COLLECT, this.size / 2);
  }

  /** The roots since the last garbage collection, oldest first. */
  get rootHistory(): readonly RootChange[] {
    return this.#journal?.roots ?? [];
  }

  /** Whether every commit is durable. */
  get isFlushed(): boolean {
    return this.#journal?.isFlushed ?? true;
  }

  get isShallow(): boolean {
    return this.#ghosts.size > 0;
  }

  /** For garbage collection, which reads every chunk once. */
  get stored(): StoredChunks {
    return {
      get: (address) => this.#read(address),
      has: (address) => this.#holds(address),
      isGhost: (address) => this.isGhost(address),
      size: () => this.size,
      isArchived: (address) => this.#files.find((file) => file.has(address))?.isArchive === true,
    };
  }

  get(address: Address): Uint8Array | undefined {
    const cached = this.#cache.get(address);
    const chunk = cached ?? this.#read(address);
    if (chunk === undefined) return undefined;
    this.#collector?.touch(address);
    return cached ?? this.#cache.keep(address, chunk);
  }

  has(address: Address): boolean {
    if (!this.#holds(address)) return false;
    this.#collector?.touch(address);
    return true;
  }

  isGhost(address: Address): boolean {
    return this.#ghosts.has(address) && !this.has(address);
  }

  put(chunk: Uint8Array): Address {
    const address = addressOf(chunk);
    if (!this.has(address)) {
      this.#writableJournal().add(address, chunk);
      this.#cache.keep(address, chunk, true);
      this.#collector?.touch(address);
    }
    return address;
  }

  root(): Address {
    return this.#root;
  }

  commit(next: Address, expected: Address): boolean {
    this.#assertWritable();
    if (this.#root !== expected) return false;
    if (next === expected) return true;
    if (next !== ZERO_ADDRESS && !this.has(next)) throw absentChunkError(this, next);
    this.#writableJournal().commit(next, Math.floor(this.#now() / 1000));
    this.#root = next;
    this.#isManifestStale = true;
    return true;
  }

  async flush(): Promise<void> {
    await this.#journal?.flush();
  }

  /** Takes in files that were written in this folder, as by a fetch. With the store, they hold all they refer to. */
  addFiles(written: readonly WrittenFile[]): void {
    this.#assertWritable();
    // The manifest will name the root, and the files may refer to the journal's chunks.
    this.#journal?.syncNow();
    for (const file of written) {
      if (this.#files.some((held) => listingOf(held).name === file.name)) rmSync(file.path);
      else this.#files.unshift(installFile(this.folder, file));
    }
    this.#writeManifest();
  }

  addGhosts(commits: Iterable<Address>): void {
    this.#assertWritable();
    const ghosts = new Set([...this.#ghosts, ...commits]);
    writeGhosts(this.folder, ghosts);
    this.#ghosts = ghosts;
  }

  /**
   * Rewrites the store as files of what the root and `alsoKeep` reach, while it stays in use. `alsoKeep` is read anew
   * for each round. A failure or a crash on the way leaves the store whole. Gives nothing if writers kept it from starting.
   */
  async collectGarbage(
    walk: ReferenceWalker,
    alsoKeep: Iterable<Address> = [],
    options: CollectionOptions = {},
  ): Promise<Collection | undefined> {
    this.#assertWritable();
    if (this.#collector) throw new StorageError('locked', `${this.folder} is being collected. Wait for that to end.`);
    const bytesBefore = this.size;
    const earlier = [...this.#files];
    let retired: Promise<void> | undefined;
    this.#collector = new Collector(this.folder, this.stored, walk, options);
    try {
      const swapped = await this.#collector.run(
        () => [this.#root, ...alsoKeep],
        (files) => {
          retired = this.#replaceFiles(earlier, files);
        },
      );
      return swapped ? { bytesBefore, bytesAfter: this.size } : undefined;
    } finally {
      this.#collector = undefined;
      await retired;
    }
  }

  /** Files that were added during the collection stay. Settles once the old journal is closed. */
  #replaceFiles(replaced: readonly ChunkFile[], written: readonly WrittenFile[]): Promise<void> | undefined {
    this.#assertWritable();
    const added = this.#files.filter((file) => !replaced.includes(file));
    const copies = written.filter(({ name }) => !added.some((file) => listingOf(file).name === name));
    const kept = [...copies.map((file) => installFile(this.folder, file)), ...added];

    const manifest = { root: this.#root, generation: this.#generation, files: kept.map(listingOf) };
    const generation = addressOf(Buffer.from(formatManifest(manifest)));
    this.#replaceManifest({ ...manifest, generation });

    const journal = this.#journal;
    this.#generation = generation;
    this.#files = kept;
    this.#journal = undefined;
    this.#isManifestStale = false;
    this.#cache.forgetUnless((address) => this.#holds(address));
    removeJournal(this.folder);
    const oldFolder = join(this.folder, OLD_GENERATION);
    rmSync(join(oldFolder, MANIFEST_FILE), { force: true });
    if (existsSync(oldFolder)) syncFolder(oldFolder);
    for (const file of replaced) {
      file.close();
      if (!kept.some(({ path }) => path === file.path)) rmSync(file.path, { force: true });
    }
    return journal?.close();
  }

  #read(address: Address): Uint8Array | undefined {
    this.#assertOpen();
    return this.#journal?.get(address) ?? readFromFiles(this.#files, address);
  }

  #holds(address: Address): boolean {
    return this.#journal?.has(address) === true || this.#files.some((file) => file.has(address));
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    try {
      await this.#journal?.close();
      if (this.#isManifestStale || this.#isManifestInDoubt) this.#writeManifest();
    } finally {
      this.#closeFiles();
    }
  }

  #closeFiles(): void {
    for (const file of this.#files) file.close();
    this.#unlock?.();
  }

  #lock(): void {
    this.#unlock = lockFolder(this.folder, LOCK_PATIENCE_MS);
    if (existsSync(join(this.folder, MANIFEST_FILE))) return;
    if (existsSync(join(this.folder, JOURNAL_NAME))) throw corrupt(this.folder, 'it has a journal but no manifest');
    writeManifest(this.folder, EMPTY_MANIFEST);
    syncFolder(dirname(this.folder));
  }

  #removeDrafts(): void {
    for (const name of readdirSync(this.folder)) {
      if (name.startsWith(TEMPORARY_PREFIX)) rmSync(join(this.folder, name), { recursive: true, force: true });
    }
  }

  #load(): void {
    const manifest = readManifest(this.folder) ?? EMPTY_MANIFEST;
    const oldFolder = join(this.folder, OLD_GENERATION);
    for (const file of manifest.files) {
      if (file.name !== JOURNAL_NAME) this.#files.push(openListedFile(this.folder, file));
    }
    for (const file of readManifest(oldFolder)?.files ?? []) this.#files.push(openListedFile(oldFolder, file));
    this.#ghosts = readGhosts(this.folder);
    if (manifest.files.some((file) => file.name === JOURNAL_NAME)) {
      if (!existsSync(join(this.folder, JOURNAL_NAME))) throw corrupt(this.folder, 'its journal is not there');
      this.#journal = new Journal(this.folder, this.#unlock ? 'append' : 'read', manifest.root);
    }
    this.#generation = manifest.generation;
    this.#root = this.rootHistory.at(-1)?.root ?? manifest.root;
  }

  #writableJournal(): Journal {
    this.#assertWritable();
    if (this.#isManifestInDoubt) {
      this.#journal?.syncNow();
      this.#writeManifest();
    }
    if (this.#journal) return this.#journal;
    const journal = new Journal(this.folder, 'create');
    try {
      // Dolt takes the root from any journal that it finds, so a new one starts with the present root.
      if (this.#root !== ZERO_ADDRESS) journal.commit(this.#root, Math.floor(this.#now() / 1000));
      syncFolder(this.folder);
      this.#writeManifest(journal);
    } catch (error) {
      // The first failure is the one to report.
      journal.close().catch(() => {});
      throw error;
    }
    this.#journal = journal;
    return journal;
  }

  #writeManifest(journal: Journal | undefined = this.#journal): void {
    const files = this.#files.filter((file) => dirname(file.path) === this.folder).map(listingOf);
    // Readers count a journal's chunks for themselves, but Dolt takes a count of 0 for a fault.
    if (journal) files.push({ name: JOURNAL_NAME, chunkCount: Math.max(journal.chunkCount, 1) });
    this.#replaceManifest({ root: this.#root, generation: this.#generation, files });
  }

  #replaceManifest(manifest: Manifest): void {
    this.#isManifestInDoubt = true;
    writeManifest(this.folder, manifest);
    this.#isManifestInDoubt = false;
  }

  #assertOpen(): void {
    if (this.#closing) throw new StorageError('closed', `${this.folder} has been closed. Open it again to use it.`);
  }

  #assertWritable(): void {
    this.#assertOpen();
    if (this.#unlock) return;
    throw new StorageError('read-only', `${this.folder} is open for reading only. Open it for writing to change it.`);
  }
}
