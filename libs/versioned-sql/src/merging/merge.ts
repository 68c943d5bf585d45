import { type Commit, mergeCommitsInSteps } from '@rowhouse/history';
import type { Work } from '@rowhouse/sql';
import { BIGINT, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { pausing } from '../pausing.ts';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, type Procedure, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { commitStaged, parseAuthor } from '../version-control/commit.ts';
import { inTurn } from '../version-control/head-turn.ts';
import { verifyBeforeCommit } from '../version-control/tests.ts';
import { withLocalChanges } from './local-changes.ts';
import {
  abortOpenMerge,
  type Merged,
  mergeOptions,
  requireNoOpenMerge,
  unlessRefused,
  writableWorkspace,
} from './open-merge.ts';

const EXCLUSIVE_FLAGS = [
  ['squash', 'no-ff'],
  ['ff-only', 'no-ff'],
  ['ff-only', 'squash'],
  ['commit', 'no-commit'],
];
const SUCCESS = 'merge successful';

export const merge: Procedure = {
  columns: columnsOf({ hash: TEXT, fast_forward: BIGINT, conflicts: BIGINT, message: TEXT }),
  options: [
    'no-ff',
    'ff-only',
    'squash',
    'message|m=',
    'commit',
    'no-commit',
    'no-edit',
    'author=',
    'abort',
    'skip-verification',
  ],
  run: inTurn(function* (connection, args) {
    for (const [one, other] of EXCLUSIVE_FLAGS) {
      if (args.has(one) && args.has(other))
        throw refusal(`error: Flags '--${one}' and '--${other}' cannot be used together`);
    }
    const workspace = writableWorkspace(connection);
    if (args.has('abort')) {
      if (!workspace.state.merge) throw refusal('fatal: There is no merge to abort');
      abortOpenMerge(workspace);
      connection.transaction.save();
      return [['', 0, 0, 'merge aborted']];
    }
    if (args.positional.length !== 1) throw refusal('error: Please specify one branch to merge');
    requireNoOpenMerge(workspace.state, 'merging');
    return [yield* mergeRevision(connection, workspace, workspace.resolveCommit(args.positional[0]), args)];
  }),
};

function* mergeRevision(connection: Connection, workspace: Workspace, theirs: Commit, args: Arguments): Work<Row> {
  const { head, repository } = workspace;
  const outcome = yield* pausing(mergeCommitsInSteps(repository.store, head, theirs, mergeOptions(connection)));
  if (outcome.kind === 'up-to-date') {
    const message =
      head.address === theirs.address
        ? 'Everything up-to-date'
        : 'cannot fast forward from a to b. a is ahead of b already';
    return ['', 0, 0, message];
  }
  if (outcome.kind !== 'fast-forward') {
    if (args.has('ff-only')) throw refusal('fatal: Not possible to fast-forward, aborting');
    return yield* conclude(connection, workspace, theirs, unlessRefused(outcome), args);
  }
  const root = workspace.rootOf(theirs);
  if (args.has('no-ff'))
    return yield* conclude(connection, workspace, theirs, unlessRefused({ kind: 'clean', root }), args);
  const working = withLocalChanges(workspace, root, 'merge');
  workspace.state = { ...workspace.state, head: args.has('squash') ? head : theirs, staged: root, working };
  if (!args.has('squash')) connection.transaction.save();
  return [theirs.address, 1, 0, SUCCESS];
}

function* conclude(
  connection: Connection,
  workspace: Workspace,
  theirs: Commit,
  merged: Merged,
  args: Arguments,
): Work<Row> {
  const { state } = workspace;
  const [fromSpec] = args.positional;
  const author = parseAuthor(args.value('author'));
  const unmergeable = merged.schemaConflicts.map(({ table }) => table);
  const open = {
    kind: 'merge',
    preWorking: state.working.address,
    from: theirs.address,
    fromSpec,
    unmergeable,
  } as const;
  workspace.state = {
    ...state,
    working: withLocalChanges(workspace, merged.root, 'merge'),
    // As in Dolt, nothing is staged while something is unresolved.
    staged: merged.blocked ? state.staged : merged.root,
    // A squash is committed with one parent, so it leaves no merge open unless a schema conflict must be recorded.
    merge: args.has('squash') && unmergeable.length === 0 ? undefined : open,
  };
  if (merged.blocked) return ['', 0, 1, 'conflicts found'];
  if (args.has('no-commit')) return ['', 0, 0, SUCCESS];
  if (!args.has('skip-verification')) yield* verifyBeforeCommit(connection);
  const message = args.value('message') ?? `Merge branch '${fromSpec}' into ${workspace.branch}`;
  const { address } = commitStaged(connection, workspace, { message, author, committer: author });
  yield* connection.transaction.saveWithPauses();
  return [address, 0, 0, SUCCESS];
}
