import { isDeepStrictEqual } from 'node:util';
import type { ForeignKey, ForeignKeyEnd } from '../schema/foreign-keys.ts';
import type { RootValue } from '../tables/root-value.ts';
import { mergeNamed } from './merge-named.ts';
import { MergeRefusal, type MergeSides } from './outcome.ts';

function refusal(key: string, problem: string): MergeRefusal {
  return new MergeRefusal(
    'foreign-key-clash',
    undefined,
    `Foreign key ${key} ${problem}. Drop it on one side, then merge again.`,
  );
}

function sameEnd(a: ForeignKeyEnd, b: ForeignKeyEnd): boolean {
  return (
    a.table === b.table &&
    isDeepStrictEqual(a.tags, b.tags) &&
    (a.tags.length > 0 || isDeepStrictEqual(a.columns, b.columns))
  );
}

/** Unites the two sides' keys. One whose table or column did not survive the merge goes with it. */
export function mergeForeignKeys(merged: RootValue, sides: MergeSides): RootValue {
  const [base, ours, theirs] = [sides.base, sides.ours, sides.theirs].map(({ root }) => root.foreignKeys);
  if (ours.length + theirs.length === 0) return merged;
  // A drop wins over a change, which may be no more than a table's new name.
  const holds = (keys: readonly ForeignKey[], { name }: ForeignKey): boolean => keys.some((key) => key.name === name);
  const undropped = (key: ForeignKey): boolean => !holds(base, key) || (holds(ours, key) && holds(theirs, key));
  const result = mergeNamed(
    base.filter(undropped),
    ours.filter(undropped),
    theirs.filter(undropped),
    isDeepStrictEqual,
  );
  if (result.clashes.length > 0) throw refusal(result.clashes[0], 'was changed on both sides, in different ways');
  for (const [our, their] of result.rivals) {
    if (sameEnd(our.child, their.child) && sameEnd(our.parent, their.parent)) {
      throw refusal(their.name, `joins the same columns as ${our.name}`);
    }
  }
  const survives = ({ table, tags }: ForeignKeyEnd): boolean =>
    tags.every((tag) => merged.table(table)?.schema.columns.some((column) => column.tag === tag));
  const isLive = ({ child, parent }: ForeignKey): boolean =>
    merged.tableAddress(child.table) !== undefined && survives(child) && survives(parent);
  const keys = result.merged.filter(isLive);
  return keys.length === ours.length && keys.every((key) => ours.includes(key)) ? merged : merged.withForeignKeys(keys);
}
