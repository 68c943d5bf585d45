import { isDeepStrictEqual } from 'node:util';
import {
  diffTrees,
  EMPTY_TUPLE,
  ENTRIES_PER_STEP,
  EntrySorter,
  equalBytes,
  fieldBytes,
  type Steps,
  type Tree,
} from '@rowhouse/prolly';
import type { Index } from '../schema/schema.ts';
import { buildIndex } from '../tables/bulk-build.ts';
import { indexCodecOf } from '../tables/index-codec.ts';
import type { MergedRows, RowMergeJob } from './merge-rows.ts';
import { indexesOver } from './merge-schemas.ts';

/** Each merged index's tree: one side's, edited by the rows that differ from that side's, or else built anew. */
export function* mergeIndexTrees(job: RowMergeJob, { rows, rewritten }: MergedRows): Steps<[string, Tree][]> {
  const { schema } = job.merged;
  const { compiler } = job.options;
  const trees = new Map<Index, Tree>();
  for (const side of rewritten ? [] : (['ours', 'theirs'] as const)) {
    const table = job.tables[side];
    const held = indexesOver(table.schema, side, job.merged.lineages);
    const edited = schema.indexes.flatMap((index) => {
      if (trees.has(index) || !held.some((own) => isDeepStrictEqual(own, index))) return [];
      const codec = indexCodecOf(schema, index);
      const own = indexCodecOf(table.schema, table.schema.indexes.find(({ name }) => name === index.name) as Index);
      const tree = table.index(index.name).withFormat(codec.format);
      if (!codec.findsRows || !isDeepStrictEqual(own.key.fields, codec.key.fields) || hasNullsLast(tree)) return [];
      return [
        {
          index,
          tree,
          makeKey: codec.keyMaker(rows.store, compiler),
          edits: new EntrySorter(rows.store, codec.format),
        },
      ];
    });
    if (edited.length === 0) continue;
    let seen = 0;
    for (const { key, beforeKey, before, after } of diffTrees(table.rows, rows)) {
      if (++seen % ENTRIES_PER_STEP === 0) yield;
      for (const { makeKey, edits } of edited) {
        const [old, now] = [before && makeKey(beforeKey, before), after && makeKey(key, after)];
        if (old && now && equalBytes(old, now)) continue;
        if (old) edits.add(old, undefined);
        if (now) edits.add(now, EMPTY_TUPLE);
      }
    }
    for (const { index, tree, edits } of edited) trees.set(index, yield* tree.applyInSteps(edits.sorted()));
  }
  const named: [string, Tree][] = [];
  for (const index of schema.indexes)
    named.push([index.name, trees.get(index) ?? (yield* buildIndex(schema, rows, index, { compiler }))]);
  return named;
}

/** Early versions of Dolt sorted NULLs last. Seeking in such an index misses entries, so it must be rebuilt. */
function hasNullsLast(tree: Tree): boolean {
  const startsWithNull = (reverse: boolean): boolean => {
    const cursor = tree.scan({}, reverse);
    return cursor.next() && fieldBytes(cursor.key(), 0) === undefined;
  };
  return startsWithNull(true) && !startsWithNull(false);
}
