import {
  type DialectName,
  type Execution,
  type FoundTable,
  PAUSE,
  type Pausing,
  SqlError,
  type StatementContext,
  unsupported,
} from '@rowhouse/sql';
import { Diagnostics } from '@rowhouse/sql/extension';
import type { Machine } from './machine.ts';

/** Where a program is stored, and the mode that it was created in. */
export interface Home {
  readonly database: string;
  readonly sqlMode: string;
  /** MySQL's when absent. */
  readonly dialect?: DialectName;
}

/** A program's plans are only ever made in its own mode, so changing to it and back leaves every plan valid. */
function switchMode(sqlMode: string, context: StatementContext): void {
  if (context.sqlMode === sqlMode) return;
  const { settingsVersion } = context;
  context.variables.put('sql_mode', sqlMode);
  context.settingsChanged();
  context.settingsVersion = settingsVersion;
}

const sortedModes = new Map<string, string>();

/** A source may store the modes in another order than the session lists them. */
function sorted(sqlMode: string): string {
  if (!sortedModes.has(sqlMode)) sortedModes.set(sqlMode, sqlMode.split(',').sort().join());
  return sortedModes.get(sqlMode) as string;
}

export function* runAtHome(machine: Machine, home: Home): Execution {
  const { context } = machine.frame;
  const { database, sqlMode, dialect } = context;
  context.variables.put('dialect', home.dialect ?? 'mysql');
  context.deadline = Math.min(context.deadline, context.programDeadline);
  const moves = database?.toLowerCase() !== home.database.toLowerCase();
  if (moves) context.database = home.database;
  if (sorted(sqlMode) !== sorted(home.sqlMode)) switchMode(home.sqlMode, context);
  try {
    yield* machine.run();
  } finally {
    switchMode(sqlMode, context);
    context.variables.put('dialect', dialect);
    if (moves) context.database = database;
  }
}

/** Runs a function or trigger inside a statement that uses `tables`. */
export function* embedded(machine: Machine, home: Home, tables: readonly FoundTable[]): Pausing {
  const { context } = machine.frame;
  const { diagnostics, lastInsertId, rowCount, foundRows, rowNumber, catalog } = context;
  // Its handlers must not see the statement's warnings, nor its statements clear them.
  context.diagnostics = new Diagnostics();
  catalog.tablesInUse.push(tables);
  try {
    for (const step of runAtHome(machine, home)) {
      if (step instanceof Promise) throw unsupported('waiting for another transaction inside a function or trigger');
      if (!Array.isArray(step))
        throw new SqlError(1415, 'Not allowed to return a result set from a function or trigger');
      yield PAUSE;
    }
  } finally {
    catalog.tablesInUse.pop();
    context.diagnostics = diagnostics;
    context.lastInsertId = lastInsertId;
    context.rowCount = rowCount;
    context.foundRows = foundRows;
    context.rowNumber = rowNumber;
  }
}
