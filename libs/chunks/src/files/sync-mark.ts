import { closeSync, constants, existsSync, fdatasyncSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { crc32c } from '@node-rs/crc32';
import { syncFolder } from './disk.ts';

/*
 * After a power cut the unsynced end of a journal may have holes, with sound commits beyond them. That looks just like
 * rot, yet the first must be cut off and the second must not. This file, which Dolt ignores, tells them apart.
 *
 *   u48 bytes of the journal that were synced, at least | u8 1 while a writer has it open | u32 CRC-32C of those
 */
export const SYNC_MARK_FILE = 'rowhouse-synced';
const CHECKSUM_AT = 7;
const MARK_BYTES = CHECKSUM_AT + 4;

export interface SyncMark {
  readonly syncedSize: number;
  /** Its writer has not closed the journal, so is still at work or has crashed. */
  readonly isOpen: boolean;
}

/** A mark that is absent or unsound vouches for nothing. */
export function readSyncMark(folder: string): SyncMark {
  const path = join(folder, SYNC_MARK_FILE);
  const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  if (bytes.length !== MARK_BYTES || crc32c(bytes.subarray(0, CHECKSUM_AT)) !== bytes.readUInt32BE(CHECKSUM_AT)) {
    return { syncedSize: 0, isOpen: false };
  }
  return { syncedSize: bytes.readUIntBE(0, 6), isOpen: bytes[6] === 1 };
}

export class SyncMarkWriter {
  readonly #descriptor: number;
  readonly #bytes = Buffer.alloc(MARK_BYTES);

  /** Durable on return, as it must be before the journal grows. */
  constructor(folder: string, syncedSize: number) {
    this.#descriptor = openSync(join(folder, SYNC_MARK_FILE), constants.O_WRONLY | constants.O_CREAT);
    try {
      this.#write({ syncedSize, isOpen: true });
      fdatasyncSync(this.#descriptor);
      syncFolder(folder);
    } catch (error) {
      closeSync(this.#descriptor);
      throw error;
    }
  }

  update(mark: SyncMark): void {
    try {
      this.#write(mark);
    } catch {
      // An older mark is still true, which is also why this one is not synced.
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #write({ syncedSize, isOpen }: SyncMark): void {
    const bytes = this.#bytes;
    bytes.writeUIntBE(syncedSize, 0, 6);
    bytes[6] = Number(isOpen);
    bytes.writeUInt32BE(crc32c(bytes.subarray(0, CHECKSUM_AT)), CHECKSUM_AT);
    for (let done = 0; done < MARK_BYTES; ) done += writeSync(this.#descriptor, bytes, done, MARK_BYTES - done, done);
  }
}
