import { SqlError } from '../errors.ts';
import type { Join, NamedTable, TableExpression } from '../parser/ast/index.ts';
import { primaryKeyOf, type Table, type TypedValue } from '../source/index.ts';
import type { Column, Plan, Scalar } from './bound.ts';
import { call } from './calls.ts';
import type { View } from './environment.ts';
import { unknownColumn } from './errors.ts';
import { bindJsonTable } from './json-table.ts';
import { and, asCondition } from './logic.ts';
import { onlyField } from './names.ts';
import { type BoundQuery, type Field, isSameName, type Namespace, NO_NAMES, nestedScope, type Scope } from './scope.ts';
import { isSameType, outerColumnsOf, providedBy } from './traverse.ts';

export interface BoundFrom {
  readonly plan: Plan;
  readonly names: Namespace;
}

/** `before` holds the tables to the left, which LATERAL and JSON_TABLE may read. */
export function bindFrom(node: TableExpression, scope: Scope, before: Namespace = NO_NAMES): BoundFrom {
  const { binder } = scope;
  const lateral = (): Scope => ({ ...scope, names: before, clause: 'from clause' });
  switch (node.kind) {
    case 'table':
      return bindNamedTable(node, scope);
    case 'join':
      return bindJoin(node, scope, before);
    case 'custom':
      return node.bind(scope, lateral());
    case 'derived': {
      const query = binder.query(node.query, nestedScope(scope, node.lateral ? lateral() : scope.outer));
      return named(renamed(query, node.columns, scope), node.alias);
    }
    case 'tableFunction': {
      const args = node.args.map((arg) => binder.valueNow(arg, scope));
      const table = binder.env.tableFunction(node.name, args);
      if (!table) throw new SqlError(1305, `FUNCTION ${node.name} does not exist`);
      return bindScan(table, node.alias ?? node.name, binder.env.context.database ?? '');
    }
    case 'jsonTable':
      return named(renamed(bindJsonTable(node, lateral()), undefined, scope), node.alias);
  }
}

export function named(
  { plan, fields }: { plan: Plan; fields: readonly Field[] },
  alias: string,
  database?: string,
): BoundFrom {
  return { plan, names: { tables: [{ alias, database, fields }], fields } };
}

/** A query as a table: under the names of its column list, if it has one, and with no name twice. */
export function renamed(query: BoundQuery, names: readonly string[] | undefined, { binder }: Scope): BoundQuery {
  // In standard SQL a list may name just the first columns, and a repeated name is an error only where it is used.
  if (binder.env.rules && (names?.length ?? 0) <= query.fields.length) {
    return {
      plan: query.plan,
      fields: query.fields.map((field, at) => ({ ...field, name: names?.[at] ?? field.name })),
    };
  }
  if (names && names.length !== query.fields.length) {
    throw new SqlError(
      1353,
      'In definition of view, derived table or common table expression, SELECT list and column names list have different column counts',
    );
  }
  const fields = names ? query.fields.map((field, at) => ({ ...field, name: names[at] })) : query.fields;
  const seen = new Set<string>();
  for (const { name } of fields) {
    if (seen.has(name.toLowerCase())) throw new SqlError(1060, `Duplicate column name '${name}'`);
    seen.add(name.toLowerCase());
  }
  return { plan: query.plan, fields };
}

function bindNamedTable(node: NamedTable, scope: Scope): BoundFrom {
  const alias = node.alias ?? node.name;
  for (let common = node.database === undefined ? scope.commonTables : undefined; common; common = common.earlier) {
    if (isSameName(common.name, node.name)) return named(common.reference(scope), alias);
  }
  const view = scope.views.at(-1);
  const asOf = node.asOf ? scope.binder.valueNow(node.asOf, scope) : scope.asOf;
  const relation = scope.binder.env.relation(
    { database: node.database ?? view?.database, name: node.name },
    asOf,
    view,
  );
  if (relation.kind === 'view') return named(bindView(relation, asOf, scope), alias, relation.database);
  for (const name of node.indexHints?.flatMap((hint) => hint.indexes) ?? []) {
    if (relation.table.schema.indexes.some((index) => isSameName(index.name, name))) continue;
    throw new SqlError(1176, `Key '${name}' doesn't exist in table '${alias}'`);
  }
  return bindScan(relation.table, alias, relation.database, node.indexHints);
}

export function bindScan(table: Table, alias: string, database: string, hints?: NamedTable['indexHints']): BoundFrom {
  const primaryKey = primaryKeyOf(table.schema)?.columns ?? [];
  const fields = table.schema.columns.map((schema, position): Field<Column> => {
    const { name, type, nullable, autoIncrement } = schema;
    return {
      name,
      schema,
      value: { kind: 'column', label: `${alias}.${name}`, type, nullable, stored: { table, position } },
      origin: {
        database,
        table: table.name,
        alias,
        column: name,
        primaryKey: primaryKey.includes(position),
        autoIncrement,
      },
    };
  });
  const columns = fields.map((field) => field.value);
  return named({ plan: { kind: 'scan', table, alias, columns, hints }, fields }, alias, database);
}

