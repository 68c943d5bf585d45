import {
  type BlockedMerge,
  type MergeOptions,
  type MergeOutcome,
  type MergeSides,
  mergeRootsInSteps,
  problemsOf,
  RootValue,
} from '@rowhouse/history';
import type { Work } from '@rowhouse/sql';
import { refusal } from '../errors.ts';
import { pausing } from '../pausing.ts';
import type { BranchState } from '../repositories/snapshot.ts';
import type { Connection } from '../session/connection.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { copyTables } from '../version-control/staging.ts';
import { changedTables } from './local-changes.ts';

/** A merge that could be made, with or without conflicts. */
export type Merged = Pick<BlockedMerge, 'root' | 'tables' | 'schemaConflicts'> & { readonly blocked: boolean };

export function mergeOptions({ host }: Connection): MergeOptions {
  return { compiler: sqlCompiler, wholeJson: Boolean(host.variable('dolt_dont_merge_json')) };
}

export function unlessRefused(outcome: MergeOutcome): Merged {
  if (outcome.kind === 'refused') throw refusal(outcome.message);
  return { tables: [], schemaConflicts: [], ...outcome, blocked: outcome.kind === 'blocked' };
}

export function* mergeSides(connection: Connection, sides: MergeSides): Work<Merged> {
  return unlessRefused(yield* pausing(mergeRootsInSteps(sides, mergeOptions(connection))));
}

/** The current branch, up to date with other connections, so that its head can move. */
export function writableWorkspace(connection: Connection): Workspace {
  const scope = connection.scope();
  scope.workspace().requireBranch();
  connection.transaction.catchUp(scope.repository);
  return scope.workspace();
}

/** How many tables have row conflicts, schema conflicts and violations. */
export function problemCounts({ working, merge }: BranchState): [number, number, number] {
  const problems = problemsOf(working);
  return [
    problems.filter(({ conflicts }) => conflicts > 0).length,
    merge?.unmergeable.length ?? 0,
    problems.filter(({ violations }) => violations > 0).length,
  ];
}

export function unmergedTables({ working, merge }: BranchState): string[] {
  return [...new Set([...problemsOf(working).map(({ table }) => table), ...(merge?.unmergeable ?? [])])].sort();
}

export function requireNoOpenMerge({ merge }: BranchState, action: string): void {
  if (merge)
    throw refusal(
      `${action} is not possible because you have not committed an active ${merge.kind}. Commit or abort it first.`,
    );
}

/** Puts back the working root, and the head too if the operation had already made commits. */
export function abortOpenMerge(workspace: Workspace): void {
  const { state, repository } = workspace;
  if (!state.merge) return;
  const head = state.merge.preHead ? workspace.resolveCommit(state.merge.preHead) : state.head;
  const staged = workspace.rootOf(head);
  const before = RootValue.load(repository.store, state.merge.preWorking);
  const undone = changedTables(staged, workspace.headRoot);
  workspace.state = {
    head,
    staged,
    working: undone.length > 0 ? copyTables(staged, before, undone) : before,
    rebase: state.rebase,
  };
}
