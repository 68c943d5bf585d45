import type { ColumnInfo } from '../grid/column-heading';
import { isBinaryType, isNumericType } from '../grid/column-types';
import type { Cell } from '../grid/value';
import { sqlName, sqlString } from '../text/quoting';

export interface Assignment {
  readonly column: ColumnInfo;
  readonly value: Cell;
}

/** Numbers go unquoted, since SQL compares a number with a string as doubles, and long keys would then collide. */
export function literal({ column: { type }, value }: Assignment): string {
  if (value === null) return 'NULL';
  const isNumber = (isNumericType(type) || type.startsWith('bit')) && /^-?\d+(\.\d+)?$/.test(value);
  const isBytes = isBinaryType(type) && /^0x([0-9a-f]{2})*$/i.test(value);
  if (isBytes) return `X'${value.slice(2)}'`;
  return isNumber ? value : sqlString(value);
}

const equations = (assignments: readonly Assignment[]): string[] =>
  assignments.map((each) => `${sqlName(each.column.name)} = ${literal(each)}`);

export const insertRow = (table: string, values: readonly Assignment[]): string =>
  `INSERT INTO ${sqlName(table)} (${values.map(({ column }) => sqlName(column.name)).join(', ')}) VALUES (${values.map(literal).join(', ')})`;

/** A float or a JSON document does not equal its own text, and in some collations two different texts are equal. */
function holds(cell: Assignment): string {
  const { column, value } = cell;
  const name = sqlName(column.name);
  if (value === null) return `${name} IS NULL`;
  const byText =
    /^(float|double|json)\b/.test(column.type) || (!column.is_primary_key && /^\w*(char|text)\b/.test(column.type));
  return byText ? `HEX(CAST(${name} AS CHAR)) = HEX(${sqlString(value)})` : `${name} = ${literal(cell)}`;
}

/** `identity` is the row's key. In a table without one it is all the row's values, and one such row is chosen. */
const whereRow = (identity: readonly Assignment[]): string =>
  `WHERE ${identity.map(holds).join(' AND ')}${identity[0].column.is_primary_key ? '' : ' LIMIT 1'}`;

export const updateRow = (table: string, identity: readonly Assignment[], values: readonly Assignment[]): string =>
  `UPDATE ${sqlName(table)} SET ${equations(values).join(', ')} ${whereRow(identity)}`;

export const deleteRow = (table: string, identity: readonly Assignment[]): string =>
  `DELETE FROM ${sqlName(table)} ${whereRow(identity)}`;
