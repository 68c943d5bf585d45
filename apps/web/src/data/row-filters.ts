import type { ColumnInfo } from '../grid/column-heading';
import { isBinaryType, isOpaqueType } from '../grid/column-types';
import { sqlName, sqlString } from '../text/quoting';
import { literal } from '../workspaces/row-statements';

export const OPERATORS = ['contains', '=', '≠', '<', '≤', '>', '≥', 'is NULL', 'is not NULL'] as const;

export type RowFilter = readonly [column: string, operator: (typeof OPERATORS)[number], value: string];

export const takesValue = (operator: string): boolean => !operator.endsWith('NULL');

/** The filters in a page's address. Anyone may have written that, so what is not a filter of this table is left out. */
export function parseFilters(text: string | null, columns: readonly ColumnInfo[]): RowFilter[] {
  try {
    return JSON.parse(text ?? '[]').filter(
      ([name, operator, value]: RowFilter) =>
        columns.some((column) => column.name === name) && OPERATORS.includes(operator) && typeof value === 'string',
    );
  } catch {
    return [];
  }
}

function contains(columns: readonly ColumnInfo[], text: string): string {
  const texts = columns.map(({ name, type }) =>
    isBinaryType(type) || isOpaqueType(type) ? `CONCAT('0x', HEX(${sqlName(name)}))` : `CAST(${sqlName(name)} AS CHAR)`,
  );
  return `LOCATE(LOWER(${sqlString(text)}), LOWER(CONCAT_WS('\\n', ${texts.join(', ')}))) > 0`;
}

function conditionOf(column: ColumnInfo, [, operator, value]: RowFilter): string {
  const name = sqlName(column.name);
  if (operator === 'contains') return contains([column], value);
  if (!takesValue(operator)) return `${name} ${operator.toUpperCase()}`;
  // A FLOAT that shows as 0.1 is not the number 0.1.
  const other = column.type.startsWith('float')
    ? `CAST(${literal({ column, value })} AS FLOAT)`
    : literal({ column, value });
  return operator === '≠'
    ? `NOT (${name} <=> ${other})`
    : `${name} ${{ '≤': '<=', '≥': '>=' }[operator as string] ?? operator} ${other}`;
}

/** As SQL. `search` is looked for in every column that holds text or numbers, in any case. */
export function whereOf(columns: readonly ColumnInfo[], filters: readonly RowFilter[], search: string): string {
  const readable = columns.filter(({ type }) => !isOpaqueType(type) && !/blob/.test(type));
  return [
    ...(search ? [contains(readable.length > 0 ? readable : columns, search)] : []),
    ...filters.flatMap((filter) =>
      columns.filter(({ name }) => name === filter[0]).map((column) => conditionOf(column, filter)),
    ),
  ].join(' AND ');
}
