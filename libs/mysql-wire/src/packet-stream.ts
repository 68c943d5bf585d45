import type { Socket } from 'node:net';
import { MAX_PACKET_PAYLOAD } from './constants.ts';
import { PacketWriter } from './packet-writer.ts';
import { ProtocolError } from './payload-reader.ts';

/** How far a client may send ahead of the command being served, before its socket is paused. */
const READ_AHEAD_BYTES = 1024 * 1024;

export class ConnectionClosed extends Error {
  constructor() {
    super('The client closed the connection');
  }
}

/** Frames a socket into packets. */
export class PacketStream {
  readonly writer: PacketWriter = new PacketWriter();
  maxPayloadBytes: number;
  #socket: Socket;
  #received: Buffer[] = [];
  #receivedBytes = 0;
  #wake: (() => void) | undefined;
  #closed = false;
  readonly #onClose: () => void;

  constructor(socket: Socket, maxPayloadBytes: number, onClose: () => void) {
    this.#socket = socket;
    this.maxPayloadBytes = maxPayloadBytes;
    this.#onClose = onClose;
    this.#listen();
  }

  readonly #onData = (chunk: Buffer): void => {
    this.#received.push(chunk);
    this.#receivedBytes += chunk.length;
    if (this.#receivedBytes > READ_AHEAD_BYTES) this.#socket.pause();
    this.#wake?.();
  };

  #listen(): void {
    this.#socket.on('data', this.#onData);
    this.#socket.on('drain', () => this.#wake?.());
    // An error is always followed by `close`, and tells the server nothing more.
    this.#socket.on('error', () => {});
    this.#socket.on('close', () => {
      this.#closed = true;
      this.#onClose();
      this.#wake?.();
    });
  }

  /** Continues on a socket that wraps the present one. Bytes read ahead belong to the wrapper. */
  upgrade(wrap: (socket: Socket) => Socket): void {
    this.#socket.off('data', this.#onData).pause();
    if (this.#receivedBytes > 0) this.#socket.unshift(this.#takeBytes(this.#receivedBytes));
    this.#socket = wrap(this.#socket);
    this.#listen();
  }

  #nextEvent(): Promise<void> {
    if (this.#closed) return Promise.reject(new ConnectionClosed());
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #takeBytes(length: number): Buffer {
    if (length === 0) return Buffer.alloc(0);
    if (this.#received[0].length < length) this.#received = [Buffer.concat(this.#received)];
    const [first] = this.#received;
    if (first.length === length) this.#received.shift();
    else this.#received[0] = first.subarray(length);
    this.#receivedBytes -= length;
    return first.subarray(0, length);
  }

  async #waitForBytes(length: number): Promise<void> {
    while (this.#receivedBytes < length) {
      this.#socket.resume();
      await this.#nextEvent();
    }
  }

  /** The next whole payload. */
  async read(): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let total = 0; ; ) {
      if (this.#receivedBytes < 4) await this.#waitForBytes(4);
      const header = this.#takeBytes(4);
      const length = header.readUIntLE(0, 3);
      this.writer.sequence = header[3] + 1;
      total += length;
      if (total > this.maxPayloadBytes) {
        throw new ProtocolError(1153, "Got a packet bigger than 'max_allowed_packet' bytes");
      }
      if (this.#receivedBytes < length) await this.#waitForBytes(length);
      parts.push(this.#takeBytes(length));
      if (length < MAX_PACKET_PAYLOAD) return parts.length === 1 ? parts[0] : Buffer.concat(parts);
    }
  }

  /** Sends the finished packets. Gives a promise when the client is reading more slowly than we write. */
  flush(): Promise<void> | undefined {
    const bytes = this.writer.take();
    if (bytes.length === 0 || this.#closed || this.#socket.write(bytes)) return undefined;
    return this.#drained();
  }

  async #drained(): Promise<void> {
    while (!this.#closed && this.#socket.writableNeedDrain) await this.#nextEvent();
  }

  /** Sends what is finished, then closes. */
  end(): void {
    const socket = this.#socket;
    if (this.#closed) return;
    // Reading on lets the last packet arrive: closing with unread input resets the connection.
    socket.off('data', this.#onData).resume().end(this.writer.take());
    setTimeout(() => socket.destroy(), 1000).unref();
  }

  destroy(): void {
    this.#socket.destroy();
  }
}
