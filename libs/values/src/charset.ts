export interface Charset {
  readonly name: string;
  readonly description: string;
  readonly defaultCollation: string;
  readonly maxBytes: number;
}

export const CHARSETS: readonly Charset[] = [
  { name: 'ascii', description: 'US ASCII', defaultCollation: 'ascii_general_ci', maxBytes: 1 },
  { name: 'binary', description: 'Binary pseudo charset', defaultCollation: 'binary', maxBytes: 1 },
  { name: 'latin1', description: 'cp1252 West European', defaultCollation: 'latin1_swedish_ci', maxBytes: 1 },
  { name: 'utf16', description: 'UTF-16 Unicode', defaultCollation: 'utf16_general_ci', maxBytes: 4 },
  { name: 'utf32', description: 'UTF-32 Unicode', defaultCollation: 'utf32_general_ci', maxBytes: 4 },
  { name: 'utf8mb3', description: 'UTF-8 Unicode', defaultCollation: 'utf8mb3_general_ci', maxBytes: 3 },
  { name: 'utf8mb4', description: 'UTF-8 Unicode', defaultCollation: 'utf8mb4_0900_ai_ci', maxBytes: 4 },
];

export function findCharset(name: string): Charset | undefined {
  const lower = name.toLowerCase();
  const wanted = lower === 'utf8' ? 'utf8mb3' : lower;
  return CHARSETS.find((charset) => charset.name === wanted);
}

/** MySQL's latin1 is Windows-1252, whose bytes 80 to 9F differ from ISO 8859-1. */
const LATIN1_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';
const LATIN1_REMAPPED = new RegExp(`[${LATIN1_HIGH}]`, 'g');

const FOREIGN_CHARACTERS: Readonly<Record<string, RegExp>> = {
  ascii: /\P{ASCII}/gu,
  latin1: new RegExp(`[^\\p{ASCII}\\xA0-\\xFF${LATIN1_HIGH}]`, 'gu'),
  utf8mb3: /[\u{10000}-\u{10FFFF}]/gu,
};

/** Puts `?` for each character that the character set lacks. */
export function restrictText(text: string, charset: string): string {
  const foreign = FOREIGN_CHARACTERS[charset];
  return foreign ? text.replace(foreign, '?') : text;
}

/** A Buffer over the same memory. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function encodeText(input: string, charset = 'utf8mb4'): Uint8Array {
  const text = restrictText(input, charset);
  switch (charset) {
    case 'latin1':
      return Buffer.from(
        text.replace(LATIN1_REMAPPED, (character) => String.fromCharCode(0x80 + LATIN1_HIGH.indexOf(character))),
        'latin1',
      );
    case 'utf16':
      return Buffer.from(text, 'utf16le').swap16();
    case 'utf32':
      return Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0) ?? 0).buffer).swap32();
    default:
      return Buffer.from(text);
  }
}

function paddedCopy(bytes: Uint8Array, unit: number): Buffer {
  const copy = Buffer.alloc(Math.ceil(bytes.length / unit) * unit);
  copy.set(bytes, copy.length - bytes.length);
  return copy;
}

/** Bytes that mean nothing in the character set become U+FFFD. */
export function decodeText(bytes: Uint8Array, charset = 'utf8mb4'): string {
  switch (charset) {
    case 'latin1':
      return bufferOf(bytes)
        .toString('latin1')
        .replace(/[\x80-\x9F]/g, (character) => LATIN1_HIGH[character.charCodeAt(0) - 0x80]);
    case 'utf16':
      return paddedCopy(bytes, 2).swap16().toString('utf16le').toWellFormed();
    case 'utf32': {
      const points = new Uint32Array(paddedCopy(bytes, 4).swap32().buffer);
      return Array.from(points, (point) => (point > 0x10ffff ? '\uFFFD' : String.fromCodePoint(point)))
        .join('')
        .toWellFormed();
    }
    default:
      return bufferOf(bytes).toString();
  }
}

const SURROGATE = /[\uD800-\uDFFF]/;

/** Whether each UTF-16 unit is a whole character, so that JavaScript's positions are SQL's. */
export function isSingleUnit(text: string): boolean {
  return !SURROGATE.test(text);
}

export function characterCount(text: string): number {
  if (isSingleUnit(text)) return text.length;
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** Like `slice`, but counting characters. Neither position may be negative. */
export function sliceCharacters(text: string, start: number, end = Number.POSITIVE_INFINITY): string {
  if (isSingleUnit(text)) return text.slice(start, end);
  const from = skipCharacters(text, 0, start);
  return text.slice(from, skipCharacters(text, from, end - start));
}

function skipCharacters(text: string, from: number, count: number): number {
  let at = from;
  for (let left = count; left > 0 && at < text.length; left--) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return at;
}
