import { BRANCH_PREFIX, isAncestor } from '@rowhouse/history';
import { trackingRef } from '@rowhouse/remotes';
import type { Work } from '@rowhouse/sql';
import { BIGINT, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { merge } from '../merging/merge.ts';
import { rebase } from '../merging/rebase.ts';
import { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import { TRANSFER_OPTIONS } from './access.ts';
import { fetchFrom } from './fetch.ts';
import { defaultRemoteName, locate } from './named-remotes.ts';

const MERGE_FLAGS = ['squash', 'no-ff', 'ff-only', 'commit', 'no-commit', 'no-edit', 'skip-verification'];

function* rowOf(procedure: Procedure, connection: Connection, words: readonly string[]): Work<Row> {
  const [row] = yield* procedure.run(connection, new Arguments(words, procedure.options ?? [])) as Work<Row[]>;
  return row;
}

function branchToPull(connection: Connection, remoteName: string): string {
  const workspace = connection.scope().workspace();
  const branch = workspace.requireBranch();
  const upstream = workspace.repository.settings.branches[branch];
  if (upstream?.remote === remoteName) return upstream.head.slice(BRANCH_PREFIX.length);
  throw refusal(
    `There is no tracking information for the current branch on '${remoteName}'. Name the branch to pull, or follow one with: push --set-upstream ${remoteName} ${branch}`,
  );
}

export const pull: Procedure = {
  columns: columnsOf({ fast_forward: BIGINT, conflicts: BIGINT, message: TEXT }),
  // Tracking branches always follow the remote, forced or not, so Dolt's --force has nothing left to allow.
  options: [...MERGE_FLAGS, 'rebase|r', 'prune|p', 'force|f', ...TRANSFER_OPTIONS],
  administrative: true,
  *run(connection, args) {
    if (args.positional.length > 2) throw refusal('error: pull takes a remote and a branch, at most.');
    const flags = MERGE_FLAGS.filter((flag) => args.has(flag)).map((flag) => `--${flag}`);
    const clash = flags.find((flag) => ['--squash', '--no-ff', '--ff-only', '--no-commit'].includes(flag));
    if (clash && args.has('rebase')) throw refusal(`error: Flags '--rebase' and '${clash}' cannot be used together`);
    const name = args.positional[0] ?? defaultRemoteName(connection);
    const { url } = locate(connection, 'remote', name);
    const branch = args.positional[1] ?? branchToPull(connection, name);
    yield* fetchFrom(connection, name, [branch], true, args);

    const tracking = trackingRef(name, branch);
    const workspace = connection.scope().workspace();
    const { store } = workspace.repository;
    const theirs = workspace.resolveCommit(tracking);
    if (isAncestor(store, theirs, workspace.head)) return [[0, 0, 'Everything up-to-date']];
    if (args.has('rebase') && !isAncestor(store, workspace.head, theirs)) {
      const kept = flags.filter((flag) => flag === '--skip-verification');
      return [[0, 0, (yield* rowOf(rebase, connection, [tracking, ...kept]))[1]]];
    }
    const message = `Merge branch '${branch}' of ${url} into ${workspace.requireBranch()}`;
    return [(yield* rowOf(merge, connection, [tracking, ...flags, '--message', message])).slice(1)];
  },
};
