import { branchRef, mergeBase, mergeRoots, problemsOf, readCommit, sideOfCommit } from '@rowhouse/history';
import { computedTable } from '@rowhouse/sql';
import { BIGINT_UNSIGNED, BOOLEAN, type Row } from '@rowhouse/values';
import { createTableStatement } from '../patches/schema-statements.ts';
import type { Scope } from '../session/connection.ts';
import { columnsOf, type SystemTable, TEXT } from '../session/extensions.ts';
import { mergeOptions, unmergedTables } from './open-merge.ts';

export const mergeStatusTable: SystemTable = (scope, name) =>
  computedTable(
    name,
    columnsOf({ is_merging: BOOLEAN, source: TEXT, source_commit: TEXT, target: TEXT, unmerged_tables: TEXT }),
    () => {
      const { state, branch } = scope.workspace();
      if (!state.merge || branch === undefined) return [[0, null, null, null, null]];
      return [[1, state.merge.fromSpec, state.merge.from, branchRef(branch), unmergedTables(state).join(', ')]];
    },
  );

export const conflictsTable: SystemTable = (scope, name) =>
  computedTable(name, columnsOf({ table: TEXT, num_conflicts: BIGINT_UNSIGNED }), () => {
    const { working, merge } = scope.workspace().state;
    const counted = problemsOf(working).flatMap(({ table, conflicts }) =>
      conflicts > 0 ? [[table, conflicts] as const] : [],
    );
    return Array.from(new Map([...(merge?.unmergeable ?? []).map((table) => [table, 0] as const), ...counted]));
  });

export const violationsTable: SystemTable = (scope, name) =>
  computedTable(name, columnsOf({ table: TEXT, num_violations: BIGINT_UNSIGNED }), () =>
    problemsOf(scope.workspace().working).flatMap(({ table, violations }) =>
      violations > 0 ? [[table, violations]] : [],
    ),
  );

/** The working set records only the tables' names, so the reasons are found by merging their schemas again. */
function schemaConflictRows(scope: Scope): Row[] {
  const { head, merge } = scope.workspace().state;
  if (!merge?.unmergeable.length) return [];
  const { store } = scope.repository;
  const from = readCommit(store, merge.from);
  const parent = () => readCommit(store, from.parents[0]);
  const [base, theirs] = {
    merge: () => [mergeBase(store, head, from) ?? head, from],
    'cherry-pick': () => [parent(), from],
    revert: () => [from, parent()],
  }[merge.kind]();
  const sides = [base, head, theirs].map((commit) => sideOfCommit(store, commit));
  const outcome = mergeRoots({ base: sides[0], ours: sides[1], theirs: sides[2] }, mergeOptions(scope.connection));
  const conflicts = outcome.kind === 'blocked' ? outcome.schemaConflicts : [];
  return merge.unmergeable.map((name) => [
    name,
    ...sides.map(({ root }) => (root.table(name) ? `${createTableStatement(root, name)};` : '<deleted>')),
    conflicts.find(({ table }) => table === name)?.reasons.join('\n') ?? '',
  ]);
}

export const schemaConflictsTable: SystemTable = (scope, name) =>
  computedTable(
    name,
    columnsOf({ table_name: TEXT, base_schema: TEXT, our_schema: TEXT, their_schema: TEXT, description: TEXT }),
    () => schemaConflictRows(scope),
  );
