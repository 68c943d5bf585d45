import type { Table } from '@rowhouse/history';
import {
  PRIMARY_INDEX,
  ROUTINES_TABLE,
  routineKeyOf,
  routineObject,
  type StoredObject,
  type TableSchema,
} from '@rowhouse/sql';
import { DEFAULT_COLLATION, LONGTEXT, varchar } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { recordsOf } from './records.ts';

const KEY_LENGTHS = { dialect: 16, kind: 16, name: 128, signature: 600 };

export const ROUTINES_SCHEMA: TableSchema = {
  columns: [
    ...Object.entries(KEY_LENGTHS).map(([name, length]) => ({
      name,
      type: varchar(length, 'utf8mb4_0900_as_ci'),
      nullable: false,
    })),
    { name: 'definition', type: LONGTEXT, nullable: false },
  ],
  indexes: [{ name: PRIMARY_INDEX, columns: [0, 1, 2, 3], unique: true }],
  checks: [],
  collation: DEFAULT_COLLATION,
};

const NO_ROUTINES: readonly StoredObject[] = [];
const known = new WeakMap<Table, StoredObject[]>();

/** Users may have a table of this name for another purpose. */
function holdsRoutines({ schema }: Table): boolean {
  const names = (columns: readonly { name: string }[]): string => columns.map(({ name }) => name).join();
  return names(schema.columns) === names(ROUTINES_SCHEMA.columns);
}

/** The same array while the routines are unchanged. */
export function storedRoutines(workspace: Workspace): readonly StoredObject[] {
  const table = workspace.definitions.tableNames.includes(ROUTINES_TABLE) ? workspace.table(ROUTINES_TABLE) : undefined;
  if (!table) return NO_ROUTINES;
  let routines = known.get(table);
  if (!routines) {
    routines = (holdsRoutines(table) ? recordsOf(table) : []).map(({ dialect, kind, name, signature, definition }) =>
      routineObject({
        dialect: String(dialect),
        kind: String(kind),
        name: String(name),
        signature: String(signature),
        definition: String(definition),
      }),
    );
    known.set(table, routines);
  }
  return routines;
}

/** Replaces one routine, or without a definition drops it. The table must exist. */
export function writeRoutine(workspace: Workspace, objectName: string, definition: string | undefined): void {
  if (!holdsRoutines(workspace.definitions.table(ROUTINES_TABLE) as Table))
    throw refusal(`The table ${ROUTINES_TABLE} has other columns than routines need. Rename it, then try again.`);
  const key = routineKeyOf(objectName);
  const row = (Object.keys(KEY_LENGTHS) as (keyof typeof KEY_LENGTHS)[]).map((part) => {
    if (key[part].length <= KEY_LENGTHS[part]) return key[part];
    throw refusal(`A routine's ${part} may have at most ${KEY_LENGTHS[part]} characters. Shorten it.`);
  });
  const writer = workspace.writer(ROUTINES_TABLE);
  const stored = writer.findRow([...row, null]);
  if (stored) writer.delete(stored);
  if (definition !== undefined) writer.insert([...row, definition]);
}
