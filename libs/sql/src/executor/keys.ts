import { comparatorFor, type HashKey, hashKeyFor, type Row } from '@rowhouse/values';
import type { Column, Scalar, SortKey } from '../binder/bound.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { JoinKey } from '../planner/physical.ts';
import type { Compiler, Frame } from './compiler.ts';

export type RowComparator = (a: Row, b: Row) => number;

/** Gives `undefined` for a row that matches nothing, because a part that must not be NULL is. */
export type KeyReader = Evaluator<HashKey | undefined>;

/** Their values are JavaScript's own numbers, which hash and compare as they are. */
const NUMBER_KINDS = new Set(['integer', 'double', 'float', 'date', 'datetime', 'timestamp', 'time', 'year', 'enum']);

interface KeyPart {
  readonly read: Evaluator<HashKey>;
  readonly matchesNull: boolean;
}

function joinParts(parts: readonly KeyPart[]): KeyReader {
  if (parts.length === 1) {
    const [{ read, matchesNull }] = parts;
    return matchesNull ? read : (row) => read(row) ?? undefined;
  }
  return (row) => {
    let key = '';
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at].read(row);
      if (part === null && !parts[at].matchesNull) return undefined;
      // Text is led by its length, so no value can pass for a separator.
      key += typeof part === 'string' ? `${part.length}:${part}` : `${part},`;
    }
    return key;
  };
}

function partOf(scalar: Scalar, matchesNull: boolean, frame: Frame, compiler: Compiler): KeyPart {
  const evaluate = compiler.scalar(scalar, frame);
  const hash = hashKeyFor(scalar.type);
  if (NUMBER_KINDS.has(scalar.type.kind)) return { read: evaluate as Evaluator<HashKey>, matchesNull };
  return { read: (row) => hash(evaluate(row)), matchesNull };
}

/** A Map key that is the same for rows whose scalars compare as equal. */
export function compileKey(
  scalars: readonly Scalar[],
  matchesNull: boolean,
  frame: Frame,
  compiler: Compiler,
): KeyReader {
  return joinParts(scalars.map((scalar) => partOf(scalar, matchesNull, frame, compiler)));
}

/** Two numbers below this make one small integer, which a Map hashes fastest. */
const SMALL_ID = 2 ** 15;
/** More than a Map can hold. */
const ANY_ID = 2 ** 25;

/** `isOpen` false: numbers no new value, and gives `undefined` for a row that has one. */
export type KeyNumberer = (row: Row, isOpen: boolean) => HashKey | undefined;

function numberIn(ids: Map<HashKey, number>, value: HashKey, isOpen: boolean): number | undefined {
  let id = ids.get(value);
  if (id === undefined && isOpen) {
    id = ids.size;
    ids.set(value, id);
  }
  return id;
}

/**
 * Keys like `compileKey`'s, but valid only among the rows that one numberer saw. It numbers each part's values and
 * combines the numbers, which is several times quicker than building and hashing a string for each row.
 */
export function compileKeyNumberer(scalars: readonly Scalar[], frame: Frame, compiler: Compiler): () => KeyNumberer {
  const [first, ...rest] = scalars.map((scalar) => partOf(scalar, true, frame, compiler).read);
  if (rest.length === 0) return () => first;
  return () => {
    const stages = rest.map((read) => ({ read, earlier: new Map<HashKey, number>(), own: new Map<HashKey, number>() }));
    return (row, isOpen) => {
      let key = first(row);
      for (let at = 0; at < stages.length; at++) {
        const { read, earlier, own } = stages[at];
        const a = numberIn(earlier, key, isOpen);
        const b = numberIn(own, read(row), isOpen);
        if (a === undefined || b === undefined) return undefined;
        key = a < SMALL_ID && b < SMALL_ID ? a * SMALL_ID + b : -(a * ANY_ID + b);
      }
      return key;
    };
  };
}

export function compileJoinKey(
  keys: readonly JoinKey[],
  side: 'outer' | 'inner',
  frame: Frame,
  compiler: Compiler,
): KeyReader {
  return joinParts(keys.map((key) => partOf(key[side], key.matchesNull, frame, compiler)));
}

export function rowComparator(keys: readonly SortKey[], layout: readonly Column[]): RowComparator {
  const terms = keys.map(({ key, descending }) => ({
    at: layout.indexOf(key),
    sign: descending ? -1 : 1,
    compare: comparatorFor(key.type),
  }));
  return (a, b) => {
    for (let term = 0; term < terms.length; term++) {
      const { at, sign, compare } = terms[term];
      const x = a[at];
      const y = b[at];
      if (x === y) continue;
      // Whatever their type, plain numbers order as numbers, and this spares a call.
      const order = typeof x === 'number' && typeof y === 'number' ? (x < y ? -1 : 1) : compare(x, y);
      if (order !== 0) return order < 0 ? -sign : sign;
    }
    return 0;
  };
}

export function equalityComparator(keys: readonly Column[], layout: readonly Column[]): RowComparator {
  return rowComparator(
    keys.map((key) => ({ key, descending: false })),
    layout,
  );
}
