import { comparatorFor, type HashKey, hashKeyFor, type Row } from '@rowhouse/values';
import type { Column, Scalar, SortKey } from '../binder/bound.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { JoinKey } from '../planner/physical.ts';
import type { Compiler, Frame } from './compiler.ts';

export type RowComparator = (a: Row, b: Row) => number;

/** Gives `undefined` for a row that matches nothing, because a part that must not be NULL is. */
export type KeyReader = Evaluator<HashKey | undefined>;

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

export function compileJoinKey(
  keys: readonly JoinKey[],
  side: 'outer' | 'inner',
  frame: Frame,
  compiler: Compiler,
): KeyReader {
  return joinParts(keys.map((key) => partOf(key[side], key.matchesNull, frame, compiler)));
}

export function rowComparator(keys: readonly SortKey[], layout: readonly Column[]): RowComparator {
  const comparators = keys.map(({ key, descending }): RowComparator => {
    const compare = comparatorFor(key.type);
    const at = layout.indexOf(key);
    return descending ? (a, b) => compare(b[at], a[at]) : (a, b) => compare(a[at], b[at]);
  });
  if (comparators.length === 0) return () => 0;
  return comparators.reduceRight((rest, first) => (a, b) => first(a, b) || rest(a, b));
}

export function equalityComparator(keys: readonly Column[], layout: readonly Column[]): RowComparator {
  return rowComparator(
    keys.map((key) => ({ key, descending: false })),
    layout,
  );
}
