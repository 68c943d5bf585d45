// Turns key tests into an index's ranges, once their values are known: on each run, and for estimates.
import { type Comparator, collationOf, comparatorFor, isText, type SqlType, type Value } from '@rowhouse/values';
import type { Scalar } from '../binder/bound.ts';
import type { KeyRange } from '../source/index.ts';
import type { KeySearch, KeyTest } from './physical.ts';

/** NULL is the least value. An `undefined` high end is open. */
interface Interval {
  readonly low: Value;
  readonly lowInclusive: boolean;
  readonly high: Value | undefined;
  readonly highInclusive: boolean;
}

/** Gives the function that reads a scalar's present value. */
export type ValueReader = (scalar: Scalar) => () => Value;

const NOT_NULL: Interval = { low: null, lowInclusive: false, high: undefined, highInclusive: true };
const LAST_CODE_POINT = 0x10ffff;

function point(value: Value): Interval {
  return { low: value, lowInclusive: true, high: value, highInclusive: true };
}

function compareLows(a: Interval, b: Interval, compare: Comparator): number {
  return compare(a.low, b.low) || Number(b.lowInclusive) - Number(a.lowInclusive);
}

function compareHighs(a: Interval, b: Interval, compare: Comparator): number {
  if (a.high === undefined || b.high === undefined) return Number(a.high === undefined) - Number(b.high === undefined);
  return compare(a.high, b.high) || Number(a.highInclusive) - Number(b.highInclusive);
}

/** Whether some value is at or after `a`'s start and at or before `b`'s end. */
function startsBeforeEnd(a: Interval, b: Interval, compare: Comparator): boolean {
  if (b.high === undefined) return true;
  const order = compare(a.low, b.high);
  return order < 0 || (order === 0 && a.lowInclusive && b.highInclusive);
}

function union(intervals: Interval[], compare: Comparator): Interval[] {
  const merged: Interval[] = [];
  for (const next of intervals.sort((a, b) => compareLows(a, b, compare))) {
    const last = merged.at(-1);
    if (!last || !startsBeforeEnd(next, last, compare)) merged.push(next);
    else if (compareHighs(next, last, compare) > 0)
      merged[merged.length - 1] = { ...last, high: next.high, highInclusive: next.highInclusive };
  }
  return merged;
}

function intersection(left: readonly Interval[], right: readonly Interval[], compare: Comparator): Interval[] {
  const common: Interval[] = [];
  for (let i = 0, j = 0; i < left.length && j < right.length; ) {
    const start = compareLows(left[i], right[j], compare) > 0 ? left[i] : right[j];
    const end = compareHighs(left[i], right[j], compare) < 0 ? left[i++] : right[j++];
    if (!startsBeforeEnd(start, end, compare)) continue;
    common.push({ low: start.low, lowInclusive: start.lowInclusive, high: end.high, highInclusive: end.highInclusive });
  }
  return common;
}

function comparisonIntervals({ operator, probe }: KeyTest & { kind: 'compare' }, sought: Value): Interval[] {
  if (sought === null && operator === '<=>') return [point(null)];
  const found = probe(sought);
  if (!found) return [];
  const { value, offset } = found;
  if (operator === '=' || operator === '<=>') return offset === 0 ? [point(value)] : [];
  const holdsAtValue = (nearer: boolean) => (offset === 0 ? operator.endsWith('=') : nearer);
  if (operator.startsWith('<'))
    return [{ low: null, lowInclusive: false, high: value, highInclusive: holdsAtValue(offset > 0) }];
  return [{ low: value, lowInclusive: holdsAtValue(offset < 0), high: undefined, highInclusive: true }];
}

/** The text that starts with the pattern's literal prefix. */
function prefixIntervals(pattern: Value, type: SqlType): Interval[] {
  if (pattern === null || !isText(type)) return [];
  const prefix = (pattern as string).split(/[%_\\]/, 1)[0];
  const characters = [...prefix];
  const last = characters.pop();
  if (last === undefined) return [NOT_NULL];
  // Any later character bounds the range. In a collation of ranks, the next few code points hold one or none does.
  const { compare, binary } = collationOf(type.collation);
  const start = last.codePointAt(0) as number;
  let next: string | undefined;
  for (let code = start + 1; code <= Math.min(start + (binary ? 1 : 64), LAST_CODE_POINT); code++) {
    const candidate = String.fromCodePoint(code);
    if (candidate.isWellFormed() && compare(candidate, last) > 0 && (!next || compare(candidate, next) < 0))
      next = candidate;
  }
  return [{ low: prefix, lowInclusive: true, high: next && characters.join('') + next, highInclusive: false }];
}

