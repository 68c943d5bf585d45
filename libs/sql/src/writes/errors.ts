import { SqlError } from '../errors.ts';
import { quoteName } from '../parser/index.ts';
import type { ForeignKeySchema } from '../source/index.ts';

export const ROW_IS_REFERENCED = 1451;
export const NO_REFERENCED_ROW = 1452;
export const OUTSIDE_VIEW = 1369;
export const CHECK_VIOLATED = 3819;

export function checkViolated(name: string): SqlError {
  return new SqlError(CHECK_VIOLATED, `Check constraint '${name}' is violated.`);
}

export function foreignKeyViolation(code: number, database: string, key: ForeignKeySchema): SqlError {
  const { name, table, columns, parentTable, parentColumns, onDelete, onUpdate } = key;
  const list = (names: readonly string[]): string => names.map(quoteName).join(', ');
  const actions =
    `${onDelete ? ` ON DELETE ${onDelete}` : ''}${onUpdate ? ` ON UPDATE ${onUpdate}` : ''}`.toUpperCase();
  const action = code === NO_REFERENCED_ROW ? 'add or update a child' : 'delete or update a parent';
  return new SqlError(
    code,
    `Cannot ${action} row: a foreign key constraint fails (${quoteName(database)}.${quoteName(table)}, ` +
      `CONSTRAINT ${quoteName(name)} FOREIGN KEY (${list(columns)}) ` +
      `REFERENCES ${quoteName(parentTable)} (${list(parentColumns)})${actions})`,
  );
}

export function missingParent(database: string, key: ForeignKeySchema): SqlError {
  return foreignKeyViolation(NO_REFERENCED_ROW, database, key);
}
