import type { MessageReader } from '../message-reader.ts';
import { MessageWriter } from '../message-writer.ts';

/** Converts between a type's binary form and its text, which is all that the dialect knows. */
export interface BinaryFormat {
  /** In bytes, for a type whose values all have the same. */
  readonly size?: number;
  encode(text: string): Uint8Array;
  decode(reader: MessageReader): string;
}

const idle: MessageWriter[] = [];

export function built(write: (writer: MessageWriter) => unknown): Uint8Array {
  const writer = idle.pop() ?? new MessageWriter();
  write(writer);
  idle.push(writer);
  return writer.take();
}
