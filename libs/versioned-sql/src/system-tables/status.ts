import { diffRoots, problemsOf, type RootValue } from '@rowhouse/history';
import { computedTable } from '@rowhouse/sql';
import { BOOLEAN } from '@rowhouse/values';
import { columnsOf, type SystemTable, TEXT } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { ignoreTest } from '../version-control/ignore.ts';
import { DATABASE_PREFIX } from '../version-control/staging.ts';

interface Status {
  readonly table: string;
  readonly staged: boolean;
  readonly status: string;
}

const WORDS = { added: 'new table', dropped: 'deleted', modified: 'modified', renamed: 'renamed' } as const;

function statusOf(workspace: Workspace): Status[] {
  const { staged, working, merge } = workspace.state;
  const changes = (from: RootValue, to: RootValue, isStaged: boolean): Status[] => [
    ...diffRoots(from, to)
      // Conflicts and violations have rows of their own.
      .filter(
        (delta) =>
          delta.kind !== 'modified' ||
          delta.dataChanged ||
          delta.schemaChanged ||
          delta.from?.artifacts === delta.to?.artifacts,
      )
      .map(({ kind, name, fromName }) => ({
        table: kind === 'renamed' ? `${fromName} -> ${name}` : name,
        staged: isStaged,
        status: WORDS[kind],
      })),
    ...(from.collation === to.collation
      ? []
      : [{ table: DATABASE_PREFIX + workspace.repository.name, staged: isStaged, status: 'modified' }]),
  ];
  const problems = problemsOf(working);
  const unstaged = (status: string) => (table: string) => ({ table, staged: false, status });
  const violated = problems.filter(({ violations }) => violations > 0).map(({ table }) => table);
  return [
    ...violated.map(unstaged('constraint violation')),
    ...changes(workspace.headRoot, staged, true),
    ...changes(staged, working, false).filter(({ table }) => !violated.includes(table)),
    ...(merge?.unmergeable ?? []).map(unstaged('schema conflict')),
    ...problems.filter(({ conflicts }) => conflicts > 0).map(({ table }) => unstaged('conflict')(table)),
  ];
}

function rowsOf(workspace: Workspace): [table: string, staged: number, status: string, ignored: number][] {
  const isIgnored = ignoreTest(workspace.working);
  return statusOf(workspace).map(({ table, staged, status }) => [
    table,
    Number(staged),
    status,
    Number(!staged && status === WORDS.added && isIgnored(table)),
  ]);
}

const COLUMNS = { table_name: TEXT, staged: BOOLEAN, status: TEXT };

export const statusTable: SystemTable = (scope, name) =>
  computedTable(name, columnsOf(COLUMNS), () => rowsOf(scope.workspace()).filter(([, , , ignored]) => !ignored));

export const statusIgnoredTable: SystemTable = (scope, name) =>
  computedTable(name, columnsOf({ ...COLUMNS, ignored: BOOLEAN }), () => rowsOf(scope.workspace()));
