import { type Column, RowDiff, type Table } from '@rowhouse/history';
import { printBytes, quoteName, quoteString } from '@rowhouse/sql';
import { formatValue, Json, type Row, type SqlType, type Value } from '@rowhouse/values';
import { reshaper } from '../system-tables/row-shapes.ts';

const BARE_KINDS: ReadonlySet<string> = new Set(['integer', 'float', 'double', 'decimal', 'bit']);

function literal(value: Value, type: SqlType): string {
  if (value instanceof Uint8Array) return printBytes(value);
  const text = value instanceof Json ? value.toStored() : formatValue(value, type);
  return value === null || BARE_KINDS.has(type.kind) ? text : quoteString(text);
}

function condition(column: Column, value: Value): string {
  const [name, text] = [quoteName(column.name), literal(value, column.type)];
  if (value === null) return `${name} IS NULL`;
  // Neither equals its own literal as it stands.
  return column.type.kind === 'json' || column.type.kind === 'float'
    ? `${name}=CAST(${text} AS ${column.type.kind.toUpperCase()})`
    : `${name}=${text}`;
}

/** The statements that turn a table's older rows into its newer ones, once it has the newer schema. */
export function* dataStatements(name: string, from: Table | undefined, to: Table): Generator<string> {
  const { columns, primaryKey } = to.schema;
  const table = quoteName(name);
  const diff = new RowDiff(from, to);
  const written = [...columns.keys()].filter((at) => !columns[at].generated);
  const inNewSchema = reshaper(from?.schema, columns);
  const where = (row: Row) =>
    (primaryKey.length > 0 ? primaryKey : written).map((at) => condition(columns[at], row[at])).join(' AND ');
  const names = written.map((at) => quoteName(columns[at].name)).join(',');
  if (diff.primaryKeyChanged) yield `DELETE FROM ${table};`;
  // ADD COLUMN gave every row the default, but the diff lists only the rows in which it is not NULL.
  for (const { from: old, to: column, toPosition } of from?.rows.count && !diff.primaryKeyChanged ? diff.columns : []) {
    if (!old && column?.nullable && column.default !== '' && written.includes(toPosition))
      yield `UPDATE ${table} SET ${quoteName(column.name)}=NULL;`;
  }
  for (const { kind, before, after, changed, count } of diff.rows(diff.primaryKeyChanged ? { kinds: ['added'] } : {})) {
    if (kind === 'removed') {
      yield `DELETE FROM ${table} WHERE ${where(inNewSchema(before))}${primaryKey.length > 0 ? '' : ` LIMIT ${count}`};`;
      continue;
    }
    const cell = (at: number) => literal((after as Row)[at], columns[at].type);
    if (kind === 'added') {
      for (let left = count; left > 0; left--)
        yield `INSERT INTO ${table} (${names}) VALUES (${written.map(cell).join(',')});`;
      continue;
    }
    const set = changed.map((pair) => diff.columns[pair].toPosition).filter((at) => written.includes(at));
    if (set.length > 0)
      yield `UPDATE ${table} SET ${set.map((at) => `${quoteName(columns[at].name)}=${cell(at)}`).join(',')} WHERE ${where(after as Row)};`;
  }
}
