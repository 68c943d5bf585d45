import { randomUUID } from 'node:crypto';
import type { Address } from '@rowhouse/chunks';
import { branchRef } from '@rowhouse/history';
import { type Access, requireAuthorOr, requireRole } from '../access/access.ts';
import { found, PlatformError } from '../errors.ts';
import type { Account, Workspace } from '../generated/client.ts';
import { type JobHandler, type QueuedJob, queueJob } from '../jobs/jobs.ts';
import type { Platform } from '../platform.ts';
import { pins } from '../pulls/pull-sides.ts';
import { insertPull } from '../pulls/pulls.ts';
import { historyTask } from '../reading/tasks.ts';
import { DatabaseView } from '../reading/view.ts';
import type { Queries } from '../store/prisma.ts';
import type { UsersSql } from '../tasks/dialects.ts';
import type { CommitInfo } from '../tasks/history.ts';
import { stageMerge } from './merges.ts';
import { changeRefs, checkNewBranch } from './refs.ts';
import { planWrite } from './sql-writes.ts';

export type AuthoredWorkspace = Workspace & { readonly author: Account };

const refOf = (id: string): string => `refs/workspaces/${id}`;
const gone = (id: string): string => `There is no workspace ${id}. It may have been committed or discarded.`;
const headOf = (view: DatabaseView, id: string): Address => found(view.refs.others.get(refOf(id)), gone(id));

async function findWorkspace(prisma: Queries, { database }: Access, id: string): Promise<AuthoredWorkspace> {
  return found(
    await prisma.workspace.findFirst({ where: { id, databaseId: database.id }, include: { author: true } }),
    gone(id),
  );
}

async function ownWorkspace(prisma: Queries, access: Access, id: string): Promise<AuthoredWorkspace> {
  const workspace = await findWorkspace(prisma, access, id);
  requireAuthorOr(access, workspace.authorId, 'admin', "change someone else's workspace");
  return workspace;
}

export async function readWorkspace(
  platform: Platform,
  access: Access,
  id: string,
): Promise<AuthoredWorkspace & { head: Address; changes: CommitInfo[] }> {
  const workspace = await findWorkspace(platform.prisma, access, id);
  const view = await DatabaseView.open(platform, access.database);
  const head = headOf(view, id);
  const range = {
    snapshots: view.snapshots,
    commit: head,
    excluded: workspace.baseCommit as Address,
    skip: 0,
    take: 1000,
  };
  return { ...workspace, head, changes: await platform.pool.run(historyTask('readLog'), range) };
}

/** Starting at the commit that its author read lets the final merge see what others have changed since. */
export function createWorkspace(platform: Platform, access: Access, branch: string, start?: string): Promise<string> {
  const authorId = requireRole(access, 'write', 'open a workspace').id;
  const id = randomUUID();
  return changeRefs(platform, access, async (view) => {
    const head = view.branch(branch);
    const baseCommit = (start ?? head) as Address;
    const descent = { snapshots: view.snapshots, commit: baseCommit, head };
    if (baseCommit !== head && !(await platform.pool.run(historyTask('leadsTo'), descent)))
      throw new PlatformError('CONFLICT', `${branch} does not have the commit ${start}. Start from its head instead.`);
    const data = { id, databaseId: access.database.id, authorId, branch, baseCommit };
    return {
      changes: [{ ref: refOf(id), before: null, after: baseCommit }],
      within: (tx) => tx.workspace.createMany({ data }),
      result: id,
    };
  });
}

export async function deleteWorkspace(platform: Platform, access: Access, id: string): Promise<void> {
  await ownWorkspace(platform.prisma, access, id);
  await changeRefs(platform, access, async (view) => ({
    changes: [{ ref: refOf(id), before: view.refs.others.get(refOf(id)) ?? null, after: null }],
    within: (tx) => tx.workspace.deleteMany({ where: { id } }),
    result: undefined,
  }));
}

