import {
  BRANCH_PREFIX,
  branchRef,
  type Commit,
  findRef,
  HistoryError,
  REMOTE_PREFIX,
  refNameProblem,
} from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Repository } from '../repositories/repository.ts';
import type { Upstream } from '../repositories/settings.ts';
import type { Workspace } from '../transactions/workspace.ts';

/** Refuses an invalid name, and one that is taken unless `force`. Gives the spelling to use. */
export function claimBranchName(repository: Repository, name: string, force: boolean): string {
  const problem = refNameProblem(name);
  if (problem) throw refusal(`fatal: '${name}' is an invalid branch name: ${problem}.`);
  const existing = repository.latest.refs.resolveBranchName(name);
  if (existing !== undefined && !force) throw refusal(`fatal: A branch named '${existing}' already exists.`);
  return existing ?? name;
}

export function startingCommit(workspace: Workspace, revision: string, branch: string): Commit {
  try {
    return workspace.resolveCommit(revision);
  } catch (error) {
    if (!(error instanceof HistoryError && error.code === 'unknown-revision')) throw error;
    throw refusal(`fatal: '${revision}' is not a commit and a branch '${branch}' cannot be created from it`);
  }
}

/** The branch that a name such as `origin/main` or `main` stands for, as something to follow. */
export function upstreamNamed(workspace: Workspace, name: string): Upstream | undefined {
  const ref = findRef(workspace.refs, name);
  if (ref?.startsWith(BRANCH_PREFIX)) return { head: ref, remote: '' };
  const [, remote, branch] =
    /^([^/]+)\/(.+)$/.exec(ref?.startsWith(REMOTE_PREFIX) ? ref.slice(REMOTE_PREFIX.length) : '') ?? [];
  return remote === undefined ? undefined : { head: branchRef(branch), remote };
}

export function setUpstream(repository: Repository, branch: string, upstream: Upstream | undefined): void {
  const { [branch]: former, ...others } = repository.settings.branches;
  if (former || upstream)
    repository.updateSettings({ branches: upstream ? { ...others, [branch]: upstream } : others });
}
