import { type Commit, type MergeState, readCommit, sideOfCommit } from '@rowhouse/history';
import type { Work } from '@rowhouse/sql';
import { BIGINT, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Connection } from '../session/connection.ts';
import { columnsOf, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { copyTables } from '../version-control/staging.ts';
import { changedTables, unstagedTables, withLocalChanges } from './local-changes.ts';
import { abortOpenMerge, mergeSides, problemCounts, unmergedTables } from './open-merge.ts';

export const REPLAY_COLUMNS = columnsOf({
  hash: TEXT,
  data_conflicts: BIGINT,
  schema_conflicts: BIGINT,
  constraint_violations: BIGINT,
});

type ReplayKind = 'cherry-pick' | 'revert';

/** What the working set records if the replay stops. */
export interface Replay extends Pick<MergeState, 'fromSpec' | 'preHead' | 'pending'> {
  readonly kind: ReplayKind;
  readonly commit: Commit;
}

/** Stages a commit's change, or its inverse. On conflicts it stages the other tables, and gives false. */
export function* replay(connection: Connection, workspace: Workspace, { commit, ...request }: Replay): Work<boolean> {
  const { state, headRoot } = workspace;
  const { store } = workspace.repository;
  if (commit.parents.length === 0)
    throw refusal(`Commit ${commit.address} has no parent, so it has no change to ${request.kind}.`);
  const [before, after] = [readCommit(store, commit.parents[0]), commit].map((version) => sideOfCommit(store, version));
  const [base, theirs] = request.kind === 'revert' ? [after, before] : [before, after];
  const merged = yield* mergeSides(connection, { base, ours: sideOfCommit(store, state.head), theirs });
  const working = withLocalChanges(workspace, merged.root, request.kind);
  if (!merged.blocked) {
    workspace.state = { ...state, working, staged: merged.root };
    return true;
  }
  const settled = changedTables(headRoot, merged.root).filter(
    (name) => !merged.tables.some(({ table }) => table === name),
  );
  const unmergeable = merged.schemaConflicts.map(({ table }) => table);
  workspace.state = {
    ...state,
    working,
    staged: copyTables(merged.root, headRoot, settled),
    merge: { ...request, preWorking: state.working.address, from: commit.address, unmergeable },
  };
  return false;
}

export function stoppedRow(workspace: Workspace): Row {
  return ['', ...problemCounts(workspace.state)];
}

export function openReplay({ state }: Workspace, kind: ReplayKind): MergeState {
  if (state.merge?.kind === kind) return state.merge;
  throw refusal(`error: There is no ${kind} in progress`);
}

export function abortReplay(connection: Connection, workspace: Workspace, kind: ReplayKind): Row {
  openReplay(workspace, kind);
  abortOpenMerge(workspace);
  connection.transaction.save();
  return ['', 0, 0, 0];
}

/** Whether every conflict is resolved. The resolution must be staged; a table that was never added may stay out. */
export function isReadyToContinue(workspace: Workspace, action: string): boolean {
  if (unmergedTables(workspace.state).length > 0) return false;
  const unstaged = unstagedTables(workspace).filter((name) => workspace.state.staged.table(name));
  if (unstaged.length === 0) return true;
  throw refusal(
    `error: cannot continue ${action} with unstaged changes. Stage ${unstaged.join(', ')} with dolt_add, then continue.`,
  );
}
