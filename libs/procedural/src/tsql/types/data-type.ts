import { BIGINT, BOOLEAN, DATE, DOUBLE, INT, LONGBLOB, type SqlType } from '@rowhouse/values';

/** From the lowest precedence to the highest. `null` is a bare NULL's. */
const FAMILIES = {
  null: 'null',
  binary: 'bytes',
  varbinary: 'bytes',
  char: 'text',
  varchar: 'text',
  nchar: 'text',
  nvarchar: 'text',
  uniqueidentifier: 'guid',
  text: 'text',
  ntext: 'text',
  bit: 'integer',
  tinyint: 'integer',
  smallint: 'integer',
  int: 'integer',
  bigint: 'integer',
  smallmoney: 'money',
  money: 'money',
  decimal: 'decimal',
  real: 'float',
  float: 'float',
  time: 'moment',
  date: 'moment',
  smalldatetime: 'moment',
  datetime: 'moment',
  datetime2: 'moment',
  datetimeoffset: 'moment',
  xml: 'xml',
} as const;

export type TypeName = keyof typeof FAMILIES;
export type Family = (typeof FAMILIES)[TypeName];

/**
 * A T-SQL type, and the engine's type that holds its values:
 *
 * - `char` and `nchar` values are held without their padding, as MySQL holds them.
 * - The engine's times have six digits, so one with seven is held as text, which sorts in order. A column has six.
 * - A `datetimeoffset` is RFC 9557 text, `2024-03-05T08:20:30.0000000Z[+02:00]`, which sorts by its instant.
 */
export interface DataType {
  readonly name: TypeName;
  readonly family: Family;
  /** A length, which is `MAX` or counts characters or bytes; or a number's precision. */
  readonly size: number;
  /** Digits after the point, of a number or of a second. */
  readonly scale: number;
  readonly sql: SqlType;
}

export const MAX = Number.POSITIVE_INFINITY;
export const MAX_PRECISION = 38;
export const FINEST_SCALE = 7;
/** As SQL Server's default: blind to case, but not to accents. */
export const COLLATION = 'utf8mb4_0900_as_ci';

const RANKS = Object.keys(FAMILIES);
const LONGEST_FIXED = 255;
const PRECISIONS: Partial<Record<TypeName, number>> = {
  bit: 1,
  tinyint: 3,
  smallint: 5,
  int: 10,
  bigint: 19,
  smallmoney: 10,
  money: 19,
  real: 24,
  float: 53,
  uniqueidentifier: 36,
  text: MAX,
  ntext: MAX,
  xml: MAX,
};
const SCALES: Partial<Record<TypeName, number>> = { smallmoney: 4, money: 4, datetime: 3 };

export const isTypeName = (name: string): name is TypeName => Object.hasOwn(FAMILIES, name) && name !== 'null';
export const rankOf = ({ name }: DataType): number => RANKS.indexOf(name);
export const isUnicode = ({ name }: DataType): boolean => ['nchar', 'nvarchar', 'ntext', 'xml'].includes(name);
export const isPadded = ({ name }: DataType): boolean => name === 'char' || name === 'nchar';
export const isNumeric = ({ family }: DataType): boolean => ['integer', 'money', 'decimal', 'float'].includes(family);

