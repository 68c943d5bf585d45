import type { Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';

/** How far a client may send ahead of the command being served, before its socket is paused. */
const READ_AHEAD_BYTES = 1024 * 1024;

export class ConnectionClosed extends Error {
  constructor() {
    super('The client closed the connection');
  }
}

/** A socket that is read in exact lengths. */
export class ByteStream {
  #socket: Socket;
  #received: Buffer[] = [];
  #receivedBytes = 0;
  /** A reader and a writer may both be waiting. */
  readonly #waiting: (() => void)[] = [];
  #closed = false;
  readonly #onClose: () => void;

  constructor(socket: Socket, onClose: () => void) {
    this.#socket = socket;
    this.#onClose = onClose;
    this.#listen();
  }

  readonly #onData = (chunk: Buffer): void => {
    this.#received.push(chunk);
    this.#receivedBytes += chunk.length;
    if (this.#receivedBytes > READ_AHEAD_BYTES) this.#socket.pause();
    this.#wake();
  };

  #listen(): void {
    this.#socket.on('data', this.#onData);
    this.#socket.on('drain', () => this.#wake());
    // An error is always followed by `close`, and tells the server nothing more.
    this.#socket.on('error', () => {});
    this.#socket.on('close', () => {
      this.#closed = true;
      this.#onClose();
      this.#wake();
    });
  }

  /** Continues under TLS. Bytes read ahead belong to its handshake. */
  startTls(secureContext: SecureContext): void {
    this.#socket.off('data', this.#onData).pause();
    if (this.#receivedBytes > 0) this.#socket.unshift(this.take(this.#receivedBytes));
    this.#socket = new TLSSocket(this.#socket, { isServer: true, secureContext });
    this.#listen();
  }

  #nextEvent(): Promise<void> {
    if (this.#closed) return Promise.reject(new ConnectionClosed());
    return new Promise((resolve) => void this.#waiting.push(resolve));
  }

  #wake(): void {
    for (const resume of this.#waiting.splice(0)) resume();
  }

  /** How many bytes can be taken without waiting. */
  get available(): number {
    return this.#receivedBytes;
  }

  /** The byte that `take` would give first, if it has come. */
  get nextByte(): number | undefined {
    return this.#received[0]?.[0];
  }

  take(length: number): Buffer {
    if (length === 0) return Buffer.alloc(0);
    if (this.#received[0].length < length) this.#received = [Buffer.concat(this.#received)];
    const [first] = this.#received;
    if (first.length === length) this.#received.shift();
    else this.#received[0] = first.subarray(length);
    this.#receivedBytes -= length;
    return first.subarray(0, length);
  }

  async waitFor(length: number): Promise<void> {
    while (this.#receivedBytes < length) {
      this.#socket.resume();
      await this.#nextEvent();
    }
  }

  /** Gives a promise when the client is reading more slowly than we write. */
  write(bytes: Uint8Array): Promise<void> | undefined {
    if (bytes.length === 0 || this.#closed || this.#socket.write(bytes)) return undefined;
    return this.#drained();
  }

  async #drained(): Promise<void> {
    while (!this.#closed && this.#socket.writableNeedDrain) await this.#nextEvent();
  }

  end(lastBytes: Uint8Array): void {
    const socket = this.#socket;
    if (this.#closed) return;
    // Reading on lets the last packet arrive: closing with unread input resets the connection.
    socket.off('data', this.#onData).resume().end(lastBytes);
    setTimeout(() => socket.destroy(), 1000).unref();
  }

  destroy(): void {
    this.#socket.destroy();
  }
}
