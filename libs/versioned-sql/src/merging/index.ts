import type { Extensions } from '../session/extensions.ts';
import { cherryPick } from './cherry-pick.ts';
import { merge } from './merge.ts';
import { conflictsTable, mergeStatusTable, schemaConflictsTable, violationsTable } from './merge-status.ts';
import { previewConflicts, previewSummary } from './preview.ts';
import { conflictsOfTable, violationsOfTable } from './problem-tables.ts';
import { rebase } from './rebase.ts';
import { conflictsResolve, verifyConstraints } from './resolution.ts';
import { revert } from './revert.ts';
import { stash, stashesTable } from './stash.ts';

/** Everything that rests on the three-way merge. */
export const MERGING: Extensions = {
  procedures: {
    dolt_cherry_pick: cherryPick,
    dolt_conflicts_resolve: conflictsResolve,
    dolt_merge: merge,
    dolt_rebase: rebase,
    dolt_revert: revert,
    dolt_stash: stash,
    dolt_verify_constraints: verifyConstraints,
  },
  systemTables: {
    dolt_conflicts: conflictsTable,
    dolt_constraint_violations: violationsTable,
    dolt_merge_status: mergeStatusTable,
    dolt_schema_conflicts: schemaConflictsTable,
    dolt_stashes: stashesTable,
  },
  subjectTables: {
    dolt_conflicts_: conflictsOfTable,
    dolt_constraint_violations_: violationsOfTable,
  },
  tableFunctions: {
    dolt_preview_merge_conflicts: previewConflicts,
    dolt_preview_merge_conflicts_summary: previewSummary,
  },
};
