import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { compileQuery } from '../executor/index.ts';
import type { Expression, Select, TableExpression } from '../parser/index.ts';

export type Leaf = Exclude<TableExpression, { kind: 'join' }>;

export interface ViewColumn {
  readonly name: string;
  readonly expression: Expression;
  /** The table whose column this is. Absent for a computed one. */
  readonly owner?: Leaf;
}

export function tablesIn(from: TableExpression): Leaf[] {
  return from.kind === 'join' ? [...tablesIn(from.left), ...tablesIn(from.right)] : [from];
}

export function aliasOf(table: Leaf): string {
  return table.kind === 'table' || table.kind === 'tableFunction' ? (table.alias ?? table.name) : table.alias;
}

export function someJoin(from: TableExpression, test: (join: Exclude<TableExpression, Leaf>) => boolean): boolean {
  return from.kind === 'join' && (test(from) || someJoin(from.left, test) || someJoin(from.right, test));
}

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** What `*` stands for. */
function visibleNames(from: TableExpression, context: StatementContext): string[] {
  const found = from.kind === 'table' ? context.catalog.findTable(from) : undefined;
  if (found) return found.table.schema.columns.filter(({ hidden }) => !hidden).map(({ name }) => name);
  const all: Select = { kind: 'select', distinct: false, items: [{ kind: 'star' }], from };
  return compileQuery(all, environmentOf(context)).columns.map(({ name }) => name);
}

/** Whether a table or a view has the column. */
export function hasColumn(table: Leaf, name: string, context: StatementContext): boolean {
  if (table.kind !== 'table') return false;
  const stored = context.catalog.findTable(table)?.table.schema.columns.map((column) => column.name);
  const names = stored ?? (context.catalog.findObject('view', table) ? visibleNames(table, context) : []);
  return names.some((other) => same(other, name));
}

/** The select list, with `*` spelled out, and each plain column traced to its table. */
export function columnsOf({ items }: Select, from: TableExpression, context: StatementContext): ViewColumn[] {
  const leaves = tablesIn(from);
  const ownerOf = (name: string, table?: string): Leaf | undefined =>
    leaves.find((leaf) => (table ? same(aliasOf(leaf), table) : leaves.length === 1 || hasColumn(leaf, name, context)));
  const plain = (name: string, owner = ownerOf(name)): ViewColumn => ({
    name,
    expression: { kind: 'column', name },
    owner,
  });
  return items.flatMap((item): ViewColumn[] => {
    if (item.kind === 'star') {
      if (!item.table && someJoin(from, (join) => Boolean(join.using || join.natural)))
        return visibleNames(from, context).map((name) => plain(name));
      return leaves
        .filter((leaf) => !item.table || same(aliasOf(leaf), item.table))
        .flatMap((leaf) => visibleNames(leaf, context).map((name) => plain(name, leaf)));
    }
    const { expression, alias, text } = item;
    if (expression.kind !== 'column') return [{ name: alias ?? text, expression }];
    return [{ name: alias ?? expression.name, expression, owner: ownerOf(expression.name, expression.table) }];
  });
}

export function findViewColumn(columns: readonly ViewColumn[], name: string): ViewColumn | undefined {
  return columns.find((column) => same(column.name, name));
}

/** `from`, with some of its tables exchanged. */
export function replacingTables(from: TableExpression, replace: (leaf: Leaf) => TableExpression): TableExpression {
  if (from.kind !== 'join') return replace(from);
  return { ...from, left: replacingTables(from.left, replace), right: replacingTables(from.right, replace) };
}
