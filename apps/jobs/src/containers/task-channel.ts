import type { Readable, Writable } from 'node:stream';
import { reviveFailure, type Task } from '@rowhouse/platform/workers';
import { type FromContainer, receive, send } from './messages.ts';

const isGauge = (value: unknown): boolean => value instanceof Float64Array && value.buffer instanceof SharedArrayBuffer;

/** The runner's end of the input and output of `main.ts`. It carries one task at a time. */
export class TaskChannel {
  readonly #input: Writable;
  #onMessage: ((message: FromContainer) => void) | undefined;

  constructor(input: Writable, output: Readable) {
    this.#input = input;
    receive<FromContainer>(output, (message) => this.#onMessage?.(message));
  }

  /** Never settles if the other end dies. */
  run<I, O>({ module, name }: Task<I, O>, input: I): Promise<O> {
    const fields = input as Record<string, Float64Array>;
    const gauges = Object.keys(fields).filter((field) => isGauge(fields[field]));
    return new Promise((resolve, reject) => {
      this.#onMessage = (message) => {
        if (message.kind === 'gauge') fields[message.name].set(message.values);
        else if (message.kind === 'done') resolve(message.output as O);
        else reject(reviveFailure(message.error));
      };
      send(this.#input, { module, name, input, gauges });
    });
  }
}
