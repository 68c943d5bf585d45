import { type Column, type Commit, RowDiff, type Schema, type Table as TableVersion } from '@rowhouse/history';
import type { ColumnSchema } from '@rowhouse/sql';
import { datetime, type Row, type Value } from '@rowhouse/values';
import { refusal, translating } from '../errors.ts';
import type { Scope } from '../session/connection.ts';
import { columnsOf, type SubjectTable, TEXT, timeValue } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { historyOf, parentOf } from './commit-rows.ts';
import { filteredTable } from './filtered-table.ts';
import { keyNames, keyRangeOf } from './key-filter.ts';
import { prefixedColumns, reshaper, subjectSchema, tableIn } from './row-shapes.ts';

export interface DiffSide {
  readonly table: TableVersion | undefined;
  /** What the `from_commit` or `to_commit` column shows. */
  readonly label: string;
  readonly commit: Commit | undefined;
  /** The columns to show its rows in. */
  readonly columns: readonly Column[];
}

export function diffColumns(from: readonly Column[], to: readonly Column[]): ColumnSchema[] {
  const side = (prefix: string, columns: readonly Column[]) => [
    ...prefixedColumns(prefix, columns),
    ...columnsOf({ [`${prefix}commit`]: TEXT, [`${prefix}commit_date`]: datetime(6) }),
  ];
  return [...side('to_', to), ...side('from_', from), ...columnsOf({ diff_type: TEXT })];
}

/** Rows of `diffColumns`. It gives false, with a warning, if the primary key changed. With `keyedAs`, it seeks the keys asked for. */
export function* diffRows(
  { connection }: Scope,
  from: DiffSide,
  to: DiffSide,
  equal: (column: string) => Value | undefined,
  keyedAs?: Schema,
): Generator<Row, boolean> {
  if (from.table?.address === to.table?.address) return true;
  const diff = new RowDiff(from.table, to.table);
  if (diff.primaryKeyChanged) {
    connection.host.warn(
      1105,
      `cannot render full diff between commits ${from.label} and ${to.label} due to primary key set change`,
    );
    return false;
  }
  const [oldCells, newCells] = [from, to].map(({ table, columns, label, commit }) => {
    const reshape = reshaper(table?.schema, columns);
    const date = commit ? timeValue(commit.commitTime) : null;
    return (row: Row | undefined): Row => [...reshape(row), label, date];
  });
  const kinds = (['added', 'removed', 'modified'] as const).filter(
    (candidate) => (equal('diff_type') ?? candidate) === candidate,
  );
  const either = (to.table ?? from.table) as TableVersion;
  const range = keyedAs && (keyRangeOf(either, keyedAs, equal, 'to_') ?? keyRangeOf(either, keyedAs, equal, 'from_'));
  for (const change of diff.rows({ kinds, range })) {
    const row = [...newCells(change.after), ...oldCells(change.before), change.kind];
    for (let left = change.count; left > 0; left--) yield row;
  }
  return true;
}

function filtersOf(schema: Schema): string[] {
  return ['to_commit', 'from_commit', 'diff_type', ...keyNames(schema, 'to_'), ...keyNames(schema, 'from_')];
}

function sideOfCommit(workspace: Workspace, commit: Commit, subject: string, columns: readonly Column[]): DiffSide {
  return { table: tableIn(workspace.rootOf(commit), subject), label: commit.address, commit, columns };
}

/** `dolt_diff_T`: the working set against HEAD, then each commit against its first parent, back to a change of key. */
export const tableDiffs: SubjectTable = (scope, name, subject) => {
  const schema = subjectSchema(scope, subject);
  if (!schema) return undefined;
  const { columns } = schema;
  return filteredTable(name, diffColumns(columns, columns), filtersOf(schema), function* (equal) {
    const workspace = scope.workspace();
    const side = (commit: Commit) => sideOfCommit(workspace, commit, subject, columns);
    const follows = (parent: Commit) => (equal('from_commit') ?? parent.address) === parent.address;
    if ((equal('to_commit') ?? 'WORKING') === 'WORKING' && follows(workspace.head)) {
      const working = { table: tableIn(workspace.working, subject), label: 'WORKING', commit: undefined, columns };
      if (!(yield* diffRows(scope, side(workspace.head), working, equal, schema))) return;
    }
    for (const commit of historyOf(workspace, equal('to_commit'))) {
      const parent = parentOf(workspace, commit);
      if (parent && follows(parent) && !(yield* diffRows(scope, side(parent), side(commit), equal, schema))) return;
      yield undefined;
    }
  });
};

/** `dolt_commit_diff_T`: any two revisions, in the present schema. */
export const commitDiff: SubjectTable = (scope, name, subject) => {
  const schema = subjectSchema(scope, subject);
  if (!schema) return undefined;
  const { columns } = schema;
  return filteredTable(name, diffColumns(columns, columns), filtersOf(schema), (equal) => {
    const [to, from] = ['to_commit', 'from_commit'].map((column): DiffSide => {
      const label = equal(column);
      if (typeof label !== 'string')
        throw refusal(
          `error querying table ${name}: dolt_commit_diff_* tables must be filtered to a single '${column}'`,
        );
      const { root, commit } = translating(() => scope.workspace().resolveRoot(label));
      return { table: tableIn(root, subject), label, commit, columns };
    });
    return diffRows(scope, from, to, equal, schema);
  });
};
