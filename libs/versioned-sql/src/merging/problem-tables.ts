import {
  type Conflict,
  isKeyless,
  listViolations,
  type Table,
  type Violation,
  virtualColumnFiller,
} from '@rowhouse/history';
import { computedTable, duplicateEntry, SqlError, type TableWriter } from '@rowhouse/sql';
import {
  DEFAULT_COLLATION,
  hashKeyFor,
  isSameValue,
  JSON_TYPE,
  Json,
  LONGBLOB,
  type Row,
  type SqlType,
} from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Scope } from '../session/connection.ts';
import { columnsOf, type SubjectTable, TEXT } from '../session/extensions.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import { prefixedColumns } from '../system-tables/row-shapes.ts';
import { sqlSchemaOf } from '../tables/sql-schema.ts';
import { ConflictRows } from './conflict-rows.ts';
import { completeRow } from './resolution.ts';

const VIOLATION_KINDS = ['foreign key', 'unique index', 'check constraint', 'not null'];
const VIOLATION_TYPE: SqlType = { kind: 'enum', members: VIOLATION_KINDS, collation: DEFAULT_COLLATION };

function subjectOf(scope: Scope, subject: string): [name: string, table: Table] | undefined {
  const workspace = scope.workspace();
  const name = workspace.definitions.resolveName(subject);
  return name === undefined ? undefined : [name, workspace.table(name) as Table];
}

function problemWriter(
  scope: Scope,
  tableName: string,
  edits: Pick<TableWriter, 'delete'> & Partial<TableWriter>,
): TableWriter {
  scope.workspace().requireBranch();
  const refuse = (): never => {
    throw refusal(
      `Only merges add to ${tableName}. Mend the table itself, then delete the rows here that are resolved.`,
    );
  };
  return {
    findDuplicate: () => undefined,
    insert: refuse,
    update: refuse,
    takeAutoIncrement: refuse,
    passAutoIncrement: refuse,
    ...edits,
  };
}

/** Sets our version of a conflicting row, under the table's own constraints. */
function replaceOurRow(scope: Scope, name: string, { schema }: Table, before: Row | undefined, cells: Row): void {
  const writer = scope.workspace().writer(name);
  const row = completeRow(schema, cells);
  const failed = schema.checks.find((check) => check.enforced && !sqlCompiler.check(schema, check)(row));
  if (failed) throw new SqlError(3819, `Check constraint '${failed.name}' is violated.`);
  if (before) writer.delete(before);
  const described = sqlSchemaOf(schema);
  for (const index of described.indexes) {
    if (!index.unique || index.columns.some((at) => row[at] === null)) continue;
    const stored = schema.indexes.find((secondary) => secondary.name === index.name);
    if (stored ? writer.findDuplicate(stored, row) : writer.findRow(row))
      throw duplicateEntry(name, described, index, row);
  }
  writer.insert(row);
}

/** `dolt_conflicts_T`. Updating `our_` columns edits the table, and deleting a row marks it resolved. */
export const conflictsOfTable: SubjectTable = (scope, tableName, subject) => {
  const [name, table] = subjectOf(scope, subject) ?? [];
  if (name === undefined || !table) return undefined;
  const layout = new ConflictRows(name, table);
  let listed: Map<unknown, Conflict> | undefined;
  const conflictOf = (row: Row): Conflict => {
    listed ??= new Map(layout.of(scope.workspace().working).map(([conflict]) => [conflict.name, conflict]));
    return listed.get(row[layout.nameAt]) as Conflict;
  };
  const ourCells = (row: Row): Row => row.slice(layout.oursAt, layout.oursAt + table.schema.columns.length);
  return {
    ...computedTable(tableName, layout.columns, () => layout.of(scope.workspace().working).map(([, row]) => row)),
    openWriter: () =>
      problemWriter(scope, tableName, {
        delete: (row) => scope.workspace().writer(name).removeArtifact(conflictOf(row).id),
        update(before, after) {
          const isOurs = (at: number) => at >= layout.oursAt && at < layout.oursAt + table.schema.columns.length;
          if (before.some((cell, at) => !isOurs(at) && !isSameValue(cell, after[at]))) {
            throw refusal(`Only the our_ columns of ${tableName} can be updated.`);
          }
          replaceOurRow(scope, name, table, conflictOf(before).ours && ourCells(before), ourCells(after));
        },
      }),
  };
};

/** `dolt_constraint_violations_T`. Deleting a row marks it resolved. */
export const violationsOfTable: SubjectTable = (scope, tableName, subject) => {
  const [name, table] = subjectOf(scope, subject) ?? [];
  if (name === undefined || !table) return undefined;
  const { schema } = table;
  const order = [...new Set([...schema.primaryKey, ...schema.columns.keys()])];
  const columns = [
    ...columnsOf({
      from_root_ish: TEXT,
      violation_type: VIOLATION_TYPE,
      ...(isKeyless(schema) && { dolt_row_hash: LONGBLOB }),
    }),
    ...prefixedColumns(
      '',
      order.map((at) => schema.columns[at]),
    ),
    ...columnsOf({ violation_info: JSON_TYPE }),
  ];
  const fill = virtualColumnFiller(schema, sqlCompiler);
  const violations = () => listViolations(scope.workspace().working, name);
  const rowOf = ({ key, kind, source, row, info }: Violation): Row => {
    const cells = fill(row);
    const rowHash = isKeyless(schema) ? [key.subarray(0, -2)] : [];
    return [source, VIOLATION_KINDS.indexOf(kind) + 1, ...rowHash, ...order.map((at) => cells[at]), Json.parse(info)];
  };
  const identifying = [...columns.keys()].filter(
    (at) => at < 2 + (schema.primaryKey.length || 1) || at === columns.length - 1,
  );
  const textOf = (row: Row): string =>
    JSON.stringify(identifying.map((at) => hashKeyFor(columns[at].type)(row[at])?.toString()));
  return {
    ...computedTable(tableName, columns, () => violations().map(rowOf)),
    openWriter() {
      const ids = new Map(violations().map((violation) => [textOf(rowOf(violation)), violation.id]));
      return problemWriter(scope, tableName, {
        delete: (row) =>
          scope
            .workspace()
            .writer(name)
            .removeArtifact(ids.get(textOf(row)) as Uint8Array),
      });
    },
  };
};
