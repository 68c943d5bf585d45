import {
  type RootValue,
  RowDiff,
  type Schema,
  Table as TableVersion,
  TableWriter as VersionWriter,
} from '@rowhouse/history';
import { computedTable, type TableWriter } from '@rowhouse/sql';
import { BIGINT_UNSIGNED, BOOLEAN, isSameValue, type Row } from '@rowhouse/values';
import { refusal, translating } from '../errors.ts';
import type { Scope } from '../session/connection.ts';
import { columnsOf, type SubjectTable, TEXT } from '../session/extensions.ts';
import { prefixedColumns, reshaper, tableIn } from './row-shapes.ts';

/** The id, the staged flag and the kind of change come before the two versions of the row. */
const LEADING_CELLS = 3;

function* changedRows(scope: Scope, subject: string, schema: Schema): Generator<Row> {
  const workspace = scope.workspace();
  const [head, staged, working] = [workspace.headRoot, workspace.state.staged, workspace.working].map((root) =>
    tableIn(root, subject),
  );
  let id = 0;
  for (const [from, to, isStaged] of [
    [head, staged, 1],
    [staged, working, 0],
  ] as const) {
    const [oldCells, newCells] = [from, to].map((table) => reshaper(table?.schema, schema.columns));
    for (const { kind, before, after, count } of new RowDiff(from, to).rows()) {
      for (let left = count; left > 0; left--) yield [id++, isStaged, kind, ...newCells(after), ...oldCells(before)];
    }
  }
}

/** The root with one row's change made, or undone. */
function withRowChange(root: RootValue, name: string, schema: Schema, change: Row, undo: boolean): RootValue {
  const width = schema.columns.length;
  const after = change[2] === 'removed' ? undefined : change.slice(LEADING_CELLS, LEADING_CELLS + width);
  const before = change[2] === 'added' ? undefined : change.slice(LEADING_CELLS + width);
  const [old, wanted] = undo ? [after, before] : [before, after];
  const table = root.table(name) ?? TableVersion.create(root.store, schema);
  if (table.schema !== schema && table.schemaAddress !== TableVersion.create(root.store, schema).schemaAddress) {
    throw refusal(`The schema of ${name} has changed. Stage or reset the whole table instead.`);
  }
  const writer = new VersionWriter(name, table);
  // A staged change that is undone may have been changed again since, so what goes is what is there now.
  const present = table.codec.keyless ? old : writer.findRow((old ?? wanted) as Row);
  if (present) writer.delete(old && table.schema.columns.some((column) => column.virtual) ? old : present);
  for (const index of wanted ? schema.indexes : []) {
    if (
      !index.unique ||
      index.columns.some((column) => wanted?.[column] === null) ||
      !writer.findDuplicate(index, wanted as Row)
    )
      continue;
    throw refusal(
      `This change alone would put a duplicate in ${index.name}. Stage or discard the row that it clashes with first.`,
    );
  }
  if (wanted) writer.insert(wanted);
  return root.withTable(name, writer.flush());
}

function rowStager(scope: Scope, tableName: string, name: string, schema: Schema): TableWriter {
  const refuse = (): never => {
    throw refusal(`Rows cannot be inserted into ${tableName}. Change ${name} itself.`);
  };
  scope.workspace().requireBranch();
  return {
    update(before, after) {
      if (before.some((cell, at) => at !== 1 && !isSameValue(cell, after[at])))
        throw refusal("only update of column 'staged' is allowed");
      if (Boolean(before[1]) === Boolean(after[1])) return;
      const workspace = scope.workspace();
      const { state } = workspace;
      workspace.state = {
        ...state,
        staged: translating(() => withRowChange(state.staged, name, schema, before, !after[1])),
      };
    },
    delete(row) {
      if (row[1]) throw refusal('cannot delete staged rows from workspace. Set staged to false first.');
      const workspace = scope.workspace();
      workspace.working = translating(() => withRowChange(workspace.working, name, schema, row, true));
    },
    findDuplicate: () => undefined,
    insert: refuse,
    takeAutoIncrement: refuse,
    passAutoIncrement: refuse,
  };
}

/** `dolt_workspace_T`: uncommitted rows. Setting `staged` stages one, and deleting an unstaged one discards it. */
export const workspaceRows: SubjectTable = (scope, tableName, subject) => {
  const workspace = scope.workspace();
  const root = [workspace.definitions, workspace.state.staged, workspace.headRoot].find((candidate) =>
    candidate.resolveName(subject),
  );
  const name = root?.resolveName(subject);
  const schema = name === undefined ? undefined : root?.table(name)?.schema;
  if (name === undefined || !schema) return undefined;
  const columns = [
    ...columnsOf({ id: BIGINT_UNSIGNED, staged: BOOLEAN, diff_type: TEXT }),
    ...prefixedColumns('to_', schema.columns),
    ...prefixedColumns('from_', schema.columns),
  ];
  return {
    ...computedTable(tableName, columns, () => changedRows(scope, name, schema)),
    openWriter: () => rowStager(scope, tableName, name, schema),
  };
};
