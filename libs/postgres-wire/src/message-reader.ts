/** A refusal of the protocol's own, under PostgreSQL's SQLSTATE. */
export class WireError extends Error {
  readonly state: string;

  constructor(state: string, message: string) {
    super(message);
    this.state = state;
  }
}

/** The client broke the protocol, so nothing more that it sends can be trusted. It ends the connection. */
export class ProtocolViolation extends WireError {
  constructor(message: string) {
    super('08P01', message);
  }
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function decodeText(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new WireError('22021', 'invalid byte sequence for encoding "UTF8"');
  }
}

/** Reads the fields of one message, or of one binary value. Numbers are big-endian. */
export class MessageReader {
  readonly #bytes: Buffer;
  readonly #tooShort: () => WireError;
  #at = 0;

  constructor(bytes: Buffer, tooShort = (): WireError => new ProtocolViolation('insufficient data left in message')) {
    this.#bytes = bytes;
    this.#tooShort = tooShort;
  }

  get remaining(): number {
    return this.#bytes.length - this.#at;
  }

  bytes(length: number): Buffer {
    if (length < 0 || length > this.remaining) throw this.#tooShort();
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  letter(): string {
    return this.bytes(1).toString('latin1');
  }

  int16(): number {
    return this.bytes(2).readInt16BE();
  }

  int32(): number {
    return this.bytes(4).readInt32BE();
  }

  int64(): bigint {
    return this.bytes(8).readBigInt64BE();
  }

  /** Up to a zero byte. */
  text(): string {
    const bytes = this.bytes(this.#bytes.indexOf(0, this.#at) - this.#at);
    this.#at++;
    return decodeText(bytes);
  }

  /** After its length, which is -1 for NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  /** After its count. */
  list<Item>(item: () => Item): Item[] {
    return Array.from({ length: this.bytes(2).readUInt16BE() }, item);
  }
}