function holder(name: TypeName, size: number, scale: number, collation: string): SqlType {
  const declared = (type: SqlType, argument?: number): SqlType => ({
    ...type,
    declared: `tsql ${name}${argument === undefined ? '' : `(${argument})`}`,
  });
  const text = (): SqlType =>
    size === MAX ? { kind: 'text', size: 'long', collation } : { kind: 'varchar', length: size, collation };
  const exactText = (length: number): SqlType => ({ kind: 'varchar', length, collation: 'utf8mb4_0900_bin' });
  switch (name) {
    case 'null':
      return { kind: 'null' };
    case 'bit':
      return BOOLEAN;
    case 'tinyint':
      return { kind: 'integer', bits: 8, unsigned: true };
    case 'smallint':
      return { kind: 'integer', bits: 16, unsigned: false };
    case 'int':
      return INT;
    case 'bigint':
      return BIGINT;
    case 'decimal':
      return { kind: 'decimal', precision: size, scale };
    case 'money':
    case 'smallmoney':
      return declared({ kind: 'decimal', precision: size, scale });
    case 'real':
      return { kind: 'float' };
    case 'float':
      return DOUBLE;
    case 'date':
      return DATE;
    case 'time':
      return declared(scale === FINEST_SCALE ? exactText(16) : { kind: 'time', precision: scale }, scale);
    case 'datetime2':
      return scale === FINEST_SCALE ? declared(exactText(27), scale) : { kind: 'datetime', precision: scale };
    case 'datetime':
    case 'smalldatetime':
      return declared({ kind: 'datetime', precision: scale });
    case 'datetimeoffset':
      return declared(exactText(36), scale);
    case 'char':
    case 'nchar': {
      if (size > LONGEST_FIXED) return declared(text());
      const fixed: SqlType = { kind: 'char', length: size, collation };
      return name === 'char' ? fixed : declared(fixed);
    }
    case 'varchar':
      return text();
    case 'uniqueidentifier':
      return declared({ kind: 'char', length: size, collation });
    case 'binary':
      return size > LONGEST_FIXED ? declared({ kind: 'varbinary', length: size }) : { kind: 'binary', length: size };
    case 'varbinary':
      return size === MAX ? LONGBLOB : { kind: 'varbinary', length: size };
    default:
      return declared(text());
  }
}

export function dataType(name: TypeName, size = 0, scale = 0, collation = COLLATION): DataType {
  const fixedSize = PRECISIONS[name] ?? size;
  const fixedScale = SCALES[name] ?? scale;
  const sql = holder(name, fixedSize, fixedScale, collation);
  return { name, family: FAMILIES[name], size: fixedSize, scale: fixedScale, sql };
}

export const BIT = dataType('bit');
export const INTEGER = dataType('int');
export const BIG_INTEGER = dataType('bigint');
export const FLOAT = dataType('float');
export const MONEY = dataType('money');
export const CALENDAR_DATE = dataType('date');
export const DATETIME = dataType('datetime');
export const DATETIME2 = dataType('datetime2', 0, FINEST_SCALE);
export const DATETIMEOFFSET = dataType('datetimeoffset', 0, FINEST_SCALE);
export const GUID = dataType('uniqueidentifier');
export const XML = dataType('xml');
export const SYSNAME = dataType('nvarchar', 128);
export const NVARCHAR = dataType('nvarchar', 4000);
export const LONG_TEXT = dataType('nvarchar', MAX);
export const LONG_BYTES = dataType('varbinary', MAX);

/** A length past the type's limit is cut to it, unless it is MAX. */
export function varyingText(unicode: boolean, length: number, collation?: string): DataType {
  const size = length === MAX ? MAX : Math.max(1, Math.min(length, unicode ? 4000 : 8000));
  return dataType(unicode ? 'nvarchar' : 'varchar', size, 0, collation);
}

function nearest(sql: SqlType): DataType {
  switch (sql.kind) {
    case 'integer':
      if (sql.bits === 8) return sql.boolean ? BIT : dataType(sql.unsigned ? 'tinyint' : 'smallint');
      if (sql.bits === 16 && !sql.unsigned) return dataType('smallint');
      return sql.boolean || sql.bits < 32 || (sql.bits === 32 && !sql.unsigned) ? INTEGER : BIG_INTEGER;
    case 'bit':
      return sql.width === 1 ? BIT : BIG_INTEGER;
    case 'year':
      return INTEGER;
    case 'decimal':
      return dataType('decimal', sql.precision, sql.scale);
    case 'float':
      return dataType('real');
    case 'double':
      return FLOAT;
    case 'null':
    case 'date':
      return dataType(sql.kind);
    case 'time':
      return dataType('time', 0, sql.precision);
    case 'datetime':
    case 'timestamp':
      return dataType('datetime2', 0, sql.precision);
    case 'char':
    case 'varchar':
    case 'binary':
    case 'varbinary':
      return dataType(sql.kind, sql.length);
    case 'text':
      return dataType('varchar', MAX);
    case 'enum':
    case 'set':
    case 'json':
      return LONG_TEXT;
    default:
      return LONG_BYTES;
  }
}

