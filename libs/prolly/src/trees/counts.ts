import { corruptMessage } from '../messages/message-reader.ts';

/** Each child's number of entries, as its difference from the one before, in zigzag LEB128. */
export function encodeCounts(counts: readonly number[]): Uint8Array {
  const bytes = Buffer.allocUnsafe(8 * counts.length);
  let length = 0;
  let previous = 0;
  for (const count of counts) {
    let rest = count >= previous ? 2 * (count - previous) : 2 * (previous - count) - 1;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[length++] = (rest % 128) | 128;
    bytes[length++] = rest;
    previous = count;
  }
  return bytes.subarray(0, length);
}

/** The number of entries before each child, then the total. */
export function decodeRunningCounts(bytes: Uint8Array, start: number, end: number, children: number): number[] {
  const running = [0];
  let at = start;
  let count = 0;
  for (let child = 0; child < children; child++) {
    let zigzag = 0;
    for (let weight = 1, more = true; more; weight *= 128) {
      if (at >= end) throw corruptMessage('a tree node has fewer counts than children');
      zigzag += (bytes[at] & 127) * weight;
      more = bytes[at++] >= 128;
    }
    count += zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    running.push(running[child] + count);
  }
  return running;
}
