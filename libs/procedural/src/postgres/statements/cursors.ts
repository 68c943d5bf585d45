import type { Query, Work } from '@rowhouse/sql';
import type { Scope } from '@rowhouse/sql/binding';
import { compileExpression, sameName } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { assignedTo } from '../binding/coercion.ts';
import type { Environment } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import { isAggregate } from '../functions/aggregates.ts';
import type { Portal, PostgresSession } from '../session.ts';
import type { Direction, OwnStar } from '../syntax/ast.ts';
import { CAST } from '../types/casts.ts';
import { TYPES } from '../types/types.ts';
import { allRows, compileSelect } from './query.ts';

/** Compiles a cursor's query. One that scans a single table also keeps that table's rows, for WHERE CURRENT OF. */
export function compileCursor(query: Query, env: Environment): (outlivesTransaction: boolean) => Work<Portal> {
  const isSimple =
    query.kind === 'select' &&
    !query.distinct &&
    !query.groupBy?.length &&
    query.from?.kind === 'table' &&
    ![...(env.facts?.calls ?? [])].some(isAggregate);
  let table: string | undefined;
  let storedCount = 0;
  const expand = ({ names }: Scope) => {
    const fields = names.fields.every(({ value }) => value.kind === 'column' && value.stored) ? names.fields : [];
    [table, storedCount] = [fields[0]?.origin?.table, fields.length];
    return fields.map((field) => ({ ...field, name: '' }));
  };
  const stored: OwnStar = { kind: 'star', expand };
  const runnable = compileSelect(isSimple ? { ...query, items: [...query.items, stored] } : query, env);
  const all = runnable.columns ?? [];
  const columns = all.slice(0, all.length - storedCount);
  return function* open(outlivesTransaction) {
    return { columns, rows: yield* allRows(runnable), position: 0, outlivesTransaction, table };
  };
}

export function checkPortalIsFree(name: string, session: PostgresSession): void {
  if (session.portals.has(name)) fail('42P03', `cursor "${name}" already in use`);
}

export function portalNamed(name: string, session: PostgresSession): Portal {
  return session.portals.get(name) ?? fail('34000', `cursor "${name}" does not exist`);
}

export function currentRow(
  name: string,
  table: string,
  session: PostgresSession,
): { row: Row; replace: (row: Row) => void } {
  const { columns, rows, position, table: scanned } = portalNamed(name, session);
  if (!scanned || !sameName(scanned, table))
    fail('24000', `cursor "${name}" is not a simply updatable scan of table "${table}"`);
  const current = rows[position - 1] ?? fail('24000', `cursor "${name}" is not positioned on a row`);
  return {
    row: current.slice(columns.length),
    replace: (row) => void current.splice(columns.length, row.length, ...row),
  };
}

/** Gives the rows that it passed, which go on past the cursor's columns. */
function move(portal: Portal, how: Direction['how'], count: number): Row[] {
  const { rows, position } = portal;
  const target = how !== 'absolute' ? position + count : count < 0 ? rows.length + 1 + count : count;
  portal.position = Math.max(0, Math.min(target, rows.length + 1));
  if (how === 'forward' && count > 1) return rows.slice(position, target);
  if (how === 'forward' && count < -1) return rows.slice(Math.max(target - 1, 0), Math.max(position - 1, 0)).reverse();
  return target >= 1 && target <= rows.length ? [rows[target - 1]] : [];
}

export function compileMove({ how, count }: Direction, env: Environment): (portal: Portal) => Row[] {
  if (typeof count === 'string')
    return (portal) => move(portal, how, (portal.rows.length + 2) * (count === 'all' ? 1 : -1));
  const { evaluate } = compileExpression(assignedTo(count, TYPES.int8, CAST.program, "a cursor's position"), [], env);
  return (portal) =>
    move(portal, how, Number(evaluate([]) ?? fail('22004', 'relative or absolute cursor position is null')));
}
