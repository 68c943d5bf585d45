import { type Commit, readCommit } from '@rowhouse/history';
import type { Work } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import type { Procedure } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { commitStaged, hasStagedChanges } from '../version-control/commit.ts';
import { inTurn } from '../version-control/head-turn.ts';
import { verifyBeforeCommit } from '../version-control/tests.ts';
import { hasLocalChanges } from './local-changes.ts';
import { requireNoOpenMerge, writableWorkspace } from './open-merge.ts';
import { abortReplay, isReadyToContinue, openReplay, REPLAY_COLUMNS, replay, stoppedRow } from './replay.ts';

export const cherryPick: Procedure = {
  columns: REPLAY_COLUMNS,
  options: ['allow-empty', 'abort', 'continue', 'skip-verification'],
  run: inTurn(function* (connection, args) {
    const workspace = writableWorkspace(connection);
    if (args.has('abort')) return [abortReplay(connection, workspace, 'cherry-pick')];
    if (args.has('continue')) {
      const original = readCommit(workspace.repository.store, openReplay(workspace, 'cherry-pick').from);
      return [
        isReadyToContinue(workspace, 'cherry-pick')
          ? yield* commitCopy(connection, workspace, original, args)
          : stoppedRow(workspace),
      ];
    }
    if (args.positional.length !== 1) throw refusal('error: Please specify one commit to cherry-pick');
    requireNoOpenMerge(workspace.state, 'cherry-picking');
    if (hasLocalChanges(workspace))
      throw refusal('cannot cherry-pick with uncommitted changes. Commit or stash them first.');
    const [fromSpec] = args.positional;
    const commit = workspace.resolveCommit(fromSpec);
    if (commit.parents.length > 1)
      throw refusal('cherry-picking a merge commit is not supported. Pick the commits that it merged.');
    const staged = yield* replay(connection, workspace, { kind: 'cherry-pick', commit, fromSpec });
    return [staged ? yield* commitCopy(connection, workspace, commit, args) : stoppedRow(workspace)];
  }),
};

function* commitCopy(connection: Connection, workspace: Workspace, original: Commit, args: Arguments): Work<Row> {
  if (!hasStagedChanges(workspace) && !args.has('allow-empty')) {
    throw refusal('no changes were made, nothing to commit. Use --allow-empty to cherry-pick the commit even so.');
  }
  if (!args.has('skip-verification')) yield* verifyBeforeCommit(connection);
  const { message, author, authorTime } = original;
  const { address } = commitStaged(connection, workspace, { message, author, authorTime });
  yield* connection.transaction.saveWithPauses();
  return [address, 0, 0, 0];
}
