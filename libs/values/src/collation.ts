import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { CATALOG, CODE_POINT_ORDER } from './collation-catalog.ts';

/**
 * Collations are Dolt's: each code point has one rank, and a proper prefix sorts first.
 * Nothing is padded, expanded or ignored, since the order of stored keys depends on it.
 */
export interface Collation {
  readonly name: string;
  readonly id: number;
  readonly charset: string;
  /** False when the ranks are unknown. Such text can be stored and read, but `compare` and `key` throw. */
  readonly ordered: boolean;
  /** Whether only identical strings are equal. */
  readonly binary: boolean;
  readonly compare: (a: string, b: string) => number;
  /** Equal for equal strings. It has one character for each of the text's, so positions in it carry over. */
  readonly key: (text: string) => string;
}

/** From `first` until the next run, code point `c` has rank `rank + step × (c - first)`. */
type Run = readonly [first: number, rank: number, step: number];

const PLANE = 0x10000;

/** The order of UTF-8 bytes, which JavaScript's `<` breaks for characters beyond U+FFFF. */
export function compareCodePoints(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    const x = a.charCodeAt(at);
    const y = b.charCodeAt(at);
    if (x !== y) return x < 0xd800 || y < 0xd800 ? x - y : (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
  }
  return a.length - b.length;
}

class RankTable {
  private readonly runs: readonly Run[];
  private readonly firstPlane = new Int32Array(PLANE);

  constructor(file: string) {
    const packed = readFileSync(new URL(`../data/collations/${file}.json.gz`, import.meta.url));
    this.runs = (JSON.parse(gunzipSync(packed).toString()) as { runs: Run[] }).runs;
    this.runs.forEach(([first, rank, step], index) => {
      const end = Math.min(this.runs[index + 1]?.[0] ?? PLANE, PLANE);
      for (let point = first; point < end; point++) this.firstPlane[point] = rank + step * (point - first);
    });
  }

  compare(a: string, b: string): number {
    if (a === b) return 0;
    let i = 0;
    let j = 0;
    while (i < a.length && j < b.length) {
      const x = a.codePointAt(i) as number;
      const y = b.codePointAt(j) as number;
      const order = x === y ? 0 : this.rank(x) - this.rank(y);
      if (order !== 0) return order;
      i += x < PLANE ? 1 : 2;
      j += y < PLANE ? 1 : 2;
    }
    return a.length - i - (b.length - j);
  }

  key(text: string): string {
    let key = '';
    for (let at = 0; at < text.length; at++) {
      const point = text.codePointAt(at) as number;
      if (point >= PLANE) at++;
      const rank = this.rank(point);
      // Ranks skip the surrogates, so that each is one character.
      key += rank < 0xd800 ? String.fromCharCode(rank) : String.fromCodePoint(Math.min(rank + 0x800, 0x10ffff));
    }
    return key;
  }

  private rank(point: number): number {
    if (point < PLANE) return this.firstPlane[point];
    let low = 0;
    for (let high = this.runs.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.runs[middle][0] <= point) low = middle;
      else high = middle;
    }
    const [first, rank, step] = this.runs[low];
    return rank + step * (point - first);
  }
}

export class UnorderedCollationError extends Error {
  override readonly name = 'UnorderedCollationError';

  constructor(collation: string) {
    super(`Text in collation ${collation} cannot be compared yet. Change the column to one that SHOW COLLATION lists.`);
  }
}

const tables = new Map<string, RankTable>();

function define(name: string, id: number, ranks: string | undefined): Collation {
  const facts = { name, id, charset: name.split('_')[0], ordered: ranks !== undefined };
  if (ranks === CODE_POINT_ORDER) return { ...facts, binary: true, compare: compareCodePoints, key: (text) => text };
  let table: RankTable | undefined;
  const load = (): RankTable => {
    if (ranks === undefined) throw new UnorderedCollationError(name);
    table = tables.get(ranks) ?? new RankTable(ranks);
    tables.set(ranks, table);
    return table;
  };
  return {
    ...facts,
    binary: false,
    compare: (a, b) => (table ?? load()).compare(a, b),
    key: (text) => (table ?? load()).key(text),
  };
}

/** The collations that can be compared. */
export const COLLATIONS: readonly Collation[] = CATALOG.map(([name, id, ranks]) => define(name, id, ranks));

const byName = new Map(COLLATIONS.map((collation) => [collation.name, collation]));
const byId = new Map(COLLATIONS.map((collation) => [collation.id, collation]));

/** Ignores case, and reads `utf8_` as `utf8mb3_`. */
export function findCollation(name: string): Collation | undefined {
  return byName.get(name) ?? byName.get(name.toLowerCase().replace(/^utf8_/, 'utf8mb3_'));
}

export function collationById(id: number): Collation | undefined {
  return byId.get(id);
}

/** For a name from a stored schema. An unknown one gives a collation that is not `ordered`, with id 0. */
export function collationOf(name: string): Collation {
  return findCollation(name) ?? define(name, 0, undefined);
}
