import type { StoredObject } from './schema.ts';

/** Where a versioned source keeps routines. To Dolt it is an ordinary table. */
export const ROUTINES_TABLE = 'rowhouse_routines';

/** What tells one routine of another dialect from the rest. Case is ignored. */
export interface RoutineKey {
  readonly dialect: string;
  /** As in `function`, `procedure`, `trigger`. */
  readonly kind: string;
  readonly name: string;
  /** An overload's argument types, or a trigger's table. Else empty. */
  readonly signature: string;
}

export interface StoredRoutine extends RoutineKey {
  /** The whole CREATE statement. */
  readonly definition: string;
}

/** The name of the routine's stored object. */
export function routineObjectName({ dialect, kind, name, signature }: RoutineKey): string {
  return JSON.stringify([dialect, kind, name, signature]);
}

export function routineKeyOf(objectName: string): RoutineKey {
  const [dialect, kind, name, signature] = JSON.parse(objectName);
  return { dialect, kind, name, signature };
}

export function routineObject(routine: StoredRoutine): StoredObject {
  return {
    kind: 'routine',
    name: routineObjectName(routine),
    definition: routine.definition,
    sqlMode: '',
    createdAt: 0,
  };
}
