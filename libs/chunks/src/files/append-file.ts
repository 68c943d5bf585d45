import { writeSync } from 'node:fs';
import { readBriefly } from './disk.ts';

const BUFFER_BYTES = 256 * 1024;
const PADDING_PIECE_BYTES = 64 * 1024;

/** Appends through a buffer, and reads back what it has appended, whether or not that has reached the file. */
export class AppendFile {
  readonly descriptor: number;
  readonly path: string;
  #buffer = Buffer.alloc(0);
  #buffered = 0;
  #written: number;
  #padded = 0;

  constructor(descriptor: number, path: string, size: number) {
    this.descriptor = descriptor;
    this.path = path;
    this.#written = size;
  }

  get size(): number {
    return this.#written + this.#buffered;
  }

  /** Appends `length` bytes, for the caller to fill before its next call. */
  reserve(length: number): Buffer {
    if (this.#buffered + length > this.#buffer.length) {
      this.drain();
      if (length > this.#buffer.length) this.#buffer = Buffer.allocUnsafeSlow(Math.max(length, BUFFER_BYTES));
    }
    this.#buffered += length;
    return this.#buffer.subarray(this.#buffered - length, this.#buffered);
  }

  /** Writes zeros from the end up to `position`, without counting them as appended. */
  padTo(position: number): void {
    const zeros = Buffer.alloc(PADDING_PIECE_BYTES);
    for (let at = Math.max(this.#padded, this.size); at < position; at = this.#padded) {
      this.#padded = at + writeSync(this.descriptor, zeros, 0, zeros.length, at);
    }
  }

  /** How many zeros lie ahead. */
  get padding(): number {
    return Math.max(0, this.#padded - this.size);
  }

  /** Takes back the latest reservation, after a `drain` that failed. */
  retract(length: number): void {
    this.#buffered -= length;
  }

  /** Hands the buffer to the system. After a failure, such as a full disk, it can be called again. */
  drain(): void {
    for (let done = 0; done < this.#buffered; ) {
      done += writeSync(this.descriptor, this.#buffer, done, this.#buffered - done, this.#written + done);
    }
    this.#written += this.#buffered;
    this.#buffered = 0;
  }

  /** Writes the drained bytes from `start` on once more, so that the next fsync cannot pass over them. */
  rewriteFrom(start: number): void {
    for (let at = start; at < this.#written; ) {
      const bytes = readBriefly(this.descriptor, this.path, at, Math.min(BUFFER_BYTES, this.#written - at));
      at += writeSync(this.descriptor, bytes, 0, bytes.length, at);
    }
  }

  /** Bytes from within one reservation. They last only until the next read or reservation. */
  read(offset: number, length: number): Buffer {
    const start = offset - this.#written;
    return start >= 0
      ? this.#buffer.subarray(start, start + length)
      : readBriefly(this.descriptor, this.path, offset, length);
  }
}
