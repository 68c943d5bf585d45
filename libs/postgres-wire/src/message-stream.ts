import { ByteStream, SIGN_IN_BYTES } from '@rowhouse/wire';
import { MessageReader, ProtocolViolation } from './message-reader.ts';
import { MessageWriter } from './message-writer.ts';

export interface Message {
  readonly type: string;
  readonly body: MessageReader;
}

/** Frames a socket into messages. */
export class MessageStream extends ByteStream {
  readonly writer: MessageWriter = new MessageWriter();
  maxMessageBytes: number = SIGN_IN_BYTES;

  /** The messages that open a connection have no type. */
  async readBody(): Promise<MessageReader> {
    if (this.available < 4) await this.waitFor(4);
    const length = this.take(4).readUInt32BE() - 4;
    if (length < 0 || length > this.maxMessageBytes)
      throw new ProtocolViolation(`invalid message length: at most ${this.maxMessageBytes} bytes may be sent at once`);
    if (this.available < length) await this.waitFor(length);
    return new MessageReader(this.take(length));
  }

  async read(): Promise<Message> {
    if (this.available < 1) await this.waitFor(1);
    const type = this.take(1).toString('latin1');
    return { type, body: await this.readBody() };
  }

  /** Sends the finished messages. Gives a promise when the client is reading more slowly than we write. */
  flush(): Promise<void> | undefined {
    return this.write(this.writer.take());
  }
}
