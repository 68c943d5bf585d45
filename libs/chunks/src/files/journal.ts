import { closeSync, fdatasync, fdatasyncSync, fstatSync, ftruncateSync, openSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type Address, ZERO_ADDRESS } from '../address.ts';
import { asStorageError, corrupt, StorageError } from '../errors.ts';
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
import { readSyncMark, SYNC_MARK_FILE, type SyncMark, SyncMarkWriter } from './sync-mark.ts';
import type { FileBytes } from './table-format.ts';

export const JOURNAL_NAME = 'v'.repeat(32) as Address;

/** An fsync is a third quicker when it need not record a longer file, so a run of small commits is given zeros to overwrite. */
const PADDING_BYTES = 2 ** 20;
const SMALL_COMMIT_BYTES = 2 ** 17;
const COMMITS_BEFORE_PADDING = 32;
/** Handing an fsync this short to another thread costs about as much as the fsync. */
const QUICK_SYNC_MS = 1;

const syncData = promisify(fdatasync);

export interface RootChange {
  readonly root: Address;
  readonly unixSeconds: number;
}

/** Dolt's cache of the journal's index, and our mark, must not outlive it. */
export function removeJournal(folder: string): void {
  for (const name of ['journal.idx', SYNC_MARK_FILE, JOURNAL_NAME]) rmSync(join(folder, name), { force: true });
}

function bytesOf(descriptor: number, path: string, size: number): FileBytes {
  return {
    label: path,
    size,
    read: (offset, length) => readFully(descriptor, path, Buffer.allocUnsafe(length), offset),
  };
}

