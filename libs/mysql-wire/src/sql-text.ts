import { isUtf8 } from 'node:buffer';

const ESCAPED_BYTES = 0xdc00;

function sequenceLength(lead: number): number {
  return lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/**
 * Dumps and drivers put a blob's raw bytes between quotes. A byte that is not UTF-8 becomes a lone surrogate,
 * from which the parser restores it.
 */
export function decodeSql(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const parts: string[] = [];
  let validFrom = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    const length = sequenceLength(bytes[at]);
    if (isUtf8(bytes.subarray(at, at + length))) at += length - 1;
    else {
      parts.push(bytes.toString('utf8', validFrom, at), String.fromCharCode(ESCAPED_BYTES + bytes[at]));
      validFrom = at + 1;
    }
  }
  return parts.join('') + bytes.toString('utf8', validFrom);
}
