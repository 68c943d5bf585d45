import { collationOf } from '@rowhouse/values';
import { literalDefault } from '../information-schema/columns.ts';
import { foreignKeysOf } from '../information-schema/constraints.ts';
import { quoteName, quoteString } from '../parser/print.ts';
import {
  asWritten,
  type ColumnSchema,
  type Database,
  type ForeignKeySchema,
  type IndexSchema,
  indexedExpression,
  PRIMARY_INDEX,
  type Table,
  type TableSchema,
} from '../source/index.ts';

const join = (parts: readonly (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');
const nameList = (names: readonly string[]): string => `(${names.map(quoteName).join(',')})`;

/** Tools read the statement a line at a time. */
const quoteOnOneLine = (text: string): string => quoteString(text).replaceAll('\n', '\\n').replaceAll('\r', '\\r');

export function printColumn(column: ColumnSchema, tableCollation: string): string {
  const { type, generated } = column;
  const collation = 'collation' in type && type.collation !== tableCollation ? collationOf(type.collation) : undefined;
  const written = asWritten(column);
  const literal = literalDefault(column);
  const fallback = literal ? (literal.quoted ? quoteOnOneLine(literal.text) : literal.text) : column.default;
  return join([
    quoteName(column.name),
    'members' in type ? `${type.kind}(${type.members.map(quoteOnOneLine).join(',')})` : written.type,
    collation && collation.charset !== collationOf(tableCollation).charset && `CHARACTER SET ${collation.charset}`,
    collation && `COLLATE ${collation.name}`,
    generated && `GENERATED ALWAYS AS ${generated.expression}${generated.stored ? ' STORED' : ''}`,
    !column.nullable && 'NOT NULL',
    column.autoIncrement && 'AUTO_INCREMENT',
    type.kind === 'geometry' && type.srid !== undefined && `/*!80003 SRID ${type.srid} */`,
    fallback !== undefined && `DEFAULT ${fallback}`,
    column.onUpdate && `ON UPDATE ${column.onUpdate}`,
    column.hidden && '/*!80023 INVISIBLE */',
    written.comment && `COMMENT ${quoteOnOneLine(written.comment)}`,
  ]);
}

export function printIndex(index: IndexSchema, columns: readonly ColumnSchema[]): string {
  const parts = index.columns.map(
    (position, at) =>
      indexedExpression(columns[position]) ??
      quoteName(columns[position].name) + (index.prefixLengths?.[at] ? `(${index.prefixLengths[at]})` : ''),
  );
  const head =
    index.name === PRIMARY_INDEX
      ? 'PRIMARY KEY'
      : join([index.unique && 'UNIQUE', index.kind?.toUpperCase(), 'KEY', quoteName(index.name)]);
  return join([head, `(${parts.join(',')})`, index.comment && `COMMENT ${quoteOnOneLine(index.comment)}`]);
}

export function printForeignKey(key: ForeignKeySchema): string {
  return join([
    `CONSTRAINT ${quoteName(key.name)} FOREIGN KEY ${nameList(key.columns)}`,
    `REFERENCES ${quoteName(key.parentTable)} ${nameList(key.parentColumns)}`,
    key.onDelete && `ON DELETE ${key.onDelete.toUpperCase()}`,
    key.onUpdate && `ON UPDATE ${key.onUpdate.toUpperCase()}`,
  ]);
}

export interface TableExtras {
  readonly foreignKeys?: readonly ForeignKeySchema[];
  readonly nextAutoIncrement?: number | bigint;
  readonly temporary?: boolean;
}

/** As Dolt prints it. Running the statement gives the same schema again. */
export function printCreateTable(name: string, schema: TableSchema, extras: TableExtras = {}): string {
  const { foreignKeys = [], nextAutoIncrement = 1, temporary } = extras;
  const lines = [
    ...schema.columns.filter((column) => !column.ofIndex).map((column) => printColumn(column, schema.collation)),
    ...schema.indexes.map((index) => printIndex(index, schema.columns)),
    ...foreignKeys.map(printForeignKey),
    ...schema.checks.map(
      ({ name, expression, enforced }) =>
        `CONSTRAINT ${quoteName(name)} CHECK (${expression})${enforced ? '' : ' /*!80016 NOT ENFORCED */'}`,
    ),
  ];
  const options = join([
    'ENGINE=InnoDB',
    nextAutoIncrement > 1 && `AUTO_INCREMENT=${nextAutoIncrement}`,
    `DEFAULT CHARSET=${collationOf(schema.collation).charset} COLLATE=${schema.collation}`,
    schema.comment && `COMMENT=${quoteOnOneLine(schema.comment)}`,
  ]);
  return `CREATE ${temporary ? 'TEMPORARY ' : ''}TABLE ${quoteName(name)} (\n  ${lines.join(',\n  ')}\n) ${options}`;
}

export function printStoredTable(database: Database, table: Table, temporary: boolean): string {
  const nextAutoIncrement = table.schema.columns.some((column) => column.autoIncrement)
    ? table.nextAutoIncrement?.()
    : undefined;
  return printCreateTable(table.name, table.schema, {
    foreignKeys: foreignKeysOf(database, table),
    nextAutoIncrement,
    temporary,
  });
}
