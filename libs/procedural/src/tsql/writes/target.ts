import {
  columnPosition,
  type Expression,
  type FoundTable,
  type NamedTable,
  primaryKeyOf,
  type Query,
  type StatementContext,
  type TableExpression,
  type With,
} from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { column, item } from '../binding/queries.ts';
import { findRoutine, type Library } from '../catalog/library.ts';
import { invalidColumn, invalidObject, TsqlError } from '../errors.ts';

/** The table that a statement changes, as its query sees it. */
export interface Target extends FoundTable {
  /** Stands in for the name in the query. */
  readonly from: TableExpression;
  /** The stored row's columns, then what tells it from its equals, if it has no key. */
  readonly stored: readonly Expression[];
  /** The stored column that an assignment to this name changes. */
  positionOf(name: string): number;
}

export const leavesOf = (from: TableExpression): TableExpression[] =>
  from.kind === 'join' ? [...leavesOf(from.left), ...leavesOf(from.right)] : [from];

export const tableOf = (leaf: TableExpression): NamedTable | undefined =>
  leaf.kind === 'table' ? leaf : (leaf as { table?: NamedTable }).table;

export const aliasOf = (leaf: TableExpression): string => ('alias' in leaf ? (leaf.alias ?? '') : '');

export function replacing(from: TableExpression, leaf: TableExpression, by: TableExpression): TableExpression {
  if (from.kind !== 'join') return from === leaf ? by : from;
  return { ...from, left: replacing(from.left, leaf, by), right: replacing(from.right, leaf, by) };
}

/** The query that a derived table or a WITH table stands for. */
function innerQuery(
  leaf: TableExpression,
  common: With | undefined,
): { query: Query; columns?: readonly string[] } | undefined {
  return leaf.kind === 'derived'
    ? leaf
    : common?.tables.find(({ name }) => leaf.kind === 'table' && sameName(name, leaf.name));
}

/** The tables that writing to the leaf may change, as far as its text tells. */
export function namesBehind(leaf: TableExpression, common: With | undefined, depth = 0): NamedTable[] {
  const inner = innerQuery(leaf, common)?.query;
  const table = tableOf(leaf);
  if (inner?.kind === 'select' && inner.from && depth < DEEPEST_LAYERS)
    return leavesOf(inner.from).flatMap((other) => namesBehind(other, common, depth + 1));
  return table ? [table] : [];
}

const DEEPEST_LAYERS = 32;
/** No column of a user's can have these names. */
const hiddenName = (depth: number, at: number): string => `\0${depth}.${at}`;

export interface TargetRequest {
  readonly common: With | undefined;
  /** In a join, a row may be met more than once. */
  readonly isJoined: boolean;
  /** In a view of a join, these choose the table. */
  readonly assigned: readonly string[];
  readonly library: Library;
  readonly context: StatementContext;
}

function tableTarget(leaf: TableExpression, found: FoundTable, isJoined: boolean): Target {
  const { schema } = found.table;
  const alias = aliasOf(leaf);
  const stored = schema.columns.map(({ name }) => column(name, alias));
  const positionOf = (name: string): number => {
    if (columnPosition(schema, name) < 0) throw invalidColumn(name);
    return columnPosition(schema, name);
  };
  if (!isJoined || primaryKeyOf(schema)) return { ...found, from: leaf, stored, positionOf };
  const number = item({ kind: 'call', name: 'row_number', args: [], over: { partitionBy: [], orderBy: [] } }, '\0row');
  const query: Query = {
    kind: 'select',
    distinct: false,
    items: [...schema.columns.map(({ name }) => item(column(name), name)), number],
    from: leaf,
  };
  return {
    ...found,
    from: { kind: 'derived', query, alias, lateral: false },
    stored: [...stored, column('\0row', alias)],
    positionOf,
  };
}

/** A write may go through WITH tables, derived tables and views, whose queries then give the stored row too. */
export function resolveTarget(leaf: TableExpression, request: TargetRequest, depth = 0): Target {
  const { context, library } = request;
  const table = tableOf(leaf);
  const alias = aliasOf(leaf);
  const refuse = (reason: string): TsqlError =>
    new TsqlError(4405, `'${alias}' is not updatable, because ${reason}.`, { reach: 'scope' });
  const { query, columns } =
    innerQuery(leaf, request.common) ?? (table && findRoutine('view', table, library, context)?.routine) ?? {};
  if (!query) {
    if (!table || table.asOf) throw refuse('it is no table of the working set');
    const found = context.catalog.findTable(table);
    if (found) return tableTarget(leaf, found, request.isJoined);
    throw context.catalog.findObject('view', table) ? refuse('it is a MySQL view') : invalidObject(table.name);
  }
  if (query.kind !== 'select' || !query.from || query.distinct || query.groupBy || depth >= DEEPEST_LAYERS)
    throw refuse('its rows are not those of one table');
  if (table?.database && !sameName(table.database, context.database ?? ''))
    throw refuse('it is a view of another database');
  const { items } = query;
  const sourceOf = (name: string): { table?: string; name: string } => {
    const entry = items.find(
      (other, at) =>
        other.kind === 'expression' &&
        sameName(
          columns?.[at] ?? other.alias ?? (other.expression.kind === 'column' ? other.expression.name : ''),
          name,
        ),
    );
    if (entry?.kind !== 'expression') {
      const star = items.find((other) => other.kind === 'star');
      if (!star) throw invalidColumn(name);
      return { table: star.table, name };
    }
    if (entry.expression.kind !== 'column')
      throw new TsqlError(
        4406,
        `Update or insert of '${alias}' failed because it contains a derived or constant field.`,
      );
    return entry.expression;
  };
  const leaves = leavesOf(query.from);
  const sources = request.assigned.map(sourceOf);
  const holds = (other: TableExpression): boolean =>
    sources.length > 0 &&
    sources.every((source) => {
      const schema = tableOf(other) && context.catalog.findTable(tableOf(other) as NamedTable)?.table.schema;
      return source.table
        ? sameName(source.table, aliasOf(other))
        : schema !== undefined && columnPosition(schema, source.name) >= 0;
    });
  const base = leaves.length === 1 ? leaves[0] : leaves.find(holds);
  if (!base) throw refuse('the modification affects multiple base tables');
  const common = query.with ?? request.common;
  const inner = resolveTarget(
    base,
    { ...request, common, isJoined: request.isJoined || leaves.length > 1, assigned: sources.map(({ name }) => name) },
    depth + 1,
  );
  const shown = items.map((entry, at) =>
    entry.kind === 'expression' && columns ? { ...entry, alias: columns[at] } : entry,
  );
  const exposed = {
    ...query,
    from: replacing(query.from, base, inner.from),
    items: [...shown, ...inner.stored.map((value, at) => item(value, hiddenName(depth, at)))],
  };
  return {
    ...inner,
    from: { kind: 'derived', query: exposed, alias, lateral: false },
    stored: inner.stored.map((_, at) => column(hiddenName(depth, at), alias)),
    positionOf: (name) => inner.positionOf(sourceOf(name).name),
  };
}
