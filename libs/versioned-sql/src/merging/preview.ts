import { MemoryStore } from '@rowhouse/chunks';
import { mergeCommitsInSteps, RootValue, type Steps, type Table } from '@rowhouse/history';
import { runSteps } from '@rowhouse/prolly';
import { computedTable, type TypedValue } from '@rowhouse/sql';
import { BIGINT_UNSIGNED } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { textOf } from '../session/arguments.ts';
import type { Scope } from '../session/connection.ts';
import { columnsOf, type TableFunction, TEXT } from '../session/extensions.ts';
import { filteredTable } from '../system-tables/filtered-table.ts';
import { ConflictRows } from './conflict-rows.ts';
import { type Merged, mergeOptions, unlessRefused } from './open-merge.ts';
import { requireTable } from './resolution.ts';

function wordsOf(values: readonly TypedValue[], name: string, count: number): string[] {
  if (values.length !== count)
    throw refusal(`function '${name}' expected ${count} arguments, ${values.length} received`);
  return values.map(textOf);
}

/** Merges in memory, so that it works on a read-only database and leaves nothing behind. */
function* tryMerge(scope: Scope, revisions: readonly string[]): Steps<Merged> {
  const [ours, theirs] = revisions.map((revision) => scope.workspace().resolveCommit(revision));
  const store = new MemoryStore(scope.repository.store);
  const outcome = yield* mergeCommitsInSteps(store, ours, theirs, mergeOptions(scope.connection));
  if (outcome.kind !== 'up-to-date' && outcome.kind !== 'fast-forward') return unlessRefused(outcome);
  return unlessRefused({
    kind: 'clean',
    root: RootValue.load(store, (outcome.kind === 'up-to-date' ? ours : theirs).root),
  });
}

export const previewSummary: TableFunction = (scope, values, name) => {
  const revisions = wordsOf(values, name, 2);
  const columns = columnsOf({
    table: TEXT,
    num_data_conflicts: BIGINT_UNSIGNED,
    num_schema_conflicts: BIGINT_UNSIGNED,
  });
  return filteredTable(name, columns, [], function* () {
    const { tables, schemaConflicts } = yield* tryMerge(scope, revisions);
    yield* [
      ...tables.filter(({ conflicts }) => conflicts > 0).map(({ table, conflicts }) => [table, conflicts, 0]),
      ...schemaConflicts.map(({ table, reasons }) => [table, null, reasons.length]),
    ];
  });
};

export const previewConflicts: TableFunction = (scope, values, name) => {
  const [ours, theirs, given] = wordsOf(values, name, 3);
  // Its columns follow from the merge, and so it is done while the query is bound, without pauses.
  const { root, schemaConflicts } = runSteps(tryMerge(scope, [ours, theirs]));
  const clash = schemaConflicts.find(({ table }) => table.toLowerCase() === given.toLowerCase());
  if (clash) throw refusal(`schema conflicts found: ${clash.reasons.length}. ${clash.reasons.join(' ')}`);
  const table = requireTable(root, given);
  const layout = new ConflictRows(table, root.table(table) as Table);
  return computedTable(name, layout.columns, () => layout.of(root).map(([, row]) => row));
};
