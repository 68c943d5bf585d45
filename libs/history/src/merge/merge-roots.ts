import type { ChunkWriter } from '@rowhouse/chunks';
import { runSteps, type Steps } from '@rowhouse/prolly';
import { UnorderedCollationError } from '@rowhouse/values';
import { mergeBase } from '../commits/closure.ts';
import type { Commit } from '../commits/commit.ts';
import { RootValue } from '../tables/root-value.ts';
import { Table } from '../tables/table.ts';
import { findForeignKeyViolations } from './foreign-key-violations.ts';
import { mergeForeignKeys } from './merge-foreign-keys.ts';
import { mergeTable } from './merge-table.ts';
import {
  type MergeOptions,
  type MergeOutcome,
  MergeRefusal,
  type MergeSide,
  type MergeSides,
  type SchemaConflict,
  sideToTake,
} from './outcome.ts';
import { problemsOf } from './problems.ts';

export type CommitMergeOutcome = MergeOutcome | { readonly kind: 'up-to-date' } | { readonly kind: 'fast-forward' };

export function sideOfCommit(store: ChunkWriter, commit: Commit): MergeSide {
  return { root: RootValue.load(store, commit.root), source: commit.address };
}

/** Merges `theirs` into `ours`. It writes chunks, but makes no commit and moves no ref. */
export function mergeCommits(
  store: ChunkWriter,
  ours: Commit,
  theirs: Commit,
  options: MergeOptions,
): CommitMergeOutcome {
  return runSteps(mergeCommitsInSteps(store, ours, theirs, options));
}

export function* mergeCommitsInSteps(
  store: ChunkWriter,
  ours: Commit,
  theirs: Commit,
  options: MergeOptions,
): Steps<CommitMergeOutcome> {
  const base = mergeBase(store, ours, theirs);
  if (!base) {
    const message =
      'The two branches have no commit in common. Branch from one, and copy the rows of the other into it.';
    return { kind: 'refused', code: 'unrelated-histories', table: undefined, message };
  }
  if (base.address === theirs.address) return { kind: 'up-to-date' };
  if (base.address === ours.address) return { kind: 'fast-forward' };
  const side = (commit: Commit): MergeSide => sideOfCommit(store, commit);
  return yield* mergeRootsInSteps({ base: side(base), ours: side(ours), theirs: side(theirs) }, options);
}

/** Applies to our root what changed from the base to theirs. Artifacts that our root already had do not block it. */
export function mergeRoots(sides: MergeSides, options: MergeOptions): MergeOutcome {
  return runSteps(mergeRootsInSteps(sides, options));
}

export function* mergeRootsInSteps(sides: MergeSides, options: MergeOptions): Steps<MergeOutcome> {
  try {
    return yield* mergeOrRefuse(sides, options);
  } catch (error) {
    if (error instanceof MergeRefusal) return error.outcome;
    if (error instanceof UnorderedCollationError)
      return new MergeRefusal('unsupported', undefined, error.message).outcome;
    throw error;
  }
}

function* mergeOrRefuse(sides: MergeSides, options: MergeOptions): Steps<MergeOutcome> {
  const [base, ours, theirs] = [sides.base.root, sides.ours.root, sides.theirs.root];
  const collationSide = sideToTake(base.collation, ours.collation, theirs.collation);
  if (!collationSide) {
    throw new MergeRefusal(
      'collation-clash',
      undefined,
      'Each side gave the database another collation. Set the same one on both.',
    );
  }
  const tables: [string, Table | undefined][] = [];
  const schemaConflicts: SchemaConflict[] = [];
  for (const name of new Set([...ours.tableNames, ...theirs.tableNames])) {
    if (theirs.tableAddress(name) === base.tableAddress(name)) continue;
    const result = yield* mergeTable(name, sides, options);
    if (result === undefined || result instanceof Table) tables.push([name, result]);
    else schemaConflicts.push(result);
  }
  const united = mergeForeignKeys(ours.withTables(tables).withCollation(sides[collationSide].root.collation), sides);
  refuseTwinNames(united);
  const root = yield* findForeignKeyViolations(united, {
    since: base,
    source: sides.theirs.source,
    compiler: options.compiler,
  });
  const marked = root.tableNames.filter(
    (name) =>
      root.tableAddress(name) !== ours.tableAddress(name) &&
      root.table(name)?.artifacts !== ours.table(name)?.artifacts,
  );
  const problems = problemsOf(root, marked);
  if (problems.length + schemaConflicts.length === 0) return { kind: 'clean', root };
  return { kind: 'blocked', root, tables: problems, schemaConflicts };
}

/** SQL could reach only one of two tables whose names differ just in case. */
function refuseTwinNames(root: RootValue): void {
  const seen = new Map<string, string>();
  for (const name of root.tableNames) {
    const twin = seen.get(name.toLowerCase());
    if (twin)
      throw new MergeRefusal('table-added-twice', name, `Tables ${twin} and ${name} differ only in case. Rename one.`);
    seen.set(name.toLowerCase(), name);
  }
}
