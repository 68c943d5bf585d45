import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { copyBytes, readU16, writeU16 } from '../bytes.ts';
import { EntryCursor } from '../trees/cursor.ts';

/** A record is a u16 key length, a u16 value length, the key, then the value. */
export const RECORD_HEADER_BYTES = 4;
const BLOCK_BYTES = 2 ** 18;

export function writeRecord(target: Uint8Array, at: number, key: Uint8Array, value: Uint8Array): number {
  writeU16(target, at, key.length);
  writeU16(target, at + 2, value.length);
  return copyBytes(value, 0, value.length, target, copyBytes(key, 0, key.length, target, at + RECORD_HEADER_BYTES));
}

export function recordKeyEnd(bytes: Uint8Array, at: number): number {
  return at + RECORD_HEADER_BYTES + readU16(bytes, at);
}

function recordEnd(bytes: Uint8Array, at: number): number {
  return recordKeyEnd(bytes, at) + readU16(bytes, at + 2);
}

abstract class RecordCursor extends EntryCursor {
  protected show(records: Uint8Array, at: number): true {
    this.keyBytes = records;
    this.valueBytes = records;
    this.keyStart = at + RECORD_HEADER_BYTES;
    this.keyEnd = recordKeyEnd(records, at);
    this.valueStart = this.keyEnd;
    this.valueEnd = recordEnd(records, at);
    return true;
  }
}

/** Records in memory, in the order of their positions. */
export class HeldCursor extends RecordCursor {
  readonly #records: Uint8Array;
  readonly #positions: Uint32Array;
  #index = 0;

  constructor(records: Uint8Array, positions: Uint32Array) {
    super();
    this.#records = records;
    this.#positions = positions;
  }

  next(): boolean {
    return this.#index < this.#positions.length && this.show(this.#records, this.#positions[this.#index++]);
  }
}

class SpilledCursor extends RecordCursor {
  readonly #blocks: Iterator<Buffer, void>;

  constructor(blocks: Iterator<Buffer, void>) {
    super();
    this.#blocks = blocks;
  }

  next(): boolean {
    if (this.valueEnd < this.valueBytes.length) return this.show(this.valueBytes, this.valueEnd);
    const block = this.#blocks.next().value;
    return block !== undefined && this.show(block, 0);
  }
}

export interface SpilledBlock {
  readonly position: number;
  readonly length: number;
}

/** Closes a file that nothing can read any more: a savepoint or cursor may outlive the file's maker. */
const abandoned = new FinalizationRegistry<number>(closeSync);

/** A temporary file of sorted runs. It has no name once open, so not even a crash leaves it on disk. */
export class SpillFile {
  readonly #descriptor: number;
  #length = 0;

  constructor(folder: string) {
    const path = join(folder, `rowhouse-sort-${randomUUID()}`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    abandoned.register(this, this.#descriptor, this);
  }

  writeRun(records: Uint8Array, positions: Iterable<number>): SpilledBlock[] {
    const blocks: SpilledBlock[] = [];
    const block = Buffer.allocUnsafe(BLOCK_BYTES);
    let used = 0;
    for (const at of positions) {
      const end = recordEnd(records, at);
      if (used + end - at > BLOCK_BYTES) {
        blocks.push(this.append(block, used));
        used = 0;
      }
      used = copyBytes(records, at, end, block, used);
    }
    return [...blocks, this.append(block, used)];
  }

  readRun(blocks: readonly SpilledBlock[]): EntryCursor {
    return new SpilledCursor(blocks.values().map((block) => this.read(block)));
  }

  /** Into a new buffer each time, because the caller may keep views of it. */
  read({ position, length }: SpilledBlock): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    if (readSync(this.#descriptor, bytes, 0, length, position) === length) return bytes;
    throw new Error('A temporary file was cut short. Check the disk that holds the temporary folder.');
  }

  close(): void {
    abandoned.unregister(this);
    closeSync(this.#descriptor);
  }

  append(block: Uint8Array, length: number): SpilledBlock {
    const position = this.#length;
    for (let done = 0; done < length; )
      done += writeSync(this.#descriptor, block, done, length - done, position + done);
    this.#length += length;
    return { position, length };
  }
}