function compileTest(test: KeyTest, type: SqlType, read: ValueReader): () => Interval[] {
  switch (test.kind) {
    case 'null':
      return () => [point(null)];
    case 'notNull':
      return () => [NOT_NULL];
    case 'compare': {
      const value = read(test.value);
      return () => comparisonIntervals(test, value());
    }
    case 'prefix': {
      const pattern = read(test.pattern);
      return () => prefixIntervals(pattern(), type);
    }
    default: {
      const compare = comparatorFor(type);
      const parts = test.tests.map((part) => compileTest(part, type, read));
      if (test.kind === 'any')
        return () =>
          union(
            parts.flatMap((part) => part()),
            compare,
          );
      return () => parts.map((part) => part()).reduce((left, right) => intersection(left, right, compare));
    }
  }
}

function compileSearch(search: KeySearch, types: readonly SqlType[], read: ValueReader): () => KeyRange[] {
  if (search.every((test) => test.kind === 'compare' && test.operator === '=')) {
    // A lookup join comes here for each row.
    const parts = (search as readonly (KeyTest & { kind: 'compare' })[]).map(({ probe, value }) => ({
      probe,
      value: read(value),
    }));
    return () => {
      const key: Value[] = [];
      for (const { probe, value } of parts) {
        const found = probe(value());
        if (found?.offset !== 0) return [];
        key.push(found.value);
      }
      return [{ low: key, lowInclusive: true, high: key, highInclusive: true }];
    };
  }
  const leading = search.map((test, at) => compileTest(test, types[at], read));
  const last = leading.pop() as () => Interval[];
  return () => {
    let prefixes: Value[][] = [[]];
    for (const points of leading) {
      const values = points();
      prefixes = prefixes.flatMap((prefix) => values.map(({ low }) => [...prefix, low]));
    }
    const intervals = last();
    return prefixes.flatMap((prefix) =>
      intervals.map(({ low, lowInclusive, high, highInclusive }) => ({
        low: [...prefix, low],
        lowInclusive,
        high: high === undefined ? prefix : [...prefix, high],
        highInclusive: high === undefined || highInclusive,
      })),
    );
  };
}

/** A bound is a place between keys: just before (-1) or just after (1) all that start with its values. */
type Bound = readonly [values: readonly Value[], side: number];

function mergeRanges(ranges: KeyRange[], comparators: readonly Comparator[]): KeyRange[] {
  const start = (range: KeyRange): Bound => [range.low, range.lowInclusive ? -1 : 1];
  const end = (range: KeyRange): Bound => [range.high, range.highInclusive ? 1 : -1];
  const compare = ([a, aSide]: Bound, [b, bSide]: Bound): number => {
    for (let at = 0; at < a.length && at < b.length; at++) {
      const order = comparators[at](a[at], b[at]);
      if (order !== 0) return order;
    }
    return a.length === b.length ? aSide - bSide : a.length < b.length ? aSide : -bSide;
  };
  const merged: KeyRange[] = [];
  for (const next of ranges.sort((a, b) => compare(start(a), start(b)))) {
    const last = merged.at(-1);
    if (!last || compare(start(next), end(last)) > 0) merged.push(next);
    else if (compare(end(next), end(last)) > 0)
      merged[merged.length - 1] = { ...last, high: next.high, highInclusive: next.highInclusive };
  }
  return merged;
}

/** The ranges are ascending and disjoint. `types` are those of the index's columns. */
export function compileRanges(
  searches: readonly KeySearch[],
  types: readonly SqlType[],
  read: ValueReader,
): () => KeyRange[] {
  const parts = searches.map((search) => compileSearch(search, types, read));
  if (parts.length === 1) return parts[0];
  const comparators = types.map(comparatorFor);
  return () =>
    mergeRanges(
      parts.flatMap((part) => part()),
      comparators,
    );
}
