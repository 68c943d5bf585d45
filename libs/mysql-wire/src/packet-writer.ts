import { MAX_PACKET_PAYLOAD } from './constants.ts';

const HEADER_BYTES = 4;
const INITIAL_BYTES = 16 * 1024;
const SHORT_TEXT = 64;

/** Builds packets back to back in one buffer, so that a whole reply costs one write. */
export class PacketWriter {
  /** Counts the packets of the current exchange, in both directions. */
  sequence = 0;
  #buffer: Buffer = Buffer.allocUnsafe(INITIAL_BYTES);
  /** Bytes before this were handed to the socket, and must not change. */
  #taken = 0;
  #packetStart = 0;
  #at = 0;

  get pendingBytes(): number {
    return this.#at - this.#taken;
  }

  /** The finished packets. Any unfinished one is dropped. */
  take(): Buffer {
    const bytes = this.#buffer.subarray(this.#taken, this.#packetStart);
    this.#taken = this.#at = this.#packetStart;
    if (this.#buffer.length > 64 * INITIAL_BYTES) this.#moveTo(INITIAL_BYTES);
    return bytes;
  }

  begin(): this {
    this.#at = this.#packetStart;
    this.#reserve(HEADER_BYTES);
    return this;
  }

  end(): void {
    const length = this.#at - this.#packetStart - HEADER_BYTES;
    if (length >= MAX_PACKET_PAYLOAD) this.#splitLongPacket();
    else this.#writeHeader(length);
  }

  #writeHeader(length: number): void {
    this.#buffer.writeUIntLE(length, this.#packetStart, 3);
    this.#buffer[this.#packetStart + 3] = this.sequence++;
    this.#packetStart = this.#at;
  }

  #splitLongPacket(): void {
    const payload = Buffer.from(this.#buffer.subarray(this.#packetStart + HEADER_BYTES, this.#at));
    // `<=`: a payload that fills its last packet exactly is followed by an empty one.
    for (let start = 0; start <= payload.length; start += MAX_PACKET_PAYLOAD) {
      const part = payload.subarray(start, start + MAX_PACKET_PAYLOAD);
      this.begin().bytes(part).#writeHeader(part.length);
    }
  }

  #moveTo(capacity: number): void {
    const next = Buffer.allocUnsafe(capacity);
    this.#buffer.copy(next, 0, this.#taken, this.#at);
    this.#buffer = next;
    this.#packetStart -= this.#taken;
    this.#at -= this.#taken;
    this.#taken = 0;
  }

  /** Gives the position of `length` new bytes. It may replace the buffer. */
  #reserve(length: number): number {
    if (this.#at + length > this.#buffer.length) {
      this.#moveTo(Math.max(INITIAL_BYTES, 2 * this.pendingBytes + length));
    }
    this.#at += length;
    return this.#at - length;
  }

  byte(value: number): this {
    const at = this.#reserve(1);
    this.#buffer[at] = value;
    return this;
  }

  /** The low bytes of a signed or unsigned number. */
  int(value: number, width: 2 | 3 | 4): this {
    const at = this.#reserve(width);
    for (let i = 0; i < width; i++) this.#buffer[at + i] = value >>> (8 * i);
    return this;
  }

  int64(value: number | bigint): this {
    if (typeof value === 'number') return this.int(value, 4).int(Math.floor(value / 2 ** 32), 4);
    const at = this.#reserve(8);
    this.#buffer.writeBigUInt64LE(BigInt.asUintN(64, value), at);
    return this;
  }

  float(value: number, width: 4 | 8): this {
    const at = this.#reserve(width);
    if (width === 4) this.#buffer.writeFloatLE(value, at);
    else this.#buffer.writeDoubleLE(value, at);
    return this;
  }

  bytes(value: Uint8Array): this {
    const at = this.#reserve(value.length);
    this.#buffer.set(value, at);
    return this;
  }

  text(value: string): this {
    const at = this.#reserve(Buffer.byteLength(value));
    this.#buffer.write(value, at);
    return this;
  }

  lengthEncodedInt(value: number | bigint): this {
    if (value < 0 || value >= 2 ** 24) return this.byte(0xfe).int64(value);
    if (value < 0xfb) return this.byte(Number(value));
    return value < 2 ** 16 ? this.byte(0xfc).int(Number(value), 2) : this.byte(0xfd).int(Number(value), 3);
  }

  lengthEncoded(value: string | Uint8Array): this {
    if (typeof value !== 'string') return this.lengthEncodedInt(value.length).bytes(value);
    if (value.length <= SHORT_TEXT && this.#shortAscii(value)) return this;
    return this.lengthEncodedInt(Buffer.byteLength(value)).text(value);
  }

  /** Most cells are short ASCII, which a loop copies faster than two calls into Node. */
  #shortAscii(value: string): boolean {
    const start = this.#reserve(value.length + 1);
    const buffer = this.#buffer;
    buffer[start] = value.length;
    for (let i = 0; i < value.length; i++) {
      const code = value.charCodeAt(i);
      if (code > 0x7f) {
        this.#at = start;
        return false;
      }
      buffer[start + 1 + i] = code;
    }
    return true;
  }
}
