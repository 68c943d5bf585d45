import { MessageReader, WireError } from '../message-reader.ts';
import { type BinaryFormat, built } from './format.ts';

const MOST_DIMENSIONS = 6;

export function wrongBinaryData(): WireError {
  return new WireError('22P03', 'incorrect binary data format');
}

/** Decodes a value that must use up its bytes. */
export function decodeWhole(format: BinaryFormat, bytes: Buffer): string {
  const reader = new MessageReader(bytes, wrongBinaryData);
  const text = format.decode(reader);
  if (reader.remaining > 0) throw wrongBinaryData();
  return text;
}

/** Reads an array's text, as the server itself printed it. */
function flatten(text: string): { lengths: number[]; elements: (string | null)[] } {
  const lengths: number[] = [];
  const counts: number[] = [];
  const elements: (string | null)[] = [];
  for (const [token, quoted] of text.matchAll(/[{}]|"((?:[^"\\]|\\.)*)"|[^{},]+/gs)) {
    if (token === '}') {
      lengths[counts.length - 1] = counts.pop() as number;
      continue;
    }
    if (counts.length > 0) counts[counts.length - 1]++;
    if (token === '{') counts.push(0);
    else elements.push(quoted?.replace(/\\(.)/gs, '$1') ?? (token === 'NULL' ? null : token));
  }
  return { lengths: elements.length === 0 ? [] : lengths, elements };
}

/** The count of dimensions, whether any element is NULL, their type, each dimension's length and start, the elements. */
export function arrayOf(elementOid: number, element: BinaryFormat): BinaryFormat {
  return {
    encode(text) {
      const { lengths, elements } = flatten(text);
      return built((writer) => {
        writer
          .int32(lengths.length)
          .int32(Number(elements.includes(null)))
          .int32(elementOid);
        for (const length of lengths) writer.int32(length).int32(1);
        for (const value of elements) writer.value(value === null ? null : element.encode(value));
      });
    },
    decode(reader) {
      const dimensions = reader.int32();
      if (dimensions < 0 || dimensions > MOST_DIMENSIONS) throw wrongBinaryData();
      reader.bytes(8);
      const lengths = Array.from({ length: dimensions }, () => reader.bytes(8).readInt32BE());
      if (dimensions === 0 || lengths.includes(0)) return '{}';
      if (lengths.some((length) => length < 0 || length > reader.remaining)) throw wrongBinaryData();
      const level = (depth: number): string => {
        if (depth < dimensions) return `{${Array.from({ length: lengths[depth] }, () => level(depth + 1)).join()}}`;
        const bytes = reader.value();
        return bytes === null ? 'NULL' : `"${decodeWhole(element, bytes).replace(/["\\]/g, '\\$&')}"`;
      };
      return level(0);
    },
  };
}
