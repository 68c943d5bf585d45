import type { ObjectName, StatementContext, StoredRoutine } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { routinesOf } from '../../routine-store.ts';
import type { Routine, RoutineKind } from '../runtime/program.ts';

/** What running a program needs of the parser. It is handed down, so that imports go one way. */
export interface Library {
  parse(stored: StoredRoutine, database: string, context: StatementContext): Routine;
  /** `parameters` is as sp_executesql takes it. */
  parseBatch(text: string, parameters: string, context: StatementContext): Omit<Routine, 'kind' | 'name'>;
}

export interface FoundRoutine {
  readonly routine: Routine;
  readonly database: string;
}

export function storedIn(database: string | undefined, context: StatementContext): StoredRoutine[] {
  const found = (database ?? context.database) === undefined ? undefined : context.catalog.findDatabase(database);
  return found ? routinesOf(found, context).filter(({ dialect }) => dialect === 'tsql') : [];
}

export function findRoutine(
  kind: RoutineKind,
  name: ObjectName,
  library: Library,
  context: StatementContext,
): FoundRoutine | undefined {
  const stored = storedIn(name.database, context).find(
    (other) => other.kind === kind && sameName(other.name, name.name),
  );
  if (!stored) return undefined;
  const database = context.catalog.databaseName(name.database);
  return { routine: library.parse(stored, database, context), database };
}
