import {
  type JobHandler,
  type JobType,
  runBranchMerge,
  runBranchUpdate,
  runChecks,
  runFork,
  runImport,
  runMerge,
  runMirror,
  runRevert,
  runSqlWrite,
  runWorkspaceCommit,
  runWorkspaceWrite,
} from '@rowhouse/platform';

/** Each takes the input that its `request…` function stored. */
export type Handlers = Readonly<Record<JobType, JobHandler<never>>>;

export const HANDLERS: Handlers = {
  merge: runMerge,
  update_branch: runBranchUpdate,
  revert: runRevert,
  sql_write: runSqlWrite,
  branch_merge: runBranchMerge,
  workspace_write: runWorkspaceWrite,
  workspace_commit: runWorkspaceCommit,
  fork: runFork,
  mirror: runMirror,
  import: runImport,
  dolt_ci: runChecks,
};
