import type { FoundTable } from '../engine/catalog.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { ObjectName } from '../parser/index.ts';
import { columnPosition, type TableSchema } from '../source/index.ts';

/** The table that a statement names for writing, once the user is known to hold the privileges. */
export function writeTarget(name: ObjectName, privileges: readonly string[], context: StatementContext): FoundTable {
  const { catalog } = context;
  const found = catalog.findTable(name);
  if (!found?.temporary) {
    for (const privilege of privileges) catalog.require(privilege, catalog.databaseName(name.database), name.name);
  }
  if (found) return found;
  throw catalog.findObject('view', name) ? unsupported('writing through a view') : catalog.noSuchTable(name);
}

export function unknownField(name: string): SqlError {
  return new SqlError(1054, `Unknown column '${name}' in 'field list'`);
}

export function requireColumn(schema: TableSchema, name: string): number {
  const position = columnPosition(schema, name);
  if (position === -1) throw unknownField(name);
  return position;
}
