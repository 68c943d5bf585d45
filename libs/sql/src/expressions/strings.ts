import {
  bitBytes,
  bufferOf,
  collationOf,
  decodeText,
  encodeText,
  findCharset,
  formatDatetime,
  type Integer,
  isBinary,
  isText,
  LOB_BYTES,
  type LobSize,
  type SqlType,
} from '@rowhouse/values';
import { paddingFormatter, zeroFillWidth } from '../source/zero-fill.ts';
import type { EvaluationContext } from './context.ts';
import type { Operand } from './expression.ts';
import { identity, type Reader } from './reader.ts';
import { sessionZone, toLocalTime } from './time-zone.ts';

const MAX_VARCHAR = 16_383;
const INTEGER_WIDTHS = { 8: 4, 16: 6, 24: 9, 32: 11, 64: 20 } as const;
const LOB_SIZES: readonly LobSize[] = ['normal', 'medium'];

export function holdsBytes(type: SqlType): boolean {
  return isBinary(type) || type.kind === 'geometry' || type.kind === 'vector';
}

/** Whether MySQL takes the type for a string when it compares or combines values. */
export function isStringLike(type: SqlType): boolean {
  return 'collation' in type || holdsBytes(type);
}

export function charsetOf(type: SqlType): string {
  if ('collation' in type) return collationOf(type.collation).charset;
  return holdsBytes(type) || type.kind === 'bit' ? 'binary' : 'utf8mb4';
}

/** Bytes are read as text in `charset`. */
export function textReader(type: SqlType, context: EvaluationContext, charset = 'utf8mb4'): Reader<string> {
  if (isText(type)) return identity;
  if (holdsBytes(type)) return (value) => decodeText(value as Uint8Array, charset);
  if (type.kind === 'bit') return (value) => decodeText(bitBytes(value as Integer, type.width), charset);
  if (type.kind !== 'timestamp') return paddingFormatter(type);
  return (value) => formatDatetime(toLocalTime(value as Integer, sessionZone(context)), type.precision);
}

/** Text gives its bytes in its own character set. */
export function bytesReader(type: SqlType, context: EvaluationContext): Reader<Uint8Array> {
  if (holdsBytes(type)) return identity;
  if (type.kind === 'bit') return (value) => bitBytes(value as Integer, type.width);
  const read = textReader(type, context);
  const charset = charsetOf(type);
  return (value) => encodeText(read(value), charset);
}

/** String functions see a binary string as text with one character for each byte, so one body serves both. */
export function stringReader(type: SqlType, collation: string, context: EvaluationContext): Reader<string> {
  if (collation !== 'binary') return textReader(type, context, collationOf(collation).charset);
  const read = bytesReader(type, context);
  return (value) => bufferOf(read(value)).toString('latin1');
}

/** Undoes `stringReader` for a binary string. */
export function bytesOfString(text: string): Uint8Array {
  return Buffer.from(text, 'latin1');
}

/** The most characters that a value takes as a string. */
export function displayLength({ type, constant }: Operand): number {
  switch (type.kind) {
    case 'null':
      return 0;
    case 'integer':
      return constant === undefined
        ? Math.max(INTEGER_WIDTHS[type.bits], zeroFillWidth(type) ?? 0)
        : String(constant).length;
    case 'decimal':
      return type.precision + 2;
    case 'float':
    case 'double':
      return 34;
    case 'bit':
      return Math.ceil(type.width / 8);
    case 'year':
      return 4;
    case 'date':
      return 10;
    case 'time':
    case 'datetime':
    case 'timestamp':
      return (type.kind === 'time' ? 10 : 19) + (type.precision && type.precision + 1);
    case 'enum':
      return type.members.reduce((longest, member) => Math.max(longest, member.length), 0);
    case 'set':
      return type.members.join().length;
    case 'text':
    case 'blob':
      return LOB_BYTES[type.size];
    default:
      return 'length' in type ? type.length : LOB_BYTES.long;
  }
}

/** The smallest type for strings of up to `length` characters. The collation `binary` gives a binary type. */
export function stringType(length: number, collation: string): SqlType {
  if (length <= MAX_VARCHAR) {
    return collation === 'binary' ? { kind: 'varbinary', length } : { kind: 'varchar', length, collation };
  }
  const size = LOB_SIZES.find((candidate) => length <= LOB_BYTES[candidate]) ?? 'long';
  return collation === 'binary' ? { kind: 'blob', size } : { kind: 'text', size, collation };
}

export function maxBytesPerCharacter(type: SqlType): number {
  return 'collation' in type ? (findCharset(charsetOf(type))?.maxBytes ?? 4) : 1;
}

/** Only spaces: SQL does not trim tabs or line breaks. */
export function trimEndSpaces(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 0x20) end--;
  return end === text.length ? text : text.slice(0, end);
}
