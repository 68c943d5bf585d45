import type { ColumnInfo } from '../grid/column-heading';
import { isNumericType } from '../grid/column-types';
import type { Cell } from '../grid/value';
import { sqlName, sqlString } from '../text/quoting';

export interface Assignment {
  readonly column: ColumnInfo;
  readonly value: Cell;
}

/** Numbers go unquoted, since SQL compares a number with a string as doubles, and long keys would then collide. */
function literal({ column: { type }, value }: Assignment): string {
  if (value === null) return 'NULL';
  const isNumber = (isNumericType(type) || type.startsWith('bit')) && /^-?\d+(\.\d+)?$/.test(value);
  const isBytes = /^(\w*blob|\w*binary|bit)\b/.test(type) && /^0x([0-9a-f]{2})+$/i.test(value);
  return isNumber || isBytes ? value : sqlString(value);
}

const equations = (assignments: readonly Assignment[]): string[] =>
  assignments.map((each) => `${sqlName(each.column.name)} = ${literal(each)}`);

export const insertRow = (table: string, values: readonly Assignment[]): string =>
  `INSERT INTO ${sqlName(table)} (${values.map(({ column }) => sqlName(column.name)).join(', ')}) VALUES (${values.map(literal).join(', ')})`;

export const updateRow = (table: string, key: readonly Assignment[], values: readonly Assignment[]): string =>
  `UPDATE ${sqlName(table)} SET ${equations(values).join(', ')} WHERE ${equations(key).join(' AND ')}`;

export const deleteRow = (table: string, key: readonly Assignment[]): string =>
  `DELETE FROM ${sqlName(table)} WHERE ${equations(key).join(' AND ')}`;
