import { isAddress } from '@rowhouse/chunks';
import { findRef, REMOTE_PREFIX } from '@rowhouse/history';
import { BIGINT, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { cleanState } from '../repositories/snapshot.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { claimBranchName, setUpstream, startingCommit, upstreamNamed } from '../version-control/branches.ts';
import { carryChanges } from '../version-control/carry-changes.ts';
import { copyTables } from '../version-control/staging.ts';

function switchTo(connection: Connection, workspace: Workspace, branch: string, args: Arguments, note = ''): Row[] {
  if (args.has('move') && workspace.branch !== branch) carryChanges(connection, workspace, branch, args.has('force'));
  connection.checkOut(workspace.repository, branch);
  return [[0, `Switched to branch '${branch}'${note}`]];
}

function createAndSwitch(
  connection: Connection,
  workspace: Workspace,
  given: string,
  start: string,
  args: Arguments,
): Row[] {
  const { repository } = workspace;
  repository.requireWritable();
  connection.transaction.save();
  connection.transaction.catchUp(repository);
  const name = claimBranchName(repository, given, args.has('B'));
  const head = startingCommit(workspace, start, name);
  connection.transaction.publish(repository, { branches: [[name, cleanState(repository.store, head)]] });
  const upstream = upstreamNamed(workspace, start);
  const follows = upstream && (upstream.remote !== '' || args.has('track'));
  if (follows) setUpstream(repository, name, upstream);
  return switchTo(connection, workspace, name, args, follows ? `\nbranch '${name}' set up to track '${start}'.` : '');
}

/** Discards unstaged changes to tables or, given a revision, takes them from there and stages them. */
function restoreTables(workspace: Workspace, revision: string | undefined, given: readonly string[]): Row[] {
  const { state } = workspace;
  const source = revision === undefined ? state.staged : workspace.resolveRoot(revision).root;
  const sources = revision === undefined ? [source, workspace.headRoot] : [source];
  let { working, staged } = state;
  for (const word of given) {
    const root = word === '.' ? source : sources.find((candidate) => candidate.resolveName(word));
    if (!root) throw refusal(`error: tablespec '${word}' did not match any table(s) known to dolt`);
    const names = word === '.' ? root.tableNames : [root.resolveName(word) as string];
    working = copyTables(root, working, names);
    staged = copyTables(root, staged, names);
  }
  workspace.state = { ...state, working, staged };
  return [[0, '']];
}

function remoteBranchNamed({ refs }: Workspace, name: string): string | undefined {
  const matches = refs
    .list(REMOTE_PREFIX)
    .map(([ref]) => ref)
    .filter((ref) => ref.slice(ref.indexOf('/') + 1) === name);
  if (matches.length > 1)
    throw refusal(`'${name}' matched multiple (${matches.length}) remote tracking branches. Name one, with --track.`);
  return matches[0];
}

export const checkout: Procedure = {
  columns: columnsOf({ status: BIGINT, message: TEXT }),
  options: ['b=', 'B=', 'force|f', 'track|t=', 'move|m', 'overwrite-ignore', 'no-overwrite-ignore'],
  run(connection, args) {
    const scope = connection.scope();
    const words = args.positional;
    const [first] = words;
    const latestName = first === undefined ? undefined : scope.repository.latest.refs.resolveBranchName(first);
    const created = args.value('b') ?? args.value('B');
    const isSwitch = created === undefined && !args.has('track') && words.length === 1 && args.separatorAt !== 0;
    if (isSwitch && latestName !== undefined && !args.has('move')) {
      // This must work even when the present branch has been deleted.
      if (connection.revisionInUse(scope.repository) === latestName) return [[0, `Already on branch '${latestName}'`]];
      if (!connection.transaction.snapshot(scope.repository).branch(latestName))
        connection.transaction.catchUp(scope.repository);
      connection.checkOut(scope.repository, latestName);
      return [[0, `Switched to branch '${latestName}'`]];
    }
    const workspace = scope.workspace();
    const tracked = args.value('track') === 'direct' ? first : args.value('track');
    if (created !== undefined || tracked !== undefined) {
      if (words.length > 1) throw refusal('error: a new branch starts from one revision. Give at most one.');
      const start = first ?? tracked ?? 'HEAD';
      return createAndSwitch(connection, workspace, created ?? start.slice(start.indexOf('/') + 1), start, args);
    }
    if (first === undefined || first === '') throw refusal('error: name a branch or tables to check out.');
    if (isSwitch && latestName !== undefined) return switchTo(connection, workspace, latestName, args);
    const isTable =
      first === '.' || [workspace.state.staged, workspace.headRoot].some((root) => root.resolveName(first));
    const isRevision = isAddress(first) || /^head\b|[~^]/i.test(first) || findRef(workspace.refs, first) !== undefined;
    if (isSwitch && !isTable) {
      const remote = remoteBranchNamed(workspace, first);
      if (remote !== undefined) return createAndSwitch(connection, workspace, first, remote, args);
      if (isRevision) {
        throw refusal(
          `dolt does not support a detached head state. To create a branch there, run: CALL DOLT_CHECKOUT('${first}', '-b', <new_branch_name>)`,
        );
      }
    }
    const fromRevision = args.separatorAt === 1 || (args.separatorAt === undefined && words.length > 1 && isRevision);
    return fromRevision ? restoreTables(workspace, first, words.slice(1)) : restoreTables(workspace, undefined, words);
  },
};
