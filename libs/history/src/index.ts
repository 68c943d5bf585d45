export { runSteps, type Steps } from '@rowhouse/prolly';
export { countDivergence, isAncestor, mergeBase } from './commits/closure.ts';
export { type Commit, type Person, readCommit } from './commits/commit.ts';
export { createCommit, type NewCommit } from './commits/create-commit.ts';
export { log } from './commits/log.ts';
export * from './diff/row-diff.ts';
export * from './diff/schema-diff.ts';
export * from './diff/table-deltas.ts';
export * from './errors.ts';
export * from './merge/index.ts';
export * from './refs/initial-refs.ts';
export * from './refs/ref-map.ts';
export * from './refs/ref-names.ts';
export * from './refs/revisions.ts';
export * from './refs/stash.ts';
export { readTag, type Tag, writeTag } from './refs/tag.ts';
export {
  type EmptyCommitPolicy,
  type MergeState,
  type RebaseState,
  readWorkingSet,
  type WorkingSet,
  writeWorkingSet,
} from './refs/working-set.ts';
export * from './schema/column-tags.ts';
export type { ExpressionCompiler } from './schema/expression-compiler.ts';
export type { ForeignKey, ForeignKeyEnd, ReferentialAction } from './schema/foreign-keys.ts';
export * from './schema/new-schema.ts';
export * from './schema/schema.ts';
export * from './tables/bulk-build.ts';
export * from './tables/edit-refusal.ts';
export * from './tables/generated-columns.ts';
export * from './tables/index-codec.ts';
export { RootValue } from './tables/root-value.ts';
export { type EntryReader, RowCodec, rowCodecOf } from './tables/row-codec.ts';
export { Table, type TableChanges } from './tables/table.ts';
export * from './tables/table-writer.ts';
export * from './verify/fsck.ts';
export { walkReferences } from './verify/references.ts';
export { verifyCommit } from './verify/verify-commit.ts';
export { TableVerifier } from './verify/verify-table.ts';
