import { LOB_BYTES, TRUTH } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { excerpt } from '../expressions/reader.ts';
import { define, type FunctionTable, text } from './define.ts';

/** Both ends are included. */
type Range = readonly [first: bigint, last: bigint];
/** Transaction numbers by server, in ascending ranges that do not touch. */
type GtidSet = Map<string, Range[]>;

const ENTRY = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?::[1-9]\d{0,18}(?:-\d{1,19})?)*$/;

function normalized(ranges: readonly Range[]): Range[] {
  const merged: Range[] = [];
  for (const [first, last] of ranges.filter(([from, to]) => from <= to).sort(([a], [b]) => Number(a - b))) {
    const previous = merged.at(-1);
    if (!previous || first > previous[1] + 1n) merged.push([first, last]);
    else if (last > previous[1]) merged[merged.length - 1] = [previous[0], last];
  }
  return merged;
}

function parseSet(input: string): GtidSet {
  const set: GtidSet = new Map();
  for (const entry of input.toLowerCase().replace(/\s/g, '').split(',').filter(Boolean)) {
    if (!ENTRY.test(entry)) throw new SqlError(1772, `Malformed GTID set specification '${excerpt(input)}'.`);
    const [server, ...written] = entry.split(':');
    const ranges = written
      .map((range) => range.split('-').map(BigInt))
      .map(([first, last = first]): Range => [first, last]);
    set.set(server, normalized([...(set.get(server) ?? []), ...ranges]));
  }
  return set;
}

function without(ranges: readonly Range[], [from, to]: Range): Range[] {
  const pieces = ranges.flatMap(([first, last]): Range[] => [
    [first, last < from ? last : from - 1n],
    [first > to ? first : to + 1n, last],
  ]);
  return normalized(pieces);
}

function subtract(minuend: string, subtrahend: string): string {
  const removed = parseSet(subtrahend);
  return [...parseSet(minuend)]
    .map(([server, ranges]) => ({ server, left: (removed.get(server) ?? []).reduce(without, ranges) }))
    .filter(({ left }) => left.length > 0)
    .map(({ server, left }) =>
      [server, ...left.map(([first, last]) => (first === last ? first : `${first}-${last}`))].join(':'),
    )
    .sort()
    .join(',\n');
}

export const GTID_SETS: FunctionTable = {
  gtid_subtract: define(['text', 'text'], text(LOB_BYTES.medium), subtract),
  gtid_subset: define(['text', 'text'], TRUTH, (part, whole) => Number(subtract(part, whole) === '')),
};
