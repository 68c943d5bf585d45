import { BRANCH_PREFIX, branchRef, type RefEdit, refNameProblem, TAG_PREFIX, tagRef } from '@rowhouse/history';
import { type PushedRef, pushRefs, type RefUpdate, trackingRef } from '@rowhouse/remotes';
import { BIGINT } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { setUpstream } from '../version-control/branches.ts';
import { TRANSFER_OPTIONS, withRemote } from './access.ts';
import { defaultRemoteName, locate } from './named-remotes.ts';

interface Update extends RefUpdate {
  /** As the user wrote it. */
  readonly source: string;
  /** The local branch, if the source is one. */
  readonly branch?: string;
}

const shortName = (ref: string): string => ref.replace(/^refs\/(heads|tags)\//, '');

/** `SOURCE`, `SOURCE:TARGET`, or `:TARGET` to delete. */
function parseUpdate(workspace: Workspace, spec: string): Update {
  const { refs } = workspace;
  const [source, given, ...extra] = spec.split(':');
  const name = shortName(source);
  const branch =
    source.toUpperCase() === 'HEAD'
      ? workspace.branch
      : source.startsWith(TAG_PREFIX)
        ? undefined
        : refs.resolveBranchName(name);
  const tag = branch === undefined && !source.startsWith(BRANCH_PREFIX) ? refs.get(tagRef(name)) : undefined;
  const target = given ?? branch ?? (tag && name);
  if (target === undefined) {
    throw refusal(
      `invalid ref spec: there is no branch or tag '${source}'. To push a commit, name a branch for it: COMMIT:BRANCH.`,
    );
  }
  const problem = extra.length > 0 ? 'it has two colons' : refNameProblem(shortName(target));
  if (problem) throw refusal(`invalid ref spec '${spec}': ${problem}.`);
  const toTag = target.startsWith(TAG_PREFIX) || (tag !== undefined && !target.startsWith(BRANCH_PREFIX));
  const ref = toTag ? tagRef(shortName(target)) : branchRef(shortName(target));
  if (source === '') return { ref, to: undefined, source };
  if (toTag && !tag)
    throw refusal(`invalid ref spec '${spec}': only a tag can be pushed to a tag. Make it with dolt_tag first.`);
  return { ref, to: toTag ? tag : workspace.resolveCommit(branch ?? source).address, source, branch };
}

function specsOf(workspace: Workspace, remoteName: string, args: Arguments): string[] {
  const given = args.positional.slice(1);
  if (args.has('all') && given.length > 0) throw refusal("fatal: --all can't be combined with refspecs");
  if (args.has('all')) return workspace.refs.branchNames().map(branchRef);
  if (given.length > 0) return given;
  const branch = workspace.requireBranch();
  const upstream = workspace.repository.settings.branches[branch];
  if (upstream?.remote === remoteName) return [`${branchRef(branch)}:${upstream.head}`];
  if (upstream?.remote || args.has('set-upstream')) return [branchRef(branch)];
  throw refusal(
    `fatal: The current branch ${branch} has no upstream branch. To push it and set one, use: push --set-upstream ${remoteName} ${branch}`,
  );
}

function describe({ ref, from, to, outcome }: PushedRef, source: string): string[] {
  const target = shortName(ref);
  const line = (mark: string, summary: string, note = ''): string[] => [
    ` ${mark} ${summary.padEnd(22)}${to ? `${shortName(source)} -> ` : ''}${target}${note}`,
  ];
  const range = (dots: string): string => `${from?.slice(0, 8)}${dots}${to?.slice(0, 8)}`;
  switch (outcome) {
    case 'created':
      return line('*', ref.startsWith(TAG_PREFIX) ? '[new tag]' : '[new branch]');
    case 'fast-forwarded':
      return line(' ', range('..'));
    case 'forced':
      return line('+', range('...'), ' (forced update)');
    case 'deleted':
      return line('-', '[deleted]');
    case 'unchanged':
      return [];
  }
}

export const push: Procedure = {
  columns: columnsOf({ status: BIGINT, message: TEXT }),
  options: ['set-upstream|u', 'force|f', 'all', ...TRANSFER_OPTIONS],
  administrative: true,
  *run(connection, args) {
    const { repository } = connection.scope();
    repository.requireWritable();
    const [name = defaultRemoteName(connection)] = args.positional;
    const { location, url } = locate(connection, 'remote', name);
    const workspace = connection.scope().workspace();
    const updates = specsOf(workspace, name, args).map((spec) => parseUpdate(workspace, spec));
    const pushed = yield* withRemote(connection, location, { args, create: true }, async ({ remote, onProgress }) => {
      // The remote must never hold a commit that a crash here could still undo.
      await repository.store.flush();
      return pushRefs(repository.store, remote, updates, { force: args.has('force'), onProgress });
    });
    if (pushed.every(({ from, to }) => !from && !to)) {
      throw refusal(`branch not found: remote '${name}' has no ${shortName(updates[0].ref)} to delete.`);
    }

    const branches = updates.filter(({ ref }) => ref.startsWith(BRANCH_PREFIX));
    const refs = branches.map(({ ref, to }): RefEdit => [trackingRef(name, shortName(ref)), to]);
    connection.transaction.publish(repository, { refs });
    const changes = pushed.flatMap((result, i) => describe(result, updates[i].source));
    const lines = changes.length > 0 ? [`To ${url}`, ...changes] : ['Everything up-to-date'];
    for (const { ref, branch } of args.has('set-upstream') ? branches : []) {
      if (branch === undefined) continue;
      setUpstream(repository, branch, { head: ref, remote: name });
      lines.push(`branch '${branch}' set up to track '${name}/${shortName(ref)}'.`);
    }
    return [[0, lines.join('\n')]];
  },
};
