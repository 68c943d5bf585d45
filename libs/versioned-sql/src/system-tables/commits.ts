import { BRANCH_PREFIX, type Commit, log, readCommit } from '@rowhouse/history';
import { INT, type Value } from '@rowhouse/values';
import { columnsOf, type SystemTable, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import {
  AUTHOR_COLUMNS,
  authorCells,
  COMMITTER_COLUMNS,
  commitHashed,
  committerCells,
  historyOf,
  LOG_COLUMNS,
  logRowMaker,
} from './commit-rows.ts';
import { filteredTable } from './filtered-table.ts';

export const logTable: SystemTable = (scope, name) =>
  filteredTable(name, LOG_COLUMNS, ['commit_hash'], (equal) => {
    const workspace = scope.workspace();
    const rowOf = logRowMaker(workspace, { parents: true, signature: true, refs: 'short' });
    return Iterator.from(historyOf(workspace, equal('commit_hash'))).map(rowOf);
  });

/** The commits of every branch. Asked for one by its hash, it finds that one wherever it is. */
function allCommits(workspace: Workspace, hash: Value | undefined): Iterable<Commit> {
  const { store } = workspace.repository;
  if (hash === undefined)
    return log(
      store,
      workspace.refs.list(BRANCH_PREFIX).map(([, head]) => readCommit(store, head)),
    );
  const commit = commitHashed(workspace, hash);
  return commit ? [commit] : [];
}

export const commitsTable: SystemTable = (scope, name) =>
  filteredTable(
    name,
    columnsOf({ commit_hash: TEXT, ...COMMITTER_COLUMNS, ...AUTHOR_COLUMNS }),
    ['commit_hash'],
    function* (equal) {
      for (const commit of allCommits(scope.workspace(), equal('commit_hash'))) {
        yield [commit.address, ...committerCells(commit), ...authorCells(commit)];
      }
    },
  );

export const ancestorsTable: SystemTable = (scope, name) =>
  filteredTable(
    name,
    columnsOf({ commit_hash: TEXT, parent_hash: TEXT, parent_index: INT }),
    ['commit_hash'],
    function* (equal) {
      for (const { address, parents } of allCommits(scope.workspace(), equal('commit_hash'))) {
        if (parents.length === 0) yield [address, null, 0];
        yield* parents.map((parent, at) => [address, parent, at]);
      }
    },
  );
