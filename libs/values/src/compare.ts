import { bufferOf } from './charset.ts';
import { collationOf } from './collation.ts';
import type { Decimal } from './decimal.ts';
import type { Json } from './json.ts';
import { storedJsonText } from './json-text.ts';
import { isBinary, isText, type SqlType } from './types.ts';
import type { Value } from './value.ts';

export type Comparator = (a: Value, b: Value) => number;

/** A primitive, so a Map compares it by value. */
export type HashKey = null | number | bigint | string;

function holdsBytes(type: SqlType): boolean {
  return isBinary(type) || type.kind === 'geometry' || type.kind === 'vector';
}

function orderNulls(a: Value, b: Value): number {
  return a === b ? 0 : a === null ? -1 : 1;
}

const compareNumbers: Comparator = (a, b) => (a === null || b === null ? orderNulls(a, b) : a < b ? -1 : a > b ? 1 : 0);

const compareDecimals: Comparator = (a, b) =>
  a === null || b === null ? orderNulls(a, b) : (a as Decimal).compare(b as Decimal);

const compareDocuments: Comparator = (a, b) =>
  a === null || b === null ? orderNulls(a, b) : (a as Json).compare(b as Json);

const compareBytes: Comparator = (a, b) =>
  a === null || b === null ? orderNulls(a, b) : Buffer.compare(a as Uint8Array, b as Uint8Array);

/** Orders two values of one type, NULL first. Only the result's sign has meaning. Enums and sets order by number. */
export function comparatorFor(type: SqlType): Comparator {
  if (isText(type)) {
    const { compare } = collationOf(type.collation);
    return (a, b) => (a === null || b === null ? orderNulls(a, b) : compare(a as string, b as string));
  }
  if (type.kind === 'decimal') return compareDecimals;
  if (type.kind === 'json') return compareDocuments;
  return holdsBytes(type) ? compareBytes : compareNumbers;
}

const ownKey = (value: Value): HashKey => value as HashKey;

/** Numbers of up to 15 digits all have distinct doubles. */
function isShort({ coefficient }: Decimal): boolean {
  return coefficient < 1e15 && coefficient > -1e15;
}

function decimalKey(value: Decimal, scale: number): HashKey {
  // A quotient carries more digits than its type shows. As in MySQL, they do not set it apart in a group.
  const shown = value.scale > scale ? value.rescale(scale) : value;
  if (isShort(shown)) return shown.toNumber();
  const normal = shown.normalize();
  return isShort(normal) ? normal.toNumber() : normal.toString();
}

/** Two values of the type have the same key in a Map exactly when they compare as equal. */
export function hashKeyFor(type: SqlType): (value: Value) => HashKey {
  if (isText(type)) {
    const { binary, key } = collationOf(type.collation);
    return binary ? ownKey : (value) => (value === null ? null : key(value as string));
  }
  if (type.kind === 'decimal') return (value) => (value === null ? null : decimalKey(value as Decimal, type.scale));
  if (type.kind === 'json') return (value) => (value === null ? null : storedJsonText((value as Json).node));
  if (holdsBytes(type)) return (value) => (value === null ? null : bufferOf(value as Uint8Array).toString('latin1'));
  return ownKey;
}

/** Whether two values of one type would be stored alike. Unlike a comparison, it tells `a` from `A`. */
export function isSameValue(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a === null || b === null || typeof a !== 'object' || typeof b !== 'object') return false;
  if (a instanceof Uint8Array) return compareBytes(a, b) === 0;
  return 'scale' in a ? compareDecimals(a, b) === 0 : a.toStored() === (b as Json).toStored();
}