const described = new WeakMap<SqlType, DataType>();

/** Any of the engine's types, as T-SQL sees it. */
export function typeOf(sql: SqlType): DataType {
  let type = described.get(sql);
  if (!type) {
    const near = nearest(sql);
    const [, name = '', scale] = /^tsql (\w+)(?:\((\d)\))?/.exec(sql.declared ?? '') ?? [];
    const named = isTypeName(name) ? dataType(name, near.size, scale ? Number(scale) : near.scale) : near;
    type = { ...named, sql };
    described.set(sql, type);
  }
  return type;
}

/** For a value that a client sends apart from its batch. */
export const typeOfParameter = (sql: SqlType): DataType => (typeOf(sql).family === 'text' ? LONG_TEXT : typeOf(sql));

/** Whether its values are held in a way of MySQL's own, as an ENUM's are, and not as `dataType` would hold them. */
export const isForeign = ({ sql }: DataType): boolean => ['enum', 'set', 'json'].includes(sql.kind);

/** The type in which a table holds such values, and a client is sent them. */
export function storedType(type: DataType): DataType {
  if (type.name === 'null') return INTEGER;
  const tooFine = type.scale === FINEST_SCALE && (type.name === 'time' || type.name === 'datetime2');
  return tooFine ? dataType(type.name, 0, FINEST_SCALE - 1) : type;
}

function collationOfType({ sql }: DataType): string | undefined {
  return 'collation' in sql ? sql.collation : undefined;
}

/** As in messages, which call a decimal `numeric`. */
export function shownName({ name }: DataType): string {
  return name === 'decimal' ? 'numeric' : name === 'null' ? 'int' : name;
}

export function printType(type: DataType): string {
  return `${type.name}(${type.size},${type.scale})`;
}

/** Past 38 digits, the fraction gives way. */
export function decimalOf(whole: number, scale: number): DataType {
  const kept = Math.max(0, Math.min(scale, MAX_PRECISION - whole));
  return dataType('decimal', Math.max(1, Math.min(MAX_PRECISION, whole + kept)), kept);
}

/** The type in which values meet, as in CASE and UNION. */
export function commonType(types: readonly DataType[]): DataType {
  const top = types.reduce((best, type) => (rankOf(type) > rankOf(best) ? type : best));
  const most = (measure: (type: DataType) => number, among: (type: DataType) => boolean): number =>
    types.reduce((best, type) => (among(type) ? Math.max(best, measure(type)) : best), 0);
  const alike = (type: DataType): boolean => type.family === top.family;
  switch (top.family) {
    case 'decimal':
      return decimalOf(
        most(({ size, scale }) => size - scale, isNumeric),
        most(({ scale }) => scale, isNumeric),
      );
    case 'text':
    case 'bytes': {
      const varies = isPadded(top) && types.some((type) => alike(type) && !isPadded(type));
      const name = !varies ? top.name : isUnicode(top) ? 'nvarchar' : 'varchar';
      const size = most((type) => type.size, alike);
      return dataType(name, size, 0, collationOfType(top));
    }
    case 'moment':
      return dataType(
        top.name,
        0,
        top.name === 'date' || top.name === 'smalldatetime' ? 0 : most(({ scale }) => scale, alike),
      );
    default:
      return dataType(top.name);
  }
}
