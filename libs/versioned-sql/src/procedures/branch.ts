import { BRANCH_PREFIX, branchRef, isAncestor, REMOTE_PREFIX, readCommit } from '@rowhouse/history';
import { refusal } from '../errors.ts';
import type { Repository } from '../repositories/repository.ts';
import { cleanState } from '../repositories/snapshot.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { claimBranchName, setUpstream, startingCommit, upstreamNamed } from '../version-control/branches.ts';

const invalidUsage = () => refusal('error: invalid usage. Give a new name and where it starts, or use -d, -m or -c.');

function existingBranch(repository: Repository, given: string): string {
  const name = repository.latest.refs.resolveBranchName(given);
  if (name === undefined) throw refusal(`branch not found: ${given}`);
  return name;
}

function requireUnused(connection: Connection, repository: Repository, branch: string): void {
  if (!connection.peers.values().some((peer) => peer !== connection && peer.revisionInUse(repository) === branch))
    return;
  throw refusal('unsafe to delete or rename branches in use in other sessions; use --force to force the change');
}

function follow(workspace: Workspace, branch: string, name: string): void {
  const upstream = upstreamNamed(workspace, name);
  if (!upstream) throw refusal(`branch not found: '${name}'. Fetch it first, or name a branch.`);
  setUpstream(workspace.repository, branch, upstream);
}

function create(connection: Connection, workspace: Workspace, args: Arguments): void {
  const { repository } = workspace;
  const [given, start] = args.positional;
  const followed = args.value('set-upstream-to');
  const present = given === undefined ? workspace.branch : repository.latest.refs.resolveBranchName(given);
  if (followed !== undefined && present !== undefined && start === undefined) {
    follow(workspace, present, followed);
    return;
  }
  if (given === undefined || args.positional.length > 2) throw invalidUsage();
  const name = claimBranchName(repository, given, args.has('force'));
  const head = startingCommit(workspace, start ?? followed ?? 'HEAD', name);
  if (followed !== undefined || args.has('track')) follow(workspace, name, followed ?? start ?? workspace.branch ?? '');
  connection.transaction.publish(repository, { branches: [[name, cleanState(repository.store, head)]] });
}

function copyOrMove(connection: Connection, { repository }: Workspace, args: Arguments): void {
  if (args.positional.length !== 2) throw invalidUsage();
  const force = args.has('force');
  const from = existingBranch(repository, args.positional[0]);
  const moves = args.has('move');
  const respelled = moves && from.toLowerCase() === args.positional[1].toLowerCase();
  const claimed = claimBranchName(repository, args.positional[1], force || respelled);
  const to = respelled ? args.positional[1] : claimed;
  if (from === to) return;
  const state = repository.latest.branch(from);
  if (!moves) {
    connection.transaction.publish(repository, { branches: [[to, state && cleanState(repository.store, state.head)]] });
    return;
  }
  if (!force) requireUnused(connection, repository, from);
  const wasHere = connection.revisionInUse(repository) === from || connection.checkedOut(repository) === from;
  connection.transaction.publish(repository, {
    branches: [
      [from, undefined],
      [to, state],
    ],
  });
  setUpstream(repository, to, repository.settings.branches[from]);
  setUpstream(repository, from, undefined);
  if (repository.settings.head === branchRef(from)) repository.updateSettings({ head: branchRef(to) });
  if (repository.defaultRevision === from) repository.defaultRevision = to;
  if (wasHere) connection.checkOut(repository, to);
}

/** Whether the branch's commits live on in the branch that it follows, or else in the current one. */
function isMerged({ repository, head }: Workspace, branch: string): boolean {
  const { store, latest, settings } = repository;
  const upstream = Object.hasOwn(settings.branches, branch) ? settings.branches[branch] : undefined;
  const followed =
    upstream?.remote &&
    latest.refs.get(`${REMOTE_PREFIX}${upstream.remote}/${upstream.head.slice(BRANCH_PREFIX.length)}`);
  const tip = latest.refs.branch(branch);
  return tip !== undefined && isAncestor(store, tip, followed ? readCommit(store, followed) : head);
}

function remove(connection: Connection, workspace: Workspace, args: Arguments): void {
  const { repository } = workspace;
  if (args.positional.length === 0) throw invalidUsage();
  if (args.has('remote')) {
    const unknown = args.positional.find((name) => !repository.latest.refs.get(REMOTE_PREFIX + name));
    if (unknown !== undefined) throw refusal(`branch not found: ${unknown}`);
    connection.transaction.publish(repository, {
      refs: args.positional.map((name) => [REMOTE_PREFIX + name, undefined]),
    });
    return;
  }
  const force = args.has('force') || args.has('D');
  const names = args.positional.map((given) => existingBranch(repository, given));
  for (const name of names) {
    if (name === repository.startingRevision) {
      throw refusal(
        `unable to delete branch '${name}', because it is the default branch for database '${repository.name}'. Choose another default first.`,
      );
    }
    if (name === workspace.branch)
      throw refusal(`Cannot delete checked out branch '${name}'. Check out another first.`);
    if (force) continue;
    requireUnused(connection, repository, name);
    if (!isMerged(workspace, name)) throw refusal(`branch '${name}' is not fully merged. Use -D to delete it anyway.`);
  }
  connection.transaction.publish(repository, { branches: names.map((name) => [name, undefined]) });
  for (const name of names) setUpstream(repository, name, undefined);
}

export const branch: Procedure = {
  options: ['force|f', 'copy|c', 'move|m', 'delete|d', 'D', 'remote|r', 'track|t', 'set-upstream-to|u='],
  run(connection, args) {
    const scope = connection.scope();
    scope.repository.requireWritable();
    connection.transaction.save();
    connection.transaction.catchUp(scope.repository);
    const action =
      args.has('delete') || args.has('D') ? remove : args.has('copy') || args.has('move') ? copyOrMove : create;
    action(connection, scope.workspace(), args);
  },
};
