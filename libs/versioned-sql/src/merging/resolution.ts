import type { Address } from '@rowhouse/chunks';
import {
  Artifacts,
  type Conflict,
  entriesSince,
  findForeignKeyViolations,
  findRowViolations,
  listConflicts,
  pairColumns,
  problemsOf,
  type RootValue,
  type Schema,
  type Table,
  TableWriter,
} from '@rowhouse/history';
import { ENTRIES_PER_STEP, type Steps } from '@rowhouse/prolly';
import { SqlError } from '@rowhouse/sql';
import { BIGINT, type Row } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { pausing } from '../pausing.ts';
import { columnsOf, type Procedure } from '../session/extensions.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import { reshaper } from '../system-tables/row-shapes.ts';

export function requireTable(root: RootValue, given: string): string {
  const name = root.resolveName(given);
  if (name === undefined) throw new SqlError(1146, `table not found: ${given}`);
  return name;
}

/** Computes generated columns in place, and refuses a row that could not be stored. */
export function completeRow(schema: Schema, row: Row): Row {
  for (const [at, column] of schema.columns.entries()) {
    if (column.generated) row[at] = sqlCompiler.columnValue(schema, at)(row);
    if (row[at] === null && !column.nullable) throw new SqlError(1048, `Column '${column.name}' cannot be null`);
  }
  return row;
}

/** Their row in the merged schema. A column that they never had keeps our value, or else takes its default. */
function theirRow(schema: Schema, { ours, theirs }: Conflict): Row | undefined {
  if (!theirs) return undefined;
  if (theirs.schema === schema) return theirs.row;
  const row = reshaper(theirs.schema, schema.columns)(theirs.row);
  for (const { from, toPosition } of pairColumns(theirs.schema, schema)) {
    if (!from) row[toPosition] = ours ? ours.row[toPosition] : sqlCompiler.columnValue(schema, toPosition)(row);
  }
  return completeRow(schema, row);
}

function* resolveTable(root: RootValue, name: string, takeTheirs: boolean): Steps<RootValue> {
  const table = root.table(name) as Table;
  const { codec, schema, store } = table;
  const writer = new TableWriter(name, table, sqlCompiler);
  let seen = 0;
  for (const conflict of listConflicts(root, name)) {
    if (++seen % ENTRIES_PER_STEP === 0) yield;
    writer.removeArtifact(conflict.id);
    if (!takeTheirs) continue;
    const row = theirRow(schema, conflict);
    const value = row && codec.encodeValue(row, store, conflict.theirs?.copies);
    writer.putEntry(conflict.key, undefined);
    if (value) writer.putEntry(codec.keyless ? codec.keyOfValue(value, store) : conflict.key, value);
  }
  yield* writer.storeEdits();
  return root.withTable(name, writer.flush());
}

/** Tests the rows that changed since an earlier root, or all of them, against every constraint. */
function* recordViolations(
  root: RootValue,
  since: RootValue | undefined,
  source: Address,
  tables: readonly string[] | undefined,
): Steps<RootValue> {
  const checked: [string, Table][] = [];
  for (const name of tables ?? root.tableNames) {
    const [table, earlier] = [root.table(name) as Table, since?.table(name)];
    const artifacts = new Artifacts(table);
    const before = earlier?.schemaAddress === table.schemaAddress ? earlier.rows : undefined;
    yield* findRowViolations({ table, artifacts, source, compiler: sqlCompiler }, entriesSince(before, table.rows));
    const saved = yield* artifacts.saveInSteps();
    checked.push([name, saved === table.artifacts ? table : table.with({ artifacts: saved })]);
  }
  return yield* findForeignKeyViolations(root.withTables(checked), { since, source, compiler: sqlCompiler, tables });
}

export const conflictsResolve: Procedure = {
  options: ['ours', 'theirs'],
  *run(connection, args) {
    if (args.has('ours') === args.has('theirs')) throw refusal('Specify either --ours or --theirs.');
    if (args.positional.length === 0) throw refusal("specify at least one table to resolve conflicts, or '.' for all");
    const workspace = connection.scope().workspace();
    const { working, merge } = workspace.state;
    const all = args.positional.includes('.');
    const unmergeable = merge?.unmergeable.find(
      (name) => all || args.positional.some((given) => given.toLowerCase() === name.toLowerCase()),
    );
    if (unmergeable !== undefined) {
      throw refusal(
        `Unable to automatically resolve schema conflicts, since the rows of ${unmergeable} were not merged. Abort the merge, make the two schemas agree, and merge again.`,
      );
    }
    const unknown = all ? undefined : args.positional.find((given) => working.resolveName(given) === undefined);
    if (unknown !== undefined) throw refusal(`table not found: ${unknown}`);
    const names = all ? undefined : args.positional.map((given) => requireTable(working, given));
    const conflicted = problemsOf(working, names).filter(({ conflicts }) => conflicts > 0);
    let resolved = working;
    for (const { table } of conflicted) resolved = yield* pausing(resolveTable(resolved, table, args.has('theirs')));
    // Their rows were sound beside their other rows, which does not make them sound beside ours.
    workspace.working = args.has('theirs')
      ? yield* pausing(recordViolations(resolved, working, merge?.from ?? workspace.head.address, undefined))
      : resolved;
    return undefined;
  },
};

export const verifyConstraints: Procedure = {
  columns: columnsOf({ violations: BIGINT }),
  options: ['all|a', 'output-only|o'],
  *run(connection, args) {
    const workspace = connection.scope().workspace();
    const { working, head, headRoot } = workspace;
    const names = args.positional.length > 0 ? args.positional.map((given) => requireTable(working, given)) : undefined;
    const checked = yield* pausing(
      recordViolations(working, args.has('all') ? undefined : headRoot, head.address, names),
    );
    if (!args.has('output-only') && checked.address !== working.address) workspace.working = checked;
    return [[Number(problemsOf(checked, names).some(({ violations }) => violations > 0))]];
  },
};
