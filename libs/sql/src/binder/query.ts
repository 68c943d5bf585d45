import { SqlError } from '../errors.ts';
import type { OrderTerm, Query } from '../parser/ast/index.ts';
import { type Computed, newColumn, type SortKey, withComputed } from './bound.ts';
import { withCommonTables } from './common-tables.ts';
import { withLimit } from './limit.ts';
import { printScalar } from './print-scalar.ts';
import { sortKeysFor } from './rules.ts';
import type { BoundQuery, Scope } from './scope.ts';
import { atPosition, bindSelect } from './select.ts';
import { bindSetOperation, bindValues } from './set-operation.ts';

export function bindQuery(query: Query, around: Scope): BoundQuery {
  const scope = query.with ? withCommonTables(query.with, around) : around;
  if (query.kind === 'select') return bindSelect(query, scope);
  let body: BoundQuery;
  if (query.kind === 'setOperation') body = bindSetOperation(query, scope);
  else if (query.kind === 'custom') body = query.bind(scope);
  else body = query.kind === 'values' ? bindValues(query, scope) : bindQuery(query.query, scope);
  const { plan, fields } = query.orderBy ? sortResult(body, query.orderBy, scope) : body;
  return { plan: withLimit(plan, query.limit, scope, countsAllRows(query)), fields };
}

/** SQL_CALC_FOUND_ROWS on a union's first SELECT speaks for the union. */
function countsAllRows(query: Query): boolean {
  return query.kind === 'setOperation'
    ? countsAllRows(query.left)
    : query.kind === 'select' && query.calcFoundRows === true;
}

/** ORDER BY after a set operation or brackets sees only the result's columns. */
function sortResult({ plan, fields }: BoundQuery, terms: readonly OrderTerm[], around: Scope): BoundQuery {
  const scope: Scope = { ...around, names: { tables: [], fields }, clause: 'order clause' };
  const items: Computed[] = [];
  const keys = terms.flatMap((term): SortKey[] => {
    const { expression } = term;
    if (expression.kind === 'column' && expression.table !== undefined && !around.outer) {
      throw new SqlError(
        1250,
        `Table '${expression.table}' from one of the SELECTs cannot be used in global ORDER clause`,
      );
    }
    const value = atPosition(expression, fields, scope.clause)?.value ?? scope.binder.expression(expression, scope);
    return sortKeysFor(value, term, scope).map(({ key, descending }) => {
      const own = fields.find((field) => field.value === key);
      if (own) return { key: own.value, descending };
      const column = newColumn(printScalar(key), key);
      items.push({ column, value: key });
      return { key: column, descending };
    });
  });
  return { plan: { kind: 'sort', input: withComputed(plan, items), keys }, fields };
}
