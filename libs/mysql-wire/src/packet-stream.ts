import { ByteStream, SIGN_IN_BYTES } from '@rowhouse/wire';
import { MAX_PACKET_PAYLOAD } from './constants.ts';
import { PacketWriter } from './packet-writer.ts';
import { ProtocolError } from './payload-reader.ts';

/** Frames a socket into packets. */
export class PacketStream extends ByteStream {
  readonly writer: PacketWriter = new PacketWriter();
  maxPayloadBytes: number = SIGN_IN_BYTES;

  /** The next whole payload. */
  async read(): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let total = 0; ; ) {
      if (this.available < 4) await this.waitFor(4);
      const header = this.take(4);
      const length = header.readUIntLE(0, 3);
      this.writer.sequence = header[3] + 1;
      total += length;
      if (total > this.maxPayloadBytes) {
        throw new ProtocolError(1153, "Got a packet bigger than 'max_allowed_packet' bytes");
      }
      if (this.available < length) await this.waitFor(length);
      parts.push(this.take(length));
      if (length < MAX_PACKET_PAYLOAD) return parts.length === 1 ? parts[0] : Buffer.concat(parts);
    }
  }

  /** Sends the finished packets. Gives a promise when the client is reading more slowly than we write. */
  flush(): Promise<void> | undefined {
    return this.write(this.writer.take());
  }
}
