import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';
import type { FromWorker, ToWorker } from '@rowhouse/platform/workers';

export interface ToContainer extends ToWorker {
  /** The fields of the input that are shared memory, in which the task shows its progress. */
  readonly gauges: readonly string[];
}

export type FromContainer = FromWorker | { readonly kind: 'gauge'; readonly name: string; readonly values: number[] };

/** Other lines are passed over: dockerode writes the end of its own request to a container's input. */
const MARK = 'rowhouse:';

/** A line each, holding whatever a worker thread could be sent. */
export function send(stream: Writable, message: ToContainer | FromContainer): void {
  stream.write(`\n${MARK}${serialize(message).toString('base64')}\n`);
}

export function receive<Message>(input: Readable, onMessage: (message: Message) => void): void {
  createInterface({ input }).on('line', (line) => {
    if (line.startsWith(MARK)) onMessage(deserialize(Buffer.from(line.slice(MARK.length), 'base64')));
  });
}
