import type { Effect, Execution } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import type { DdlStatement, ObjectName } from '../parser/index.ts';
import { alterTable } from './alter-table.ts';
import { createTable } from './create-table.ts';
import { alterDatabase, createDatabase, dropDatabase } from './databases.ts';
import { dropTables, dropViews, truncateTable } from './drop-table.ts';
import { renameTable } from './rename-table.ts';
import { createView } from './views.ts';

/** A temporary table comes and goes without ending the transaction. */
export function effectOfDdl(statement: DdlStatement): Effect {
  return 'temporary' in statement && statement.temporary ? 'write' : 'definition';
}

/** For IF EXISTS, which turns the error into a note. */
function isMissing(name: ObjectName, context: StatementContext): boolean {
  const { catalog } = context;
  if (catalog.findTable(name) || catalog.findObject('view', name)) return false;
  const { code, message } = catalog.noSuchTable(name);
  context.warn(code, message, 'Note');
  return true;
}

export function* runDdl(statement: DdlStatement, context: StatementContext): Execution {
  switch (statement.kind) {
    case 'createDatabase':
      return yield* createDatabase(statement, context);
    case 'alterDatabase':
      return alterDatabase(statement, context);
    case 'dropDatabase':
      return yield* dropDatabase(statement, context);
    case 'createTable':
      return yield* createTable(statement, context);
    case 'alterTable':
      return statement.ifExists && isMissing(statement.table, context)
        ? undefined
        : yield* alterTable(statement, context);
    case 'dropTable':
      return dropTables(statement, context);
    case 'truncateTable':
      return truncateTable(statement.table, context);
    case 'createView':
      return createView(statement, context);
    case 'dropView':
      return dropViews(statement, context);
    case 'renameTable':
      for (const { from, to } of statement.renames)
        if (!statement.ifExists || !isMissing(from, context)) renameTable(from, to, context);
  }
}
