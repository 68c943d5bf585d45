export { type Artifact, Artifacts, type ViolationKind } from './artifacts.ts';
export { findForeignKeyViolations } from './foreign-key-violations.ts';
export {
  type CommitMergeOutcome,
  mergeCommits,
  mergeCommitsInSteps,
  mergeRoots,
  mergeRootsInSteps,
  sideOfCommit,
} from './merge-roots.ts';
export type {
  BlockedMerge,
  MergeOptions,
  MergeOutcome,
  MergeSide,
  MergeSides,
  RefusalCode,
  RefusedMerge,
  SchemaConflict,
  TableProblems,
} from './outcome.ts';
export {
  type Conflict,
  listConflicts,
  listViolations,
  problemsOf,
  type RowVersion,
  tableFinder,
  type Violation,
} from './problems.ts';
export { entriesSince, findRowViolations } from './row-violations.ts';
