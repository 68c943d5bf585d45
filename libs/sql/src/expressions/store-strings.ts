import {
  type BinaryType,
  collationOf,
  encodeText,
  type Integer,
  LOB_BYTES,
  restrictText,
  sliceCharacters,
  type TextType,
  type TypeOfKind,
  toInteger,
} from '@rowhouse/values';
import { hexExcerpt, isFaithful } from './cast.ts';
import type { Operand } from './expression.ts';
import { integerReader, isNumber } from './numbers.ts';
import type { Reader } from './reader.ts';
import type { StoreTarget } from './store-target.ts';
import { bytesReader, textReader, trimEndSpaces } from './strings.ts';

type MemberType = TypeOfKind<'enum' | 'set'>;

function escapedBytes(bytes: Uint8Array): string {
  return hexExcerpt(bytes).replace(/../g, '\\x$&');
}

/** The longest start of `text` that takes at most `limit` bytes. */
export function cutToBytes(text: string, limit: number, charset: string): string {
  if (text.length * 4 <= limit || encodeText(text, charset).length <= limit) return text;
  let fits = 0;
  for (let tooLong = Math.min(text.length, limit + 1); tooLong - fits > 1; ) {
    const middle = (fits + tooLong) >>> 1;
    if (encodeText(sliceCharacters(text, 0, middle), charset).length <= limit) fits = middle;
    else tooLong = middle;
  }
  return sliceCharacters(text, 0, fits);
}

export function storeText(from: Operand, type: TextType, target: StoreTarget): Reader<string> {
  const { charset } = collationOf(type.collation);
  const read = textReader(from.type, target.context, charset);
  const cut =
    type.kind === 'text'
      ? (text: string) => cutToBytes(text, LOB_BYTES[type.size], charset)
      : (text: string) => (text.length <= type.length ? text : sliceCharacters(text, 0, type.length));
  return (value) => {
    const decoded = read(value);
    if (value instanceof Uint8Array && !isFaithful(decoded, value, charset)) {
      const start = encodeText(decoded.slice(0, decoded.indexOf('\uFFFD')), charset).length;
      target.incorrect(1366, 'string', escapedBytes(value.subarray(start)));
    }
    const allowed = charset === 'utf8mb4' ? decoded : restrictText(decoded, charset);
    if (allowed !== decoded) {
      const foreign = [...decoded].find((character) => restrictText(character, charset) !== character);
      target.incorrect(1366, 'string', escapedBytes(encodeText(foreign ?? '')));
    }
    const text = type.kind === 'char' ? trimEndSpaces(allowed) : allowed;
    const kept = cut(text);
    if (kept.length === text.length) return text;
    if (trimEndSpaces(text).length > kept.length) target.tooLong();
    else target.noteTruncated();
    return type.kind === 'char' ? trimEndSpaces(kept) : kept;
  };
}

export function storeBytes(from: Operand, type: BinaryType, target: StoreTarget): Reader<Uint8Array> {
  const read = bytesReader(from.type, target.context);
  const limit = type.kind === 'blob' ? LOB_BYTES[type.size] : type.length;
  return (value) => {
    const bytes = read(value);
    if (bytes.length > limit) target.tooLong();
    return bytes.length > limit || (type.kind === 'binary' && bytes.length < limit)
      ? Buffer.concat([bytes], limit)
      : bytes;
  };
}

/** Gives a member's position, from 1, or 0. */
function memberFinder({ members, collation }: MemberType): (word: string) => number {
  const { ordered, key } = collationOf(collation);
  return (word) => {
    const exact = members.indexOf(word);
    if (exact >= 0 || !ordered) return exact + 1;
    const wanted = key(word);
    return members.findIndex((member) => key(member) === wanted) + 1;
  };
}

/** Text that names no member is tried as a position. */
export function storeEnum(from: Operand, type: MemberType, target: StoreTarget): Reader<number> {
  const find = memberFinder(type);
  const readText = textReader(from.type, target.context);
  const read: Reader<Integer> = isNumber(from.type)
    ? integerReader(from, target.context)
    : (value) => {
        const word = trimEndSpaces(readText(value));
        return find(word) || (/^\d{1,5}$/.test(word) ? Number(word) : 0);
      };
  return (value) => {
    const position = read(value);
    if (position >= 1 && position <= type.members.length) return Number(position);
    // Position 0 is the empty error value, which a copy of an enum may carry.
    if (from.type.kind !== 'enum' || value !== 0) target.truncated();
    return 0;
  };
}

export function storeSet(from: Operand, type: MemberType, target: StoreTarget): Reader<Integer> {
  const find = memberFinder(type);
  const all = 2n ** BigInt(type.members.length) - 1n;
  const fromMask = (mask: bigint): Integer => {
    if (mask < 0n || mask > all) target.truncated();
    return toInteger(mask & all);
  };
  if (isNumber(from.type)) {
    const read = integerReader(from, target.context);
    return (value) => fromMask(BigInt(read(value)));
  }
  const read = textReader(from.type, target.context);
  return (value) => {
    const text = trimEndSpaces(read(value));
    const positions = text === '' ? [] : text.split(',').map(find);
    if (positions.includes(0)) {
      if (/^\d{1,20}$/.test(text)) return fromMask(BigInt(text));
      target.truncated();
    }
    return toInteger(positions.reduce((mask, position) => mask | ((1n << BigInt(position)) >> 1n), 0n));
  };
}
