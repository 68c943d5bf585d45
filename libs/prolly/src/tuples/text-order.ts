import { type Collation, UnorderedCollationError } from '@rowhouse/values';

const REPLACEMENT_CHARACTER = 0xfffd;

/** A character's code point times 8, plus its length in bytes. A broken byte, as a prefix index leaves, is one U+FFFD. */
function readCharacter(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead * 8 + 1;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || at + length > end) return REPLACEMENT_CHARACTER * 8 + 1;
  let point = lead & (0x7f >> length);
  for (let i = 1; i < length; i++) {
    if ((bytes[at + i] & 0xc0) !== 0x80) return REPLACEMENT_CHARACTER * 8 + 1;
    point = (point << 6) | (bytes[at + i] & 0x3f);
  }
  return Math.min(point, 0x10ffff) * 8 + length;
}

/** Orders UTF-8 text by a collation without decoding it into strings. */
export class TextOrder {
  static readonly #byName = new Map<string, TextOrder>();
  readonly #collation: Collation;
  /** For each code point of the first plane, its rank plus 1; 0 until first needed. */
  #ranks: Int32Array | undefined;

  private constructor(collation: Collation) {
    this.#collation = collation;
  }

  static of(collation: Collation): TextOrder {
    const order = TextOrder.#byName.get(collation.name) ?? new TextOrder(collation);
    if (collation.ordered) TextOrder.#byName.set(collation.name, order);
    return order;
  }

  compare(a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number): number {
    const shortest = Math.min(aEnd - aStart, bEnd - bStart);
    let same = 0;
    while (same < shortest && a[aStart + same] === b[bStart + same]) same++;
    if (same === shortest) return aEnd - aStart - (bEnd - bStart);
    while (same > 0 && ((a[aStart + same] & 0xc0) === 0x80 || (b[bStart + same] & 0xc0) === 0x80)) same--;
    let i = aStart + same;
    let j = bStart + same;
    while (i < aEnd && j < bEnd) {
      const x = readCharacter(a, i, aEnd);
      const y = readCharacter(b, j, bEnd);
      const sign = x === y ? 0 : this.#rank(x >> 3) - this.#rank(y >> 3);
      if (sign !== 0) return sign;
      i += x & 7;
      j += y & 7;
    }
    return aEnd - i - (bEnd - j);
  }

  /** The first characters' ranks as the digits of one number. A rank too large for a digit ends it. */
  leadingRanks(bytes: Uint8Array, start: number, end: number): number {
    const base = this.#collation.binary ? 129 : 2 ** 17;
    let number = 0;
    for (
      let at = start, weight = this.#collation.binary ? base ** 6 : base ** 2;
      at < end && weight >= 1;
      weight /= base
    ) {
      const character = readCharacter(bytes, at, end);
      const digit = Math.min(this.#rank(character >> 3) + 1, base - 1);
      number += digit * weight;
      if (digit === base - 1) break;
      at += character & 7;
    }
    return number;
  }

  /** Equal for texts that compare as equal. */
  digest(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0;
    for (let at = start; at < end; ) {
      const character = readCharacter(bytes, at, end);
      hash = Math.imul(hash ^ this.#rank(character >> 3), 0x01000193);
      at += character & 7;
    }
    return hash;
  }

  #rank(point: number): number {
    const collation = this.#collation;
    if (collation.binary) return point;
    if (!collation.ordered) throw new UnorderedCollationError(collation.name);
    this.#ranks ??= new Int32Array(0x10000);
    const known = point < 0x10000 ? this.#ranks[point] : 0;
    if (known > 0) return known - 1;
    const rank = collation.key(String.fromCodePoint(point)).codePointAt(0) as number;
    if (point < 0x10000) this.#ranks[point] = rank + 1;
    return rank;
  }
}
