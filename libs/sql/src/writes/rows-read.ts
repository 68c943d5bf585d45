import { unsupported } from '../errors.ts';
import type { Delete, Insert, Query, SelectItem, Update } from '../parser/index.ts';

const EVERYTHING: readonly SelectItem[] = [{ kind: 'star' }];

/** The query that finds the rows that a write changes, or that it inserts. */
export function rowsReadBy(statement: Insert | Update | Delete, items = EVERYTHING): Query {
  if (statement.kind !== 'insert') {
    const { from, where, orderBy, limit } = statement;
    return { kind: 'select', distinct: false, with: statement.with, items, from, where, orderBy, limit };
  }
  if (statement.source.kind === 'rows') throw unsupported('EXPLAIN of INSERT ... VALUES, which has no plan');
  return statement.source.query;
}
