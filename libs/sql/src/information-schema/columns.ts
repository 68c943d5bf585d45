import { collationOf, isBinary, isText, LOB_BYTES, type SqlType, typeName } from '@rowhouse/values';
import { viewColumns } from '../ddl/views.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { parseExpression } from '../parser/index.ts';
import { bytesPerCharacter } from '../parser/resolve-type.ts';
import { asWritten, type ColumnSchema, PRIMARY_INDEX, type TableSchema } from '../source/index.ts';
import { CATALOG, type Facts, type Listing, NAME_COLLATION, yesOrNo } from './listing.ts';
import { objectsIn, tablesIn } from './survey.ts';

const INTEGER_DIGITS = { 8: 3, 16: 5, 24: 7, 32: 10, 64: 19 } as const;

export const TYPE_COLUMNS = `CHARACTER_MAXIMUM_LENGTH:int CHARACTER_OCTET_LENGTH:int NUMERIC_PRECISION:int NUMERIC_SCALE:int
  DATETIME_PRECISION:int CHARACTER_SET_NAME COLLATION_NAME`;

function lengthOf(type: SqlType): number | undefined {
  if (type.kind === 'enum') return type.members.reduce((longest, member) => Math.max(longest, member.length), 0);
  if (type.kind === 'set') return type.members.join().length;
  if (!isText(type) && !isBinary(type)) return undefined;
  return 'size' in type ? LOB_BYTES[type.size] : type.length;
}

function digitsOf(type: SqlType): [precision?: number, scale?: number] {
  switch (type.kind) {
    case 'integer':
      return [INTEGER_DIGITS[type.bits] + Number(type.bits === 64 && type.unsigned), 0];
    case 'decimal':
      return [type.precision, type.scale];
    case 'float':
      return [12];
    case 'double':
      return [22];
    case 'bit':
      return [type.width];
    default:
      return [];
  }
}

export function typeFacts(type: SqlType): Facts {
  const collation = 'collation' in type ? type.collation : undefined;
  const length = lengthOf(type);
  const [precision, scale] = digitsOf(type);
  return {
    DATA_TYPE: typeName(type),
    CHARACTER_MAXIMUM_LENGTH: length,
    CHARACTER_OCTET_LENGTH:
      length && collation && type.kind !== 'text' ? length * bytesPerCharacter(collation) : length,
    NUMERIC_PRECISION: precision,
    NUMERIC_SCALE: scale,
    DATETIME_PRECISION: 'precision' in type && type.kind !== 'decimal' ? type.precision : undefined,
    CHARACTER_SET_NAME: collation && collationOf(collation).charset,
    COLLATION_NAME: collation,
  };
}

const isComputed = (text: string): boolean => /^(\(|CURRENT_TIMESTAMP)/i.test(text);

/** A stored expression without the brackets that mark it as one. */
export const unwrapped = (text: string): string => (text.startsWith('(') ? text.slice(1, -1) : text);

/** A literal default's value as MySQL shows it, and whether SQL puts that in quotes. */
export function literalDefault({ default: text, type }: ColumnSchema): { text: string; quoted: boolean } | undefined {
  if (text === undefined || text === 'NULL' || isComputed(text)) return undefined;
  const literal = parseExpression(text);
  if (literal.kind === 'string') return { text: literal.value, quoted: true };
  if (literal.kind === 'bytes' && literal.value.length === 0) return { text: '', quoted: true };
  if (type.kind === 'bit' && /^\d+$/.test(text)) return { text: `b'${BigInt(text).toString(2)}'`, quoted: false };
  return { text, quoted: literal.kind === 'number' || literal.kind === 'unary' };
}

function keyRole({ indexes }: TableSchema, position: number): string {
  if (indexes.some((index) => index.name === PRIMARY_INDEX && index.columns.includes(position))) return 'PRI';
  const led = indexes.filter((index) => index.columns[0] === position);
  if (led.some((index) => index.unique && index.columns.length === 1)) return 'UNI';
  return led.length > 0 ? 'MUL' : '';
}

export function columnFacts(database: string, table: string, schema: TableSchema): Facts[] {
  const shown = [...schema.columns.entries()].filter(([, column]) => !column.ofIndex);
  return shown.map(([position, column], ordinal) => {
    const computed = column.default !== undefined && isComputed(column.default) ? unwrapped(column.default) : undefined;
    const extras = [
      column.autoIncrement && 'auto_increment',
      computed && 'DEFAULT_GENERATED',
      column.onUpdate && `on update ${column.onUpdate}`,
      column.generated && `${column.generated.stored ? 'STORED' : 'VIRTUAL'} GENERATED`,
      column.hidden && 'INVISIBLE',
    ];
    return {
      TABLE_CATALOG: CATALOG,
      TABLE_SCHEMA: database,
      TABLE_NAME: table,
      COLUMN_NAME: column.name,
      ORDINAL_POSITION: ordinal + 1,
      COLUMN_DEFAULT: computed ?? literalDefault(column)?.text,
      IS_NULLABLE: yesOrNo(column.nullable),
      ...typeFacts(column.type),
      COLUMN_TYPE: asWritten(column).type,
      COLUMN_KEY: keyRole(schema, position),
      EXTRA: extras.filter(Boolean).join(' '),
      PRIVILEGES: 'select,insert,update,references',
      COLUMN_COMMENT: asWritten(column).comment ?? '',
      GENERATION_EXPRESSION: unwrapped(column.generated?.expression ?? ''),
      SRS_ID: column.type.kind === 'geometry' ? column.type.srid : undefined,
    };
  });
}

export function viewSchema(database: string, name: string, context: StatementContext): TableSchema {
  const columns = viewColumns({ database, name }, context).map(({ name, type, nullable }) => ({
    name,
    type: type.kind === 'null' ? ({ kind: 'binary', length: 0 } as const) : type,
    nullable,
  }));
  return { columns, indexes: [], checks: [], collation: NAME_COLLATION };
}

export const COLUMNS: Listing = {
  columns: `TABLE_CATALOG TABLE_SCHEMA:database TABLE_NAME:table COLUMN_NAME ORDINAL_POSITION:int COLUMN_DEFAULT:text
    IS_NULLABLE DATA_TYPE ${TYPE_COLUMNS} COLUMN_TYPE:text COLUMN_KEY EXTRA PRIVILEGES COLUMN_COMMENT:text
    GENERATION_EXPRESSION:text SRS_ID:int`,
  *rows(focus) {
    for (const [database, table] of tablesIn(focus)) yield* columnFacts(database.name, table.name, table.schema);
    for (const [database, view] of objectsIn(focus, 'view')) {
      try {
        yield* columnFacts(database.name, view.name, viewSchema(database.name, view.name, focus.context));
      } catch (error) {
        // One broken view must not hide every other column.
        if (!(error instanceof SqlError)) throw error;
        focus.context.warn(error.code, error.message);
      }
    }
  },
};