/** Throws if the entries ended at damage, which no crash explains. Cutting that off would lose commits. */
function requireTornTail(scanner: JournalScanner, mark: SyncMark, path: string, size: number): void {
  const unreadable = `the entry at byte ${scanner.position} is unreadable`;
  // A journal that is shorter than its mark is a copy, taken while it grew.
  const isMarked = mark.syncedSize <= size;
  if (isMarked && scanner.position < mark.syncedSize) throw corrupt(path, `${unreadable}, yet it had been saved`);
  if (!(isMarked && mark.isOpen) && scanner.hasCommitsBeyond()) {
    throw corrupt(path, `${unreadable}, yet commits follow it`);
  }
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
  /** After a failed fsync the system may call pages clean that it never wrote, so another proves nothing of them. */
  #isTailInDoubt = false;
  #mark: SyncMarkWriter | undefined;
  #smallCommits = 0;
  #unsyncedCommits = 0;
  #lastSyncMs = Number.POSITIVE_INFINITY;

  /** A writer holds the folder's lock. It cuts off a torn tail, which a reader only ignores. */
  constructor(folder: string, mode: 'read' | 'append' | 'create', manifestRoot: Address = ZERO_ADDRESS) {
    if (mode === 'create') removeJournal(folder);
    const path = join(folder, JOURNAL_NAME);
    // Before the journal is measured, since a reader's writer may be at work.
    const mark = readSyncMark(folder);
    const descriptor = openSync(path, { read: 'r', append: 'r+', create: 'wx+' }[mode]);
    try {
      const { size } = fstatSync(descriptor);
      const scanner = new JournalScanner(bytesOf(descriptor, path, size));
      for (const entry of scanner.entries()) {
        if (entry.kind === 'chunk') this.#index(entry.address, entry.offset, entry.length);
        else this.roots.push({ root: entry.address, unixSeconds: entry.unixSeconds });
      }
      // Dolt leaves the mark as it finds it, but names its last root in the manifest.
      const isBehindDolt =
        manifestRoot !== ZERO_ADDRESS && this.roots.length > 0 && !this.roots.some(({ root }) => root === manifestRoot);
      requireTornTail(scanner, isBehindDolt ? { ...mark, isOpen: false } : mark, path, size);
      this.#file = new AppendFile(descriptor, path, scanner.position);
      if (mode === 'append' && (mark.isOpen || scanner.position < size)) this.#recover(mark);
    } catch (error) {
      this.#mark?.close();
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

  /** Whether every commit is durable. */
  get isFlushed(): boolean {
    return this.#syncedSize >= this.#committedSize;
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
    this.#startWriting();
    const offset = this.#file.size;
    writeChunkEntry(this.#file.reserve(length), address, compressed);
    this.#index(address, offset + RECORD_AT, recordLength);
  }

  /** When this throws, as on a full disk, the root is not recorded. */
  commit(root: Address, unixSeconds: number): void {
    this.#startWriting();
    if (this.#isTailInDoubt) this.syncNow();
    writeRootEntry(this.#file.reserve(ROOT_ENTRY_BYTES), root, unixSeconds);
    try {
      this.#file.drain();
    } catch (error) {
      this.#file.retract(ROOT_ENTRY_BYTES);
      throw error;
    }
    this.#smallCommits = this.#file.size - this.#committedSize < SMALL_COMMIT_BYTES ? this.#smallCommits + 1 : 0;
    this.#unsyncedCommits++;
    this.#committedSize = this.#file.size;
    this.roots.push({ root, unixSeconds });
    if (this.#smallCommits >= COMMITS_BEFORE_PADDING && this.#file.padding < SMALL_COMMIT_BYTES) this.#pad();
  }

  /** One fsync runs at a time, and the commits that arrive during it share the next. */
  async flush(): Promise<void> {
    const wanted = this.#committedSize;
    while (this.#syncedSize < wanted) {
      if (this.#isTailInDoubt) this.#syncAfterFailure();
      else {
        this.#syncing ??= this.#sync();
        await this.#syncing;
      }
    }
  }

  /** Makes all that was added durable before it returns. */
  syncNow(): void {
    const file = this.#file;
    file.drain();
    // Of two fsyncs at once, only one may be told of a failure.
    const mustRewrite = this.#isTailInDoubt || this.#syncing !== undefined;
    this.#isTailInDoubt = true;
    if (mustRewrite) {
      file.rewriteFrom(this.#syncedSize);
      const scanner = new JournalScanner(bytesOf(file.descriptor, file.path, file.size), this.#syncedSize);
      for (const _ of scanner.entries());
      if (scanner.position < file.size) {
        const message = `The disk lost writes to ${file.path} that it had not confirmed. Check it, then restart.`;
        throw new StorageError('disk-failed', message);
      }
    }
    fdatasyncSync(file.descriptor);
    this.#isTailInDoubt = false;
    this.#noteSynced(file.size);
  }

  async close(): Promise<void> {
    try {
      await this.flush();
      await this.#syncing;
      if (this.#file.padding > 0) ftruncateSync(this.#file.descriptor, this.#file.size);
      this.#mark?.update({ syncedSize: this.#syncedSize, isOpen: false });
    } finally {
      this.#mark?.close();
      closeSync(this.#file.descriptor);
    }
  }

  /** What a crashed writer left is about to be served, so it must be durable; and no cut-off entry may come back. */
  #recover(mark: SyncMark): void {
    ftruncateSync(this.#file.descriptor, this.#file.size);
    this.#file.rewriteFrom(mark.syncedSize);
    this.#startWriting();
  }

  #startWriting(): void {
    if (this.#mark) return;
    fdatasyncSync(this.#file.descriptor);
    this.#syncedSize = this.#file.size;
    this.#mark = new SyncMarkWriter(dirname(this.#file.path), this.#syncedSize);
  }

  #pad(): void {
    try {
      this.#file.padTo(this.#file.size + PADDING_BYTES);
    } catch {
      // The commit is written. If the disk is full, a later one will say so.
      this.#smallCommits = 0;
    }
  }

  async #sync(): Promise<void> {
    // Connections whose requests came in together commit first.
    await nextTurn();
    const size = this.#committedSize;
    const isAlone = this.#unsyncedCommits === 1 && this.#file.size - this.#syncedSize < SMALL_COMMIT_BYTES;
    const start = performance.now();
    this.#unsyncedCommits = 0;
    try {
      if (isAlone && this.#lastSyncMs < QUICK_SYNC_MS) fdatasyncSync(this.#file.descriptor);
      else await syncData(this.#file.descriptor);
      this.#lastSyncMs = performance.now() - start;
      if (!this.#isTailInDoubt) this.#noteSynced(size);
    } catch {
      this.#isTailInDoubt = true;
    }
    this.#syncing = undefined;
  }

  #syncAfterFailure(): void {
    try {
      this.syncNow();
    } catch (cause) {
      const reason = asStorageError(cause)?.message ?? String(cause);
      throw new StorageError('disk-failed', `The latest commit may or may not have been saved. ${reason}`, { cause });
    }
  }

  #noteSynced(size: number): void {
    this.#syncedSize = Math.max(this.#syncedSize, size);
    this.#mark?.update({ syncedSize: this.#syncedSize, isOpen: true });
  }

  #index(address: Address, offset: number, length: number): void {
    this.#records.set(address, this.#spans.length);
    this.#spans.push(offset, length);
  }
}
