import { mkdirSync, rmSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Address } from '../address.ts';
import type { ChunkReader, ReferenceWalker } from '../chunk-store.ts';
import { ArchiveWriter } from '../files/archive-writer.ts';
import { ChunkFile } from '../files/chunk-file.ts';
import { temporaryPath } from '../files/disk.ts';
import { TableFileWriter, type WrittenFile } from '../files/table-file-writer.ts';
import { reachableChunks } from '../reachable.ts';

const SLICE_MS = 5;
/** An unfinished file's addresses take several times the memory of a finished one's index. */
const FILE_BYTES = 256 * 2 ** 20;
const MAX_LARGE_COPIES = 6;
const LEAST_LARGE_COPY_BYTES = 16 * 2 ** 20;
/** Ending a file waits for the disk, so those that are written beside writers are kept small. */
const LATE_FILE_BYTES = 64 * 2 ** 20;

/** A store's chunks, read past its cache. */
export interface StoredChunks extends ChunkReader {
  isArchived(address: Address): boolean;
  size(): number;
}

/** A large copy within a collection. It is plain data, so that another thread can be given it. */
export interface CopyPlan {
  /** Where the new files are written. */
  readonly draftFolder: string;
  readonly roots: readonly Address[];
  /** The paths of files from earlier copies, whose chunks are left out. */
  readonly copied: readonly string[];
  /** What these reach stays quick to read, and the rest is archived. Without them, each chunk stays as it is. */
  readonly inUse: readonly Address[] | undefined;
}

export interface CollectionOptions extends Partial<Pick<CopyPlan, 'inUse'>> {
  /** Runs `copyLiveChunks` elsewhere. */
  readonly copy?: ((plan: CopyPlan) => Promise<WrittenFile[]>) | undefined;
  /** Resolves once all who may hold unpublished chunks at this moment have finished, or to false if they do not. */
  readonly writersEnded?: () => Promise<boolean>;
  readonly signal?: AbortSignal;
}

/** After a failure the caller deletes the draft folder. */
export function copyLiveChunks(store: StoredChunks, walk: ReferenceWalker, plan: CopyPlan): WrittenFile[] {
  const { draftFolder, roots, inUse } = plan;
  const [tables, archives] = [new TableFileWriter(draftFolder), new ArchiveWriter(draftFolder)];
  const files: WrittenFile[] = [];
  const copied = plan.copied.map((path) => new ChunkFile(path));
  const isCopied = (address: Address) =>
    tables.has(address) || archives.has(address) || copied.some((file) => file.has(address));
  // The walk gives a root after all that it reaches, so the chunks in use come first.
  const awaited = new Set(inUse);
  try {
    for (const [address, chunk] of reachableChunks(store, [...awaited, ...roots], walk, isCopied, true)) {
      const writer = (inUse ? awaited.size === 0 : store.isArchived(address)) ? archives : tables;
      awaited.delete(address);
      writer.add(address, chunk);
      if (writer.size < FILE_BYTES) continue;
      for (const file of writer.finish()) {
        files.push(file);
        copied.push(new ChunkFile(file.path));
      }
    }
    return [...files, ...tables.finish(), ...archives.finish()];
  } finally {
    tables.discard();
    archives.discard();
    for (const file of copied) file.close();
  }
}

/**
 * One garbage collection, beside readers and writers. It copies what the roots reach, then what they have come to
 * reach meanwhile, until a round needs no pause. An open transaction's chunks are under no root, so whatever the store
 * is given or asked for counts as a root too, until the transactions of that time have ended.
 */
export class Collector {
  readonly #store: StoredChunks;
  readonly #walk: ReferenceWalker;
  readonly #options: CollectionOptions;
  readonly #draftFolder: string;
  readonly #written: WrittenFile[] = [];
  readonly #opened: ChunkFile[] = [];
  readonly #writer: TableFileWriter;
  #touched = new Set<Address>();

  constructor(folder: string, store: StoredChunks, walk: ReferenceWalker, options: CollectionOptions) {
    this.#store = store;
    this.#walk = walk;
    this.#options = options;
    this.#draftFolder = temporaryPath(folder);
    this.#writer = new TableFileWriter(this.#draftFolder);
  }

  touch(address: Address): void {
    this.#touched.add(address);
  }

  /** False if writers kept it from starting. `swap` gets files that hold all that is needed at that very moment. */
  async run(roots: () => Address[], swap: (files: readonly WrittenFile[]) => void): Promise<boolean> {
    const { inUse, signal, copy = async (plan) => copyLiveChunks(this.#store, this.#walk, plan) } = this.#options;
    if (!(await this.#outwaitWriters())) return false;
    mkdirSync(this.#draftFolder);
    try {
      for (let round = 0, growth = Infinity; round < MAX_LARGE_COPIES && growth > LEAST_LARGE_COPY_BYTES; round++) {
        const sizeBefore = this.#store.size();
        const plan = { draftFolder: this.#draftFolder, roots: roots(), copied: this.#written.map(({ path }) => path) };
        this.#take(await copy({ ...plan, inUse: round === 0 ? inUse : undefined }));
        await this.#outwaitWriters();
        growth = this.#store.size() - sizeBefore;
      }
      // Each round's slices are longer, so that writers cannot stay ahead for ever.
      for (let sliceMs = SLICE_MS, paused = true; paused; sliceMs *= 2) {
        signal?.throwIfAborted();
        paused = false;
        for (const _ of this.#copyRest([...roots(), ...this.#takeTouched()], sliceMs)) {
          paused = true;
          await nextTurn();
          signal?.throwIfAborted();
        }
      }
      swap([...this.#written, ...this.#writer.finish()]);
      return true;
    } finally {
      this.#writer.discard();
      for (const file of this.#opened) file.close();
      rmSync(this.#draftFolder, { recursive: true, force: true });
    }
  }

  async #outwaitWriters(): Promise<boolean> {
    const earlier = this.#takeTouched();
    const ended = (await this.#options.writersEnded?.()) ?? true;
    if (!ended) this.#touched = earlier.union(this.#touched);
    return ended;
  }

  #takeTouched(): Set<Address> {
    const touched = this.#touched;
    this.#touched = new Set();
    return touched;
  }

  *#copyRest(roots: readonly Address[], sliceMs: number): Generator<undefined, void, void> {
    const writer = this.#writer;
    const isCopied = (address: Address) => writer.has(address) || this.#opened.some((file) => file.has(address));
    let sliceEnd = performance.now() + sliceMs;
    for (const [address, chunk] of reachableChunks(this.#store, roots, this.#walk, isCopied, true)) {
      writer.add(address, chunk);
      if (writer.size >= LATE_FILE_BYTES) this.#take(writer.finish());
      if (performance.now() < sliceEnd) continue;
      yield;
      sliceEnd = performance.now() + sliceMs;
    }
  }

  #take(files: readonly WrittenFile[]): void {
    this.#written.push(...files);
    for (const { path } of files) this.#opened.push(new ChunkFile(path));
  }
}
