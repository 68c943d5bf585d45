import type { Literal } from '../ast/index.ts';
import type { Parser } from '../parser.ts';

const INTRODUCER =
  /^_(binary|ascii|utf8(mb[34])?|utf16(le)?|utf32|ucs2|latin[1257]|cp\d{3,4}|big5|gb(k|2312|18030)|[su]jis|euc(kr|jpms)|koi8[ru]|greek|hebrew|tis620)$/;

/** Bytes that were not UTF-8 arrive as the lone surrogates U+DC80 to U+DCFF. */
function bytesOf(text: string): Uint8Array {
  if (text.isWellFormed()) return new TextEncoder().encode(text);
  const bytes = Buffer.allocUnsafe(text.length * 3);
  let length = 0;
  for (const character of text) {
    const code = character.charCodeAt(0);
    if (code < 0x80 || (code >= 0xdc80 && code <= 0xdcff)) bytes[length++] = code & 0xff;
    else length += bytes.write(character, length);
  }
  return new Uint8Array(bytes.subarray(0, length));
}

function stringLiteral(parser: Parser, charset?: string): Literal {
  let value = parser.string();
  while (parser.token.type === 'string') value += parser.advance().value;
  if (charset === 'binary') return { kind: 'bytes', value: bytesOf(value), form: 'string' };
  if (!value.isWellFormed()) return { kind: 'bytes', value: bytesOf(value), form: 'string', charset };
  return charset ? { kind: 'string', value, charset } : { kind: 'string', value };
}

function digitsLiteral(parser: Parser, charset?: string): Literal {
  const { type, value: digits } = parser.advance();
  const form = type === 'hex' ? 'hex' : 'bit';
  const length = Math.ceil(digits.length / (form === 'hex' ? 2 : 8));
  const hex = form === 'hex' || digits === '' ? digits : BigInt(`0b${digits}`).toString(16);
  const value = new Uint8Array(Buffer.from(hex.padStart(length * 2, '0'), 'hex'));
  return charset === 'binary' ? { kind: 'bytes', value, form: 'string' } : { kind: 'bytes', value, form, charset };
}

export function acceptLiteral(parser: Parser): Literal | undefined {
  const { type, value } = parser.token;
  switch (type) {
    case 'integer':
    case 'decimal':
    case 'float':
      parser.advance();
      return { kind: 'number', text: value, form: type };
    case 'string':
      return stringLiteral(parser);
    case 'hex':
    case 'bit':
      return digitsLiteral(parser);
    case 'word':
      return acceptWordLiteral(parser);
    default:
      return undefined;
  }
}

function acceptWordLiteral(parser: Parser): Literal | undefined {
  const { key, end } = parser.token;
  switch (key) {
    case 'null':
      parser.advance();
      return { kind: 'null' };
    case 'true':
    case 'false':
      parser.advance();
      return { kind: 'boolean', value: key === 'true' };
    case 'date':
    case 'time':
    case 'timestamp':
      if (parser.peek().type !== 'string') return undefined;
      parser.advance();
      return { kind: 'temporal', type: key, text: parser.string() };
    case 'n':
      if (parser.peek().type !== 'string' || parser.peek().start !== end) return undefined;
      parser.advance();
      return stringLiteral(parser, 'utf8mb3');
  }
  if (key[0] !== '_' || !INTRODUCER.test(key)) return undefined;
  const { type } = parser.peek();
  if (type !== 'string' && type !== 'hex' && type !== 'bit') return undefined;
  parser.advance();
  const charset = key === '_utf8' ? 'utf8mb3' : key.slice(1);
  return type === 'string' ? stringLiteral(parser, charset) : digitsLiteral(parser, charset);
}
