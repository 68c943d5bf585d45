const FIRST_BYTES = 4096;

/** Builds messages, or one binary value, in a buffer that grows. */
export class MessageWriter {
  #buffer = Buffer.allocUnsafe(FIRST_BYTES);
  #at = 0;
  /** Where the open message starts. One that is never ended is never sent. */
  #open: number | undefined;

  /** The bytes that `take` would give. */
  get length(): number {
    return this.#open ?? this.#at;
  }

  /** Gives where the room starts. It may replace the buffer. */
  #claim(length: number): number {
    if (this.#at + length > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(2 * (this.#at + length));
      this.#buffer.copy(larger, 0, 0, this.#at);
      this.#buffer = larger;
    }
    this.#at += length;
    return this.#at - length;
  }

  begin(type: string): this {
    this.#at = this.length;
    this.#open = this.#at;
    return this.letter(type).int32(0);
  }

  end(): void {
    const start = (this.#open as number) + 1;
    this.#buffer.writeInt32BE(this.#at - start, start);
    this.#open = undefined;
  }

  letter(letter: string): this {
    const at = this.#claim(1);
    this.#buffer[at] = letter.charCodeAt(0);
    return this;
  }

  int16(value: number): this {
    const at = this.#claim(2);
    this.#buffer.writeUInt16BE(value & 0xffff, at);
    return this;
  }

  int32(value: number): this {
    const at = this.#claim(4);
    this.#buffer.writeInt32BE(value | 0, at);
    return this;
  }

  int64(value: bigint): this {
    const at = this.#claim(8);
    this.#buffer.writeBigInt64BE(value, at);
    return this;
  }

  bytes(content: Uint8Array | string, length = Buffer.byteLength(content)): this {
    const at = this.#claim(length);
    if (typeof content === 'string') this.#buffer.write(content, at);
    else this.#buffer.set(content, at);
    return this;
  }

  /** A zero byte ends it, so none may be inside. */
  text(text: string): this {
    return this.bytes(text.replaceAll('\0', '\ufffd')).letter('\0');
  }

  /** After its length, which is -1 for NULL. */
  value(content: Uint8Array | string | null): this {
    if (content === null) return this.int32(-1);
    const length = Buffer.byteLength(content);
    return this.int32(length).bytes(content, length);
  }

  take(): Buffer {
    const taken = this.#buffer.subarray(0, this.length);
    // The socket keeps what it is given, so the next messages go after it.
    this.#buffer = this.#buffer.subarray(this.length);
    if (this.#buffer.length < FIRST_BYTES / 8) this.#buffer = Buffer.allocUnsafe(FIRST_BYTES);
    this.#at = 0;
    this.#open = undefined;
    return taken;
  }
}
