import type { FoundTable } from '../engine/catalog.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { ObjectName } from '../parser/index.ts';
import { columnPosition } from '../source/index.ts';
import { WritableView, type WriteRequest } from './writable-view.ts';

/** The table that a write changes, and the view that it goes through, if any. */
export interface WriteTarget extends FoundTable {
  readonly view?: WritableView;
}

/** Resolves the name that a statement writes to, once the user is known to hold the privileges. */
export function writeTarget(name: ObjectName, request: WriteRequest, context: StatementContext): WriteTarget {
  const { privileges } = request;
  const { catalog } = context;
  const found = catalog.findTable(name);
  if (!found?.temporary) {
    for (const privilege of privileges) catalog.require(privilege, catalog.databaseName(name.database), name.name);
  }
  if (found) return found;
  const stored = catalog.findObject('view', name);
  if (!stored) throw catalog.noSuchTable(name);
  const view = new WritableView(catalog.databaseName(name.database), stored, request, context);
  for (const privilege of privileges) catalog.require(privilege, view.base.database.name, view.base.table.name);
  return { ...view.base, view };
}

export function unknownField(name: string): SqlError {
  return new SqlError(1054, `Unknown column '${name}' in 'field list'`);
}

/** The position in the table of a column that the statement names. */
export function requireColumn({ table, view }: WriteTarget, name: string): number {
  const position = view ? view.positionOf(name) : columnPosition(table.schema, name);
  if (position === -1) throw unknownField(name);
  return position;
}

/** The positions of the named columns, or else of all that are visible. */
export function givenColumns(target: WriteTarget, given: readonly string[] | undefined): number[] {
  const names =
    given ??
    target.view?.columnNames ??
    target.table.schema.columns.filter(({ hidden }) => !hidden).map(({ name }) => name);
  const positions = names.map((name) => requireColumn(target, name));
  const repeated = positions.findIndex((position, i) => positions.indexOf(position) !== i);
  if (repeated !== -1) throw new SqlError(1110, `Column '${names[repeated]}' specified twice`);
  return positions;
}
