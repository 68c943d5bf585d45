import {
  type Database,
  type RoutineKey,
  routineKeyOf,
  routineObject,
  routineObjectName,
  type StatementContext,
  type StoredObject,
  type StoredRoutine,
} from '@rowhouse/sql';
import { editorOf } from '@rowhouse/sql/extension';

const NO_ROUTINES: readonly StoredRoutine[] = [];
const known = new WeakMap<readonly StoredObject[], readonly StoredRoutine[]>();

/**
 * A database's routines in the dialects other than MySQL's. While none changes they are the same objects, so they can key
 * a cache. The statement being compiled comes to depend on them.
 */
export function routinesOf(database: Database, context: StatementContext): readonly StoredRoutine[] {
  const objects = database.objects?.('routine');
  context.catalog.dependOn(() => database.objects?.('routine') === objects);
  if (!objects?.length) return NO_ROUTINES;
  let routines = known.get(objects);
  if (!routines) {
    routines = objects.map(({ name, definition }) => ({ ...routineKeyOf(name), definition }));
    known.set(objects, routines);
  }
  return routines;
}

/** Replaces one with the same key. Here and below, the caller checks privileges, in a statement that writes. */
export function putRoutine(database: Database, routine: StoredRoutine): void {
  editorOf(database).putObject(routineObject(routine));
}

export function dropRoutine(database: Database, key: RoutineKey): void {
  editorOf(database).dropObject('routine', routineObjectName(key));
}
