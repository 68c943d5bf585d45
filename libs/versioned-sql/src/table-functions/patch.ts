import type { RootValue, TableDelta } from '@rowhouse/history';
import { computedTable, quoteName, quoteString } from '@rowhouse/sql';
import { BIGINT_UNSIGNED } from '@rowhouse/values';
import { dataStatements } from '../patches/data-statements.ts';
import { createTableStatement, schemaStatements } from '../patches/schema-statements.ts';
import { textOf } from '../session/arguments.ts';
import { columnsOf, type TableFunction, TEXT } from '../session/extensions.ts';
import { filteredTable } from '../system-tables/filtered-table.ts';
import { storedObjects } from '../tables/stored-objects.ts';
import { systemSchema } from '../tables/system-schemas.ts';
import { DATABASE_PREFIX } from '../version-control/staging.ts';
import { type DiffRange, diffRange, requireTableInRange } from './diff-range.ts';

/** Views and triggers are rows of `dolt_schemas`, which only DDL can write. */
function* objectStatements(from: RootValue, to: RootValue): Generator<string> {
  for (const kind of ['view', 'function', 'trigger', 'event'] as const) {
    const [before, after] = [from, to].map((root) => storedObjects(root, kind));
    const lacking = (others: typeof before) => (object: (typeof before)[number]) =>
      !others.some(({ name, definition }) => name === object.name && definition === object.definition);
    for (const { name } of before.filter(lacking(after)))
      yield `DROP ${kind.toUpperCase()} IF EXISTS ${quoteName(name)};`;
    for (const { definition } of after.filter(lacking(before))) yield `${definition};`;
  }
}

function* statementsOf(
  { from, to }: DiffRange,
  delta: TableDelta,
  withData: boolean,
): Generator<[kind: string, statement: string]> {
  if (delta.name === 'dolt_schemas') {
    for (const statement of objectStatements(from.root, to.root)) yield ['schema', statement];
    return;
  }
  // A system table is made by its first write.
  const schema = delta.to && systemSchema(delta.name) ? undefined : schemaStatements(to.root, delta);
  for (const statement of schema?.beforeRows ?? []) yield ['schema', statement];
  for (const statement of withData && delta.to ? dataStatements(delta.name, delta.from, delta.to) : [])
    yield ['data', statement];
  for (const statement of schema?.afterRows ?? []) yield ['schema', statement];
}

/** Parents before their children, or after them when they are dropped, and views last of all. */
function inRunningOrder({ from, to, deltas }: DiffRange): TableDelta[] {
  const ordered = new Set<TableDelta>();
  const entered = new Set<TableDelta>();
  const place = (delta: TableDelta): void => {
    if (entered.has(delta)) return;
    entered.add(delta);
    const precedes = (other: TableDelta) =>
      delta.to
        ? to.root.foreignKeys.some(({ child, parent }) => child.table === delta.name && parent.table === other.name)
        : from.root.foreignKeys.some(
            ({ child, parent }) => parent.table === delta.name && child.table === other.fromName,
          );
    deltas.filter(precedes).forEach(place);
    ordered.add(delta);
  };
  deltas.toSorted((a, b) => Number(a.name === 'dolt_schemas') - Number(b.name === 'dolt_schemas')).forEach(place);
  return [...ordered];
}

const PATCH_COLUMNS = columnsOf({
  statement_order: BIGINT_UNSIGNED,
  from_commit_hash: TEXT,
  to_commit_hash: TEXT,
  table_name: TEXT,
  diff_type: TEXT,
  statement: TEXT,
});

/** `dolt_patch`: the SQL that turns one revision into another. */
export const patch: TableFunction = (scope, values, name) => {
  const range = diffRange(scope.workspace(), name, values.map(textOf));
  const { from, to } = range;
  const database = scope.repository.name;
  requireTableInRange(range);
  return filteredTable(name, PATCH_COLUMNS, ['diff_type'], function* (equal) {
    let order = 0;
    const row = (table: string, kind: string, statement: string) =>
      (equal('diff_type') ?? kind) === kind ? [++order, from.label, to.label, table, kind, statement] : undefined;
    if (range.table === undefined && from.root.collation !== to.root.collation) {
      yield row(
        DATABASE_PREFIX + database,
        'schema',
        `ALTER DATABASE ${quoteName(database)} COLLATE=${quoteString(to.root.collation)};`,
      );
    }
    for (const delta of inRunningOrder(range)) {
      for (const [kind, statement] of statementsOf(range, delta, equal('diff_type') !== 'schema'))
        yield row(delta.name, kind, statement);
    }
  });
};

const SCHEMA_DIFF_COLUMNS = columnsOf({
  from_table_name: TEXT,
  to_table_name: TEXT,
  from_create_statement: TEXT,
  to_create_statement: TEXT,
});

export const schemaDiff: TableFunction = (scope, values, name) => {
  const { from, to, deltas } = diffRange(scope.workspace(), name, values.map(textOf));
  const statement = (root: RootValue, table: string) => (table === '' ? '' : `${createTableStatement(root, table)};`);
  return computedTable(name, SCHEMA_DIFF_COLUMNS, () =>
    deltas
      .filter((delta) => delta.schemaChanged || delta.kind === 'renamed')
      .map((delta) => {
        const [before, after] = [delta.fromName ?? '', delta.to ? delta.name : ''];
        return [before, after, statement(from.root, before), statement(to.root, after)];
      }),
  );
};
