import { type Commit, diffRoots, RowDiff, type TableDelta } from '@rowhouse/history';
import { BOOLEAN, type Value } from '@rowhouse/values';
import { columnsOf, type SystemTable, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { AUTHOR_COLUMNS, authorCells, COMMITTER_COLUMNS, committerCells, historyOf, parentOf } from './commit-rows.ts';
import { everyFewRows, filteredTable } from './filtered-table.ts';

interface Step {
  readonly label: string;
  readonly commit: Commit | undefined;
  readonly deltas: readonly TableDelta[];
}

/** What is staged, what is not, and then each commit against its first parent. */
function* stepsOf(workspace: Workspace, hash: Value | undefined): Generator<Step> {
  const { staged, working } = workspace.state;
  if (hash === undefined || hash === 'STAGED')
    yield { label: 'STAGED', commit: undefined, deltas: diffRoots(workspace.headRoot, staged) };
  if (hash === undefined || hash === 'WORKING')
    yield { label: 'WORKING', commit: undefined, deltas: diffRoots(staged, working) };
  for (const commit of historyOf(workspace, hash)) {
    const parent = parentOf(workspace, commit);
    if (parent)
      yield { label: commit.address, commit, deltas: diffRoots(workspace.rootOf(parent), workspace.rootOf(commit)) };
  }
}

/** `data_change` and `schema_change`. Dolt counts a new name, and a new AUTO_INCREMENT counter, as the latter. */
export function changeFlags({ kind, from, to, dataChanged, schemaChanged }: TableDelta): number[] {
  return [
    Number(dataChanged),
    Number(schemaChanged || kind === 'renamed' || from?.autoIncrement !== to?.autoIncrement),
  ];
}

const DIFF_COLUMNS = columnsOf({
  commit_hash: TEXT,
  table_name: TEXT,
  ...COMMITTER_COLUMNS,
  data_change: BOOLEAN,
  schema_change: BOOLEAN,
  ...AUTHOR_COLUMNS,
});

export const diffTable: SystemTable = (scope, name) =>
  filteredTable(name, DIFF_COLUMNS, ['commit_hash'], function* (equal) {
    for (const { label, commit, deltas } of stepsOf(scope.workspace(), equal('commit_hash'))) {
      for (const delta of deltas) {
        yield [label, delta.name, ...committerCells(commit), ...changeFlags(delta), ...authorCells(commit)];
      }
      yield undefined;
    }
  });

/** A column counts as modified when one of its cells changed, and that includes a cell of an added or removed row. */
function* changedColumns({ from, to }: TableDelta): Generator<undefined, [name: string, change: string][]> {
  const diff = new RowDiff(from, to);
  const touched = new Set<number>();
  const isTimeToPause = everyFewRows();
  if (from && to) {
    for (const entry of diff.entries()) {
      const { before, after, changed } =
        entry.kind === 'modified' ? { ...entry, before: undefined, after: undefined } : diff.decode(entry);
      for (const [at, pair] of diff.columns.entries()) {
        if (changed.includes(at) || (before?.[pair.fromPosition] ?? after?.[pair.toPosition] ?? null) !== null)
          touched.add(at);
      }
      if (touched.size === diff.columns.length) break;
      if (isTimeToPause()) yield;
    }
  }
  return diff.columns.flatMap(({ kind, name }, at): [string, string][] => {
    if (kind === 'added' || kind === 'dropped') return [[name, kind === 'added' ? 'added' : 'removed']];
    return touched.has(at) ? [[name, 'modified']] : [];
  });
}

const COLUMN_DIFF_COLUMNS = columnsOf({
  commit_hash: TEXT,
  table_name: TEXT,
  column_name: TEXT,
  ...COMMITTER_COLUMNS,
  diff_type: TEXT,
  ...AUTHOR_COLUMNS,
});

export const columnDiffTable: SystemTable = (scope, name) =>
  filteredTable(name, COLUMN_DIFF_COLUMNS, ['commit_hash', 'table_name'], function* (equal) {
    for (const { label, commit, deltas } of stepsOf(scope.workspace(), equal('commit_hash'))) {
      for (const delta of deltas.filter(({ name: table }) => (equal('table_name') ?? table) === table)) {
        for (const [column, change] of yield* changedColumns(delta)) {
          yield [label, delta.name, column, ...committerCells(commit), change, ...authorCells(commit)];
        }
      }
      yield undefined;
    }
  });
