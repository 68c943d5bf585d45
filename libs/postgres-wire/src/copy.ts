import { ProtocolViolation, WireError } from './message-reader.ts';
import type { MessageStream } from './message-stream.ts';

function writeCopyStart(stream: MessageStream, type: 'G' | 'H', columns: number): void {
  stream.writer.begin(type).letter('\0').int16(columns);
  for (let at = 0; at < columns; at++) stream.writer.int16(0);
  stream.writer.end();
}

/** The data of COPY FROM STDIN. What is left of it after an error is passed over with the next commands. */
export async function* receiveCopy(stream: MessageStream, columns: number): AsyncGenerator<Uint8Array> {
  writeCopyStart(stream, 'G', columns);
  void stream.flush();
  for (;;) {
    const { type, body } = await stream.read();
    if (type === 'c') return;
    if (type === 'd') yield body.bytes(body.remaining);
    else if (type === 'f') throw new WireError('57014', `COPY from stdin failed: ${body.text()}`);
    else if (type !== 'H' && type !== 'S') throw new ProtocolViolation('unexpected message during COPY from stdin');
  }
}

/** Gives the function that sends the data of COPY TO STDOUT. */
export function sendCopy(stream: MessageStream, columns: number): (data: Uint8Array) => Promise<void> | undefined {
  writeCopyStart(stream, 'H', columns);
  return (data) => {
    stream.writer.begin('d').bytes(data).end();
    return stream.flush();
  };
}
