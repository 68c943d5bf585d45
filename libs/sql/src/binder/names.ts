import { SqlError } from '../errors.ts';
import type { ColumnReference } from '../parser/ast/index.ts';
import type { Scalar } from './bound.ts';
import { ambiguousColumn, misplacedAggregate, unknownColumn } from './errors.ts';
import { type Block, type Field, isSameName, type NamedFields, type Scope, type SelectedItem } from './scope.ts';
import { isSameScalar, readsColumn } from './traverse.ts';

export function isTableNamed(table: NamedFields, alias: string, database: string | undefined): boolean {
  return isSameName(table.alias, alias) && (database === undefined || isSameName(table.database ?? '', database));
}

export function onlyField(fields: readonly Field[], name: string, clause: string): Field | undefined {
  let found: Field | undefined;
  for (const field of fields) {
    if (!isSameName(field.name, name)) continue;
    if (found) throw ambiguousColumn(name, clause);
    found = field;
  }
  return found;
}

/** Looks in the scope's own tables only. */
function findField({ database, table, name }: ColumnReference, { names, clause }: Scope): Field | undefined {
  if (table === undefined) return onlyField(names.fields, name, clause);
  const tables = names.tables.filter((candidate) => isTableNamed(candidate, table, database));
  return onlyField(tables.length === 1 ? tables[0].fields : tables.flatMap(({ fields }) => fields), name, clause);
}

export function findItem(reference: ColumnReference, { block, clause }: Scope): SelectedItem | undefined {
  if (!block || reference.table !== undefined) return undefined;
  const items = block.items.filter((item) => isSameName(item.name, reference.name));
  // As in MySQL, only items that are plain columns can clash.
  const computed = items.find((item) => item.value.kind !== 'column' || !item.origin);
  if (computed) return computed;
  if (items.some((item) => !isSameScalar(item.value, items[0].value))) throw ambiguousColumn(reference.name, clause);
  return items[0];
}

export function readsAggregate(scalar: Scalar, block: Block): boolean {
  return readsColumn(scalar, (read) => block.aggregates.some(({ column }) => column === read));
}

function readsWindow(scalar: Scalar, block: Block): boolean {
  return block.windows.some(({ functions }) =>
    functions.some(({ column }) => readsColumn(scalar, (read) => read === column)),
  );
}

function readItem(item: SelectedItem, scope: Scope, block: Block): Field {
  const isBeforeWindows = scope.clause === 'having clause' || scope.inside !== undefined;
  if (isBeforeWindows && readsWindow(item.value, block)) {
    throw new SqlError(
      3594,
      `You cannot use the alias '${item.name}' of an expression containing a window function in this context.`,
    );
  }
  if (scope.inside !== 'aggregate') return { ...item, value: item.column };
  if (readsAggregate(item.value, block)) throw misplacedAggregate();
  return item;
}

/** HAVING sees what is grouped by, then the select list, and no other column. */
function findInHaving(reference: ColumnReference, scope: Scope, block: Block): Field | undefined {
  const candidates =
    reference.table === undefined
      ? scope.names.fields.filter((field) => isSameName(field.name, reference.name))
      : [findField(reference, scope)].filter((field) => field !== undefined);
  const among = (values: readonly { value: Scalar }[]) =>
    onlyField(
      candidates.filter((field) => values.some(({ value }) => value === field.value)),
      reference.name,
      scope.clause,
    );
  const grouped = among(block.groupKeys);
  if (grouped) return grouped;
  const item = findItem(reference, scope);
  return item ? readItem(item, scope, block) : among(block.items);
}

function findInScope(
  reference: ColumnReference,
  scope: Scope,
  isOuter: boolean,
  isAggregated: boolean,
): Field | undefined {
  const { block, clause } = scope;
  if (block && clause === 'having clause' && scope.inside !== 'aggregate' && !isAggregated && !scope.binder.env.rules)
    return findInHaving(reference, scope, block);
  const field = findField(reference, scope);
  if (field || !block) return field;
  const seesItems =
    clause === 'field list'
      ? isOuter
      : clause === 'having clause' || clause === 'order clause' || clause.startsWith('window');
  const item = seesItems ? findItem(reference, scope) : undefined;
  if (item) return readItem(item, scope, block);
  return clause === 'group statement' ? bindAliased(reference, scope, block) : undefined;
}

/** GROUP BY is bound before the select list, so an alias there is bound from its text. */
function bindAliased({ table, name }: ColumnReference, scope: Scope, block: Block): Field | undefined {
  for (const item of table === undefined ? block.select.items : []) {
    if (item.kind !== 'expression' || !isSameName(item.alias ?? item.text, name)) continue;
    return { name, value: scope.binder.expression(item.expression, { ...scope, block: undefined }) };
  }
  return undefined;
}

/** Looks outward, query by query. */
export function resolveField(reference: ColumnReference, scope: Scope): Field {
  for (let at: Scope | undefined = scope; at; at = at.outer) {
    const field = findInScope(reference, at, at !== scope, scope.inside === 'aggregate');
    if (field) return field;
  }
  throw unknownColumn(reference, scope.clause);
}