export async function undoInWorkspace(platform: Platform, access: Access, id: string): Promise<void> {
  const { baseCommit } = await ownWorkspace(platform.prisma, access, id);
  await changeRefs(platform, access, async (view) => {
    const before = headOf(view, id);
    if (before === baseCommit) throw new PlatformError('CONFLICT', 'This workspace has no change to take back.');
    return { changes: [{ ref: refOf(id), before, after: await view.resolve(`${before}^`) }], result: undefined };
  });
}

export interface WorkspaceWrite extends UsersSql {
  readonly workspace: string;
}

export async function requestWorkspaceWrite(
  platform: Platform,
  access: Access,
  write: WorkspaceWrite,
): Promise<QueuedJob> {
  await ownWorkspace(platform.prisma, access, write.workspace);
  return queueJob(platform, access, 'workspace_write', `Run SQL in a workspace: ${write.sql}`, write);
}

export const runWorkspaceWrite: JobHandler<WorkspaceWrite> = async (
  platform,
  access,
  { workspace: id, ...script },
  run,
) => {
  const { branch } = await ownWorkspace(platform.prisma, access, id);
  await changeRefs(platform, access, (view) => {
    const start = headOf(view, id);
    return planWrite(platform, access, view, { ...script, branch, ref: refOf(id), before: start, start }, run);
  });
};

export interface WorkspaceCommit {
  readonly workspace: string;
  readonly message: string;
  /** A new branch to propose the change from. Without one, it is committed to the workspace's own branch. */
  readonly pullRequestBranchName?: string;
}

export async function requestWorkspaceCommit(
  platform: Platform,
  access: Access,
  input: WorkspaceCommit,
): Promise<QueuedJob> {
  const { baseCommit } = await ownWorkspace(platform.prisma, access, input.workspace);
  const view = await DatabaseView.open(platform, access.database);
  if (headOf(view, input.workspace) === baseCommit)
    throw new PlatformError('CONFLICT', 'This workspace has no changes to commit.');
  if (input.pullRequestBranchName) checkNewBranch(view, input.pullRequestBranchName);
  return queueJob(platform, access, 'workspace_commit', `Commit a workspace: ${input.message}`, input);
}

/** A proposal starts where the workspace did, so that it can be opened even if it conflicts with the branch by now. */
export const runWorkspaceCommit: JobHandler<WorkspaceCommit> = async (platform, access, input, run) => {
  const { workspace: id, message, pullRequestBranchName: fromBranch } = input;

  const { branch, baseCommit } = await ownWorkspace(platform.prisma, access, id);
  await changeRefs(platform, access, async (view) => {
    const [theirs, base, ancestor] = [headOf(view, id), view.branch(branch), baseCommit as Address];
    if (fromBranch) checkNewBranch(view, fromBranch);
    const merge = {
      snapshots: view.snapshots,
      ours: fromBranch ? ancestor : base,
      theirs,
      ancestor,
      message,
      squash: true,
    };
    const { commit, files } = await stageMerge(platform, access, merge, run.signal);
    const within = async (tx: Queries): Promise<void> => {
      await tx.workspace.deleteMany({ where: { id } });
      const [title, ...rest] = message.split('\n');
      const text = { title: title.slice(0, 255).toWellFormed(), description: rest.join('\n').trim() };
      const pull = fromBranch && { ...text, fromBranch, toBranch: branch, fromDatabaseId: access.database.id };
      await run.finish(tx, {
        commit,
        pullNumber: pull ? await insertPull(tx, access, pull, { head: commit, base }) : undefined,
      });
    };
    const landing = fromBranch
      ? [{ ref: branchRef(fromBranch), before: null, after: commit }, ...pins(view, commit, base)]
      : [{ ref: branchRef(branch), before: base, after: commit }];
    return { changes: [...landing, { ref: refOf(id), before: theirs, after: null }], files, within, result: undefined };
  });
};