/** What a view's definition can come to lack: a column, a table, a function, a database. */
const MISSING_OBJECT_CODES = new Set([1054, 1146, 1305, 1049]);

function bindView(view: View, asOf: TypedValue | undefined, { binder, views }: Scope): BoundQuery {
  const { database, name } = view;
  if (views.some((open) => isSameName(open.name, name) && isSameName(open.database, database))) {
    throw new SqlError(1462, `\`${database}\`.\`${name}\` contains view recursion`);
  }
  try {
    const scope: Scope = { binder, names: NO_NAMES, clause: 'field list', views: [...views, view], asOf };
    return renamed(binder.query(view.query, scope), view.columns, scope);
  } catch (error) {
    if (!(error instanceof SqlError && MISSING_OBJECT_CODES.has(error.code))) throw error;
    throw new SqlError(
      1356,
      `View '${database}.${name}' references invalid table(s) or column(s) or function(s) or definer/invoker of view lack rights to use them`,
    );
  }
}

function combined(left: Namespace, right: Namespace): Namespace {
  return { tables: [...left.tables, ...right.tables], fields: [...left.fields, ...right.fields] };
}

function checkAliases(left: Namespace, right: Namespace): void {
  for (const { alias, database } of right.tables) {
    const clashes = left.tables.some(
      (table) => isSameName(table.alias, alias) && (table.database ?? database) === (database ?? table.database),
    );
    if (clashes) throw new SqlError(1066, `Not unique table/alias: '${alias}'`);
  }
}

/** The shared columns come first, once each, with the value of the side that the join keeps whole. */
function mergeColumns(node: Join, kept: Namespace, other: Namespace, scope: Scope): { on: Scalar; fields: Field[] } {
  const { env } = scope.binder;
  const shown = (names: Namespace) => names.fields.filter((field) => !field.schema?.hidden);
  const shared =
    node.using ??
    shown(kept)
      .map(({ name }) => name)
      .filter((name) => shown(other).some((field) => isSameName(field.name, name)));
  const find = ({ fields }: Namespace, name: string): Field => {
    const field = onlyField(fields, name, 'from clause');
    if (!field) throw unknownColumn({ name }, 'from clause');
    return field;
  };
  const pairs = shared.map((name) => [find(kept, name), find(other, name)]);
  pairs.sort(([a], [b]) => kept.fields.indexOf(a) - kept.fields.indexOf(b));
  const either = (a: Scalar, b: Scalar): Scalar => {
    const value = call('coalesce', [a, b], env);
    return env.rules && isSameType(a.type, b.type) && a.type.kind === value.type.kind
      ? { ...value, type: a.type }
      : value;
  };
  const merged = pairs.map(([a, b]) => (node.type === 'full' ? { name: a.name, value: either(a.value, b.value) } : a));
  const paired = new Set(pairs.flat());
  return {
    on: and(pairs.map(([a, b]) => call('=', [a.value, b.value], env))),
    fields: [...merged, ...[...kept.fields, ...other.fields].filter((field) => !paired.has(field))],
  };
}

function blank({ plan }: BoundFrom): void {
  for (const column of providedBy(plan)) column.nullable = true;
}

function bindJoin(node: Join, scope: Scope, before: Namespace): BoundFrom {
  const left = bindFrom(node.left, scope, before);
  const right = bindFrom(node.right, scope, combined(before, left.names));
  checkAliases(left.names, right.names);
  const keepsRight = node.type === 'right' || node.type === 'full';
  if (keepsRight && !outerColumnsOf(right.plan).isDisjointFrom(providedBy(left.plan))) {
    throw new SqlError(3668, 'INNER or LEFT JOIN must be used for LATERAL references');
  }
  const [kept, other] = node.type === 'right' ? [right, left] : [left, right];
  if (node.type !== 'inner') blank(other);
  if (node.type === 'full') blank(kept);

  let names = combined(left.names, right.names);
  let on = node.on && asCondition(scope.binder.expression(node.on, { ...scope, names, clause: 'on clause' }));
  if (node.using || node.natural) {
    const merged = mergeColumns(node, kept.names, other.names, scope);
    on = merged.on;
    names = { tables: names.tables, fields: merged.fields };
  }
  const type = node.type === 'right' ? 'left' : node.type;
  const straight = node.straight || scope.block?.select.straightJoin;
  return { plan: { kind: 'join', type, left: kept.plan, right: other.plan, on, straight }, names };
}
