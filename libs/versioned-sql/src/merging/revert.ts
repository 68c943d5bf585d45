import type { Address } from '@rowhouse/chunks';
import type { Commit, Person } from '@rowhouse/history';
import type { Work } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { commitStaged, hasStagedChanges, parseAuthor } from '../version-control/commit.ts';
import { inTurn } from '../version-control/head-turn.ts';
import { verifyBeforeCommit } from '../version-control/tests.ts';
import { requireNoOpenMerge, writableWorkspace } from './open-merge.ts';
import { abortReplay, isReadyToContinue, openReplay, REPLAY_COLUMNS, replay, stoppedRow } from './replay.ts';

interface Reversal {
  readonly connection: Connection;
  readonly workspace: Workspace;
  readonly author: Person | undefined;
  /** The head before the first of the series, to which an abort returns. */
  readonly preHead: Address;
}

export const revert: Procedure = {
  columns: REPLAY_COLUMNS,
  options: ['author=', 'abort', 'continue'],
  run: inTurn(function* (connection, args) {
    const workspace = writableWorkspace(connection);
    const { head, state } = workspace;
    if (args.has('abort')) return [abortReplay(connection, workspace, 'revert')];
    const reversal = {
      connection,
      workspace,
      author: parseAuthor(args.value('author')),
      preHead: state.merge?.preHead ?? head.address,
    };
    const resolveAll = (revisions: readonly string[]) => revisions.map((revision) => workspace.resolveCommit(revision));
    if (args.has('continue')) {
      const { from, pending = [] } = openReplay(workspace, 'revert');
      if (!isReadyToContinue(workspace, 'revert')) return [stoppedRow(workspace)];
      yield* commitReversal(reversal, workspace.resolveCommit(from));
      return [yield* revertEach(reversal, resolveAll(pending))];
    }
    if (args.positional.length === 0) throw refusal('error: nothing specified to revert');
    requireNoOpenMerge(state, 'reverting');
    if (state.staged.address !== head.root) {
      throw refusal('error: Your local changes would be overwritten by revert. Commit or stash them first.');
    }
    return [yield* revertEach(reversal, resolveAll(args.positional))];
  }),
};

function* revertEach(reversal: Reversal, commits: readonly Commit[]): Work<Row> {
  const { connection, workspace, preHead } = reversal;
  for (const [at, commit] of commits.entries()) {
    const pending = commits.slice(at + 1).map(({ address }) => address);
    const staged = yield* replay(connection, workspace, {
      kind: 'revert',
      commit,
      fromSpec: commit.address,
      preHead,
      pending,
    });
    if (!staged) return stoppedRow(workspace);
    yield* commitReversal(reversal, commit);
  }
  yield* connection.transaction.saveWithPauses();
  return [workspace.head.address, 0, 0, 0];
}

function* commitReversal({ connection, workspace, author }: Reversal, original: Commit): Work {
  if (!hasStagedChanges(workspace))
    throw refusal(`nothing to commit: the changes of ${original.address} are already undone.`);
  yield* verifyBeforeCommit(connection);
  commitStaged(connection, workspace, { message: `Revert "${original.message}"`, author, committer: author });
}
