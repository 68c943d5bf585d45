import { closeSync, fdatasync, fstatSync, ftruncateSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Address } from '../address.ts';
import { StorageError } from '../errors.ts';
import { AppendFile } from './append-file.ts';
import { CHECKSUM_BYTES, compressChunkQuickly, decodeRecord } from './compression.ts';
import { readFully } from './disk.ts';
import {
  JournalScanner,
  MAX_ENTRY_BYTES,
  RECORD_AT,
  ROOT_ENTRY_BYTES,
  writeChunkEntry,
  writeRootEntry,
} from './journal-format.ts';

export const JOURNAL_NAME = 'v'.repeat(32) as Address;

const syncData = promisify(fdatasync);

export interface RootChange {
  readonly root: Address;
  readonly unixSeconds: number;
}

/** Dolt caches the journal's index in a second file, which must not outlive it. */
export function removeJournal(folder: string): void {
  for (const name of ['journal.idx', JOURNAL_NAME]) rmSync(join(folder, name), { force: true });
}

/** The append-only file of a local repository: chunks, and the roots that make them a commit. */
export class Journal {
  readonly roots: RootChange[] = [];
  readonly #file: AppendFile;
  /** Indexes into `#spans`, which holds an offset and then a length for each record. */
  readonly #records = new Map<Address, number>();
  readonly #spans: number[] = [];
  #committedSize = 0;
  #syncedSize = 0;
  #syncing: Promise<void> | undefined;
  #failure: StorageError | undefined;

  /** A writer holds the folder's lock. It cuts off a torn tail, which a reader only ignores. */
  constructor(folder: string, mode: 'read' | 'append' | 'create') {
    if (mode === 'create') removeJournal(folder);
    const path = join(folder, JOURNAL_NAME);
    const descriptor = openSync(path, { read: 'r', append: 'r+', create: 'wx+' }[mode]);
    try {
      const { size } = fstatSync(descriptor);
      const scanner = new JournalScanner({
        label: path,
        size,
        read: (offset, length) => readFully(descriptor, path, Buffer.allocUnsafe(length), offset),
      });
      for (const entry of scanner.entries()) {
        if (entry.kind === 'chunk') this.#index(entry.address, entry.offset, entry.length);
        else this.roots.push({ root: entry.address, unixSeconds: entry.unixSeconds });
      }
      if (mode === 'append' && scanner.position < size) ftruncateSync(descriptor, scanner.position);
      this.#file = new AppendFile(descriptor, path, scanner.position);
    } catch (error) {
      closeSync(descriptor);
      throw error;
    }
  }

  get size(): number {
    return this.#file.size;
  }

  get chunkCount(): number {
    return this.#records.size;
  }

  has(address: Address): boolean {
    return this.#records.has(address);
  }

  get(address: Address): Uint8Array | undefined {
    const at = this.#records.get(address);
    if (at === undefined) return undefined;
    return decodeRecord(this.#file.read(this.#spans[at], this.#spans[at + 1]), this.#file.path);
  }

  add(address: Address, chunk: Uint8Array): void {
    const compressed = compressChunkQuickly(chunk);
    const recordLength = compressed.length + CHECKSUM_BYTES;
    const length = RECORD_AT + recordLength + CHECKSUM_BYTES;
    if (length > MAX_ENTRY_BYTES) {
      throw new StorageError(
        'too-large',
        `A journal takes chunks of up to ${MAX_ENTRY_BYTES} bytes, and this one has ${length}. Shorten the value.`,
      );
    }
    const offset = this.#file.size;
    writeChunkEntry(this.#file.reserve(length), address, compressed);
    this.#index(address, offset + RECORD_AT, recordLength);
  }

  /** When this throws, as on a full disk, the root is not recorded. */
  commit(root: Address, unixSeconds: number): void {
    if (this.#failure) throw this.#failure;
    writeRootEntry(this.#file.reserve(ROOT_ENTRY_BYTES), root, unixSeconds);
    try {
      this.#file.drain();
    } catch (error) {
      this.#file.retract(ROOT_ENTRY_BYTES);
      throw error;
    }
    this.#committedSize = this.#file.size;
    this.roots.push({ root, unixSeconds });
  }

  /** One fsync runs at a time, and the commits that arrive during it share the next. */
  async flush(): Promise<void> {
    const wanted = this.#committedSize;
    while (this.#syncedSize < wanted) {
      if (this.#failure) throw this.#failure;
      this.#syncing ??= this.#sync();
      await this.#syncing;
    }
  }

  async close(): Promise<void> {
    try {
      await this.flush();
    } finally {
      closeSync(this.#file.descriptor);
    }
  }

  async #sync(): Promise<void> {
    const size = this.#committedSize;
    try {
      await syncData(this.#file.descriptor);
      this.#syncedSize = size;
    } catch (cause) {
      // The system may have dropped the pages, and a second fsync would then succeed without them.
      const message = `The disk failed to save ${this.#file.path}. Check the disk, then restart.`;
      this.#failure = new StorageError('read-only', message, { cause });
    }
    this.#syncing = undefined;
  }

  #index(address: Address, offset: number, length: number): void {
    this.#records.set(address, this.#spans.length);
    this.#spans.push(offset, length);
  }
}
