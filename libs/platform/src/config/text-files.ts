import { isUtf8 } from 'node:buffer';

/** Editors on Windows save text as UTF-16 or Windows-1252, with CRLF. */
export function decodeText(bytes: Buffer): string {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(marked ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252')).decode(bytes).replace(/\r\n?/g, '\n');
}
