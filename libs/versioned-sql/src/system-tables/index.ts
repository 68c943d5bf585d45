import type { Extensions } from '../session/extensions.ts';
import { tableBlame } from './blame.ts';
import { columnDiffTable, diffTable } from './changes.ts';
import { ancestorsTable, commitsTable, logTable } from './commits.ts';
import { backupsTable, branchesTable, remoteBranchesTable, remotesTable, tagsTable } from './refs.ts';
import { commitDiff, tableDiffs } from './row-diffs.ts';
import { tableHistory } from './row-history.ts';
import { statusIgnoredTable, statusTable } from './status.ts';
import { workspaceRows } from './workspace-rows.ts';

export const HISTORY_TABLES: Extensions = {
  systemTables: {
    dolt_backups: backupsTable,
    dolt_branches: branchesTable,
    dolt_column_diff: columnDiffTable,
    dolt_commit_ancestors: ancestorsTable,
    dolt_commits: commitsTable,
    dolt_diff: diffTable,
    dolt_log: logTable,
    dolt_remote_branches: remoteBranchesTable,
    dolt_remotes: remotesTable,
    dolt_status: statusTable,
    dolt_status_ignored: statusIgnoredTable,
    dolt_tags: tagsTable,
  },
  subjectTables: {
    dolt_blame_: tableBlame,
    dolt_commit_diff_: commitDiff,
    dolt_diff_: tableDiffs,
    dolt_history_: tableHistory,
    dolt_workspace_: workspaceRows,
  },
};
