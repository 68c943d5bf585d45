import type { Execution, Expression, Query, ResultColumn } from '@rowhouse/sql';
import { TsqlError } from '../errors.ts';
import { type Converter, converter } from '../types/convert.ts';
import { INTEGER, typeOf } from '../types/data-type.ts';
import { Cursor, type CursorOptions, type Direction, findCursor } from './cursor.ts';
import { CursorQuery } from './cursor-query.ts';
import type { Variable } from './program.ts';
import { sender } from './queries.ts';
import type { TsqlSession } from './session.ts';
import { type Action, immediately, withValues } from './steps.ts';

export interface CursorName {
  /** In lower case. */
  readonly name: string;
  readonly isGlobal: boolean;
}

export function declareCursor({ name, isGlobal }: CursorName, query: Query, options: CursorOptions): Action {
  return (session) => {
    const compiled = new CursorQuery(query, options, session);
    const cursors = isGlobal ? session.cursors : session.current.cursors;
    return () => {
      if (name[0] !== '@' && cursors.has(name))
        throw new TsqlError(16915, `A cursor with the name '${name}' already exists.`);
      cursors.set(name, new Cursor(compiled, options, session));
      return undefined;
    };
  };
}

export const openCursor =
  ({ name, isGlobal }: CursorName): Action =>
  (session) =>
  () =>
    findCursor(name, session, isGlobal).open();

export const closeCursor = ({ name, isGlobal }: CursorName): Action =>
  immediately((session) => findCursor(name, session, isGlobal).close());

export const deallocateCursor = ({ name, isGlobal }: CursorName): Action =>
  immediately((session) => {
    findCursor(name, session, isGlobal);
    if (isGlobal || !session.current.cursors.delete(name)) session.cursors.delete(name);
  });

function fetcher(
  { name, isGlobal }: CursorName,
  direction: Direction,
  targets: readonly Variable[] | undefined,
  session: TsqlSession,
): (count: number) => Execution | undefined {
  const { cells } = session.current;
  let columns: readonly ResultColumn[] | undefined;
  let converters: Converter[] = [];
  const deliver = ({ query, row }: Cursor, status: number): Execution | undefined => {
    session.fetchStatus = status;
    session.rowCount = Number(status === 0);
    if (!targets) return sender(query.columns)([row && status === 0 ? [row.slice(0, query.columns.length)] : []]);
    if (columns !== query.columns) {
      if (query.columns.length !== targets.length)
        throw new TsqlError(
          16924,
          'Cursorfetch: The number of variables declared in the INTO list must match that of selected columns.',
        );
      converters = query.columns.map(({ type }, at) => converter(typeOf(type), targets[at].type, session.options));
      columns = query.columns;
    }
    if (row && status === 0)
      for (let at = 0; at < targets.length; at++) cells[targets[at].slot].value = converters[at](row[at]);
    return undefined;
  };
  function* later(cursor: Cursor, reading: Exclude<ReturnType<Cursor['fetch']>, number>): Execution {
    yield* deliver(cursor, yield* reading) ?? [];
  }
  return (count) => {
    // A fetch that fails must end its loop.
    session.fetchStatus = -1;
    const cursor = findCursor(name, session, isGlobal);
    const status = cursor.fetch(direction, count);
    return typeof status === 'number' ? deliver(cursor, status) : later(cursor, status);
  };
}

export function fetchCursor(
  name: CursorName,
  direction: Direction,
  count: Expression | undefined,
  targets: readonly Variable[] | undefined,
): Action {
  return (session) => {
    const fetch = fetcher(name, direction, targets, session);
    return count ? withValues([[count, INTEGER]], ([value]) => fetch(Number(value)))(session) : () => fetch(0);
  };
}
