import { SqlError } from '@rowhouse/sql';

/** The stream can no longer be trusted, so the connection ends after this is reported. */
export class ProtocolError extends SqlError {}

export function malformedPacket(): ProtocolError {
  return new ProtocolError(1835, 'Malformed communication packet.');
}

/** Reads one packet's fields in order, refusing to run past its end. */
export class PayloadReader {
  readonly #payload: Buffer;
  #at = 0;

  constructor(payload: Buffer) {
    this.#payload = payload;
  }

  get remaining(): number {
    return this.#payload.length - this.#at;
  }

  #take(length: number): number {
    if (length > this.remaining) throw malformedPacket();
    this.#at += length;
    return this.#at - length;
  }

  uint(width: 1 | 2 | 3 | 4): number {
    return this.#payload.readUIntLE(this.#take(width), width);
  }

  int(width: 1 | 2 | 4): number {
    return this.#payload.readIntLE(this.#take(width), width);
  }

  bytes(length: number): Buffer {
    const start = this.#take(length);
    return this.#payload.subarray(start, start + length);
  }

  lengthEncodedBytes(): Buffer {
    const first = this.uint(1);
    if (first < 0xfb) return this.bytes(first);
    if (first === 0xfc) return this.bytes(this.uint(2));
    if (first === 0xfd) return this.bytes(this.uint(3));
    if (first === 0xfe) return this.bytes(Number(this.bytes(8).readBigUInt64LE()));
    throw malformedPacket();
  }

  /** Up to the next zero byte, or the end: some clients leave the last terminator out. */
  terminatedText(): string {
    const end = this.#payload.indexOf(0, this.#at);
    if (end === -1) return this.rest().toString();
    return this.#payload.toString('utf8', this.#take(end - this.#at + 1), end);
  }

  rest(): Buffer {
    return this.bytes(this.remaining);
  }
}
