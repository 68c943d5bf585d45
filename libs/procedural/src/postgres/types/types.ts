// Each of PostgreSQL's types is held in one of the engine's, which `declared` marks where the two would be confused.
import {
  BIGINT,
  DATE,
  DEFAULT_COLLATION,
  DOUBLE,
  datetime,
  INT,
  JSON_TYPE,
  LONGBLOB,
  LONGTEXT,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  type SqlType,
  TRUTH,
  type Value,
  varchar,
} from '@rowhouse/values';

/** PostgreSQL's own letters: boolean, number, string, date, timespan, array, composite, enum, user, pseudo, unknown. */
export type Category = 'B' | 'N' | 'S' | 'D' | 'T' | 'A' | 'C' | 'E' | 'U' | 'P' | 'X';

const marked = (type: SqlType, name: string): SqlType => ({ ...type, declared: `postgres ${name}` });
const ANY_NUMERIC: SqlType = { kind: 'decimal', precision: MAX_DECIMAL_PRECISION, scale: MAX_DECIMAL_SCALE };
const LONGEST_VARCHAR = 16_383;

/** The name in messages, the OID, that of its array, the category, and what holds it. */
const BASE_TYPES = {
  unknown: ['unknown', 705, 1009, 'X', marked(LONGTEXT, 'unknown')],
  bool: ['boolean', 16, 1000, 'B', TRUTH],
  int2: ['smallint', 21, 1005, 'N', { kind: 'integer', bits: 16, unsigned: false }],
  int4: ['integer', 23, 1007, 'N', INT],
  int8: ['bigint', 20, 1016, 'N', BIGINT],
  // It converts as a bigint does.
  oid: ['oid', 26, 1028, 'N', marked(BIGINT, 'oid')],
  numeric: ['numeric', 1700, 1231, 'N', marked(ANY_NUMERIC, 'numeric')],
  float4: ['real', 700, 1021, 'N', { kind: 'float' }],
  float8: ['double precision', 701, 1022, 'N', DOUBLE],
  text: ['text', 25, 1009, 'S', LONGTEXT],
  varchar: ['character varying', 1043, 1015, 'S', marked(LONGTEXT, 'varchar')],
  bpchar: ['character', 1042, 1014, 'S', marked(LONGTEXT, 'bpchar')],
  name: ['name', 19, 1003, 'S', marked(varchar(63), 'name')],
  char: ['"char"', 18, 1002, 'S', marked(varchar(1), 'char')],
  bytea: ['bytea', 17, 1001, 'U', LONGBLOB],
  uuid: ['uuid', 2950, 2951, 'U', marked({ kind: 'char', length: 36, collation: DEFAULT_COLLATION }, 'uuid')],
  date: ['date', 1082, 1182, 'D', DATE],
  time: ['time without time zone', 1083, 1183, 'D', { kind: 'time', precision: 6 }],
  timestamp: ['timestamp without time zone', 1114, 1115, 'D', datetime(6)],
  // In UTC. MySQL's TIMESTAMP would end in 2038.
  timestamptz: ['timestamp with time zone', 1184, 1185, 'D', marked(datetime(6), 'timestamptz')],
  interval: ['interval', 1186, 1187, 'T', marked(varchar(100), 'interval')],
  json: ['json', 114, 199, 'U', marked(LONGTEXT, 'json')],
  jsonb: ['jsonb', 3802, 3807, 'U', JSON_TYPE],
  refcursor: ['refcursor', 1790, 2201, 'U', marked(LONGTEXT, 'refcursor')],
  // These hold a name, which is what they print as.
  regclass: ['regclass', 2205, 2210, 'U', marked(LONGTEXT, 'regclass')],
  regtype: ['regtype', 2206, 2211, 'U', marked(LONGTEXT, 'regtype')],
  regnamespace: ['regnamespace', 4089, 4090, 'U', marked(LONGTEXT, 'regnamespace')],
  void: ['void', 2278, 0, 'P', marked(LONGTEXT, 'void')],
  trigger: ['trigger', 2279, 0, 'P', marked(LONGTEXT, 'trigger')],
} as const satisfies Record<string, readonly [string, number, number, Category, SqlType]>;

export type BaseKind = keyof typeof BASE_TYPES;

export interface RecordField {
  readonly name: string;
  readonly type: PgType;
}

interface Described {
  readonly name: string;
  readonly oid: number;
  readonly category: Category;
  readonly sql: SqlType;
  /** A length, or a precision and a scale. */
  readonly modifiers?: readonly number[];
  /** A domain is its base type with a test, which throws. */
  readonly domain?: { readonly name: string; readonly check: (value: Value) => void };
}

export type ArrayType = Described & {
  readonly kind: 'array';
  readonly element: PgType;
  /** Only TG_ARGV counts from 0. */
  readonly startsAtZero?: boolean;
};
/** Without `fields`, its shape is known only when it has a value. */
export type RecordType = Described & { readonly kind: 'record'; readonly fields?: readonly RecordField[] };
export type EnumType = Described & { readonly kind: 'enum'; readonly members: readonly string[] };
export type PgType = (Described & { readonly kind: BaseKind }) | ArrayType | RecordType | EnumType;

export const TYPES = Object.fromEntries(
  Object.entries(BASE_TYPES).map(([kind, [name, oid, , category, sql]]) => [kind, { kind, name, oid, category, sql }]),
) as Readonly<Record<BaseKind, PgType>>;

export const isBaseKind = (name: string): name is BaseKind => Object.hasOwn(TYPES, name);

/** Describes a type in full, so that reading a column needs no catalog. */
type Description =
  | string
  | { readonly array: Description }
  | { readonly enum: string; readonly members?: readonly string[] }
  | { readonly record: string; readonly fields?: readonly (readonly [string, Description])[] };

function describe(type: PgType): Description {
  if (type.kind === 'array') {
    const element = describe(type.element);
    return typeof element === 'string' ? `${element}[]` : { array: element };
  }
  if (type.kind === 'enum') return { enum: type.name, members: type.members };
  if (type.kind === 'record')
    return { record: type.name, fields: type.fields?.map(({ name, type }) => [name, describe(type)]) };
  return type.modifiers ? `${type.kind}(${type.modifiers.join()})` : type.kind;
}

function described(description: Description, held?: SqlType): PgType | undefined {
  if (typeof description === 'string') {
    const [, kind = '', modifiers, array] = /^(\w+)(?:\(([\d,]+)\))?(\[\])?$/.exec(description) ?? [];
    const type = isBaseKind(kind) ? withModifiers(TYPES[kind], modifiers?.split(',').map(Number)) : undefined;
    return type && array ? arrayOf(type) : type;
  }
  if ('array' in description) return arrayOf(described(description.array) ?? TYPES.text);
  if ('enum' in description)
    return enumOf(description.enum, held?.kind === 'enum' ? held.members : (description.members ?? []));
  const fields = description.fields?.map(([name, type]) => ({ name, type: described(type) ?? TYPES.text }));
  return recordOf(fields, description.record);
}

const known = new WeakMap<SqlType, PgType>(Object.values(TYPES).map((type) => [type.sql, type]));

function heldIn<Type extends PgType>(
  type: Omit<Type, 'sql'>,
  holder: SqlType,
  description = describe(type as Type),
): Type {
  const sql = marked(holder, typeof description === 'string' ? description : JSON.stringify(description));
  const whole = { ...type, sql } as Type;
  known.set(sql, whole);
  return whole;
}

/** An object's OID follows from its name, so it is the same on every branch and after a restart. */
export function oidOf(name: string): number {
  let hash = 2_166_136_261;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 16_777_619);
  return 16_384 + ((hash >>> 0) % 2_000_000_000);
}

export function arrayOf(given: PgType): ArrayType {
  if (given.kind === 'array') return given;
  const element = given.kind === 'unknown' ? TYPES.text : given;
  const oid = isBaseKind(element.kind) ? BASE_TYPES[element.kind][2] : oidOf(`type _${element.name}`);
  return heldIn<ArrayType>({ kind: 'array', name: `${element.name}[]`, oid, category: 'A', element }, JSON_TYPE);
}

export function fromZero(type: ArrayType): ArrayType {
  return heldIn<ArrayType>({ ...type, startsAtZero: true }, JSON_TYPE);
}

export function recordOf(fields: readonly RecordField[] | undefined, name = 'record'): RecordType {
  const oid = name === 'record' ? 2249 : oidOf(`type ${name}`);
  return heldIn<RecordType>({ kind: 'record', name, oid, category: 'C', fields }, JSON_TYPE);
}

export function enumOf(name: string, members: readonly string[]): EnumType {
  const type = { kind: 'enum', name, oid: oidOf(`type ${name}`), category: 'E', members } as const;
  return heldIn<EnumType>(type, { kind: 'enum', members, collation: DEFAULT_COLLATION }, { enum: name });
}

export function withModifiers(type: PgType, modifiers: readonly number[] | undefined): PgType {
  if (!modifiers?.length) return type;
  const [first, scale = 0] = modifiers;
  if (type.kind === 'numeric') {
    const fits = first <= MAX_DECIMAL_PRECISION && scale <= Math.min(first, MAX_DECIMAL_SCALE);
    const sized = { ...type, modifiers: [first, scale] };
    return fits ? { ...sized, sql: { kind: 'decimal', precision: first, scale } } : heldIn(sized, ANY_NUMERIC);
  }
  const sized = { ...type, modifiers };
  if (type.kind === 'varchar' && first <= LONGEST_VARCHAR) return { ...sized, sql: varchar(first) };
  if (type.kind === 'bpchar' && first <= 255)
    return { ...sized, sql: { kind: 'char', length: first, collation: DEFAULT_COLLATION } };
  return heldIn(sized, type.sql);
}

/** Without its length, precision or domain. */
export function plain(type: PgType): PgType {
  if (type.kind === 'array') return type.element.modifiers || type.domain ? arrayOf(plain(type.element)) : type;
  return isBaseKind(type.kind) ? TYPES[type.kind] : type;
}

function nearestType(sql: SqlType): PgType {
  switch (sql.kind) {
    case 'null':
      return TYPES.unknown;
    case 'integer': {
      const bits = sql.bits + Number(sql.unsigned);
      return sql.boolean ? TYPES.bool : bits <= 16 ? TYPES.int2 : bits <= 32 ? TYPES.int4 : TYPES.int8;
    }
    case 'year':
    case 'bit':
    case 'set':
      return TYPES.int8;
    case 'decimal':
      return withModifiers(TYPES.numeric, [sql.precision, sql.scale]);
    case 'float':
      return TYPES.float4;
    case 'double':
      return TYPES.float8;
    case 'date':
    case 'time':
    case 'text':
      return TYPES[sql.kind];
    case 'datetime':
      return TYPES.timestamp;
    case 'timestamp':
      return TYPES.timestamptz;
    case 'char':
      return withModifiers(TYPES.bpchar, [sql.length]);
    case 'varchar':
      return withModifiers(TYPES.varchar, [sql.length]);
    case 'enum':
      return enumOf('enum', sql.members);
    case 'json':
      return TYPES.jsonb;
    default:
      return TYPES.bytea;
  }
}

function declaredType(sql: SqlType): PgType | undefined {
  const text = sql.declared?.startsWith('postgres ') ? sql.declared.slice('postgres '.length) : undefined;
  if (text === undefined) return undefined;
  // A column's comment can be edited from MySQL, so it may say anything.
  try {
    const type = described(text.startsWith('{') ? JSON.parse(text) : text, sql);
    const holdsText = (held: SqlType): boolean => held.kind !== 'enum' && 'collation' in held;
    return type && (type.sql.kind === sql.kind || (holdsText(type.sql) && holdsText(sql))) ? type : undefined;
  } catch {
    return undefined;
  }
}

/** How PostgreSQL sees a column or an expression, whichever dialect made it. */
export function typeOf(sql: SqlType): PgType {
  let type = known.get(sql);
  if (!type) {
    type = declaredType(sql) ?? nearestType(sql);
    known.set(sql, type);
  }
  return type;
}

/** Lengths and precisions aside. */
export function isSameType(a: PgType, b: PgType): boolean {
  if (a === b) return true;
  if (a.kind === 'array' && b.kind === 'array') return isSameType(a.element, b.element);
  if (a.kind === 'record' && b.kind === 'record') return a.sql.declared === b.sql.declared;
  return a.kind === b.kind && a.name === b.name;
}

/** As `format_type` spells it. */
export function fullName(type: PgType): string {
  if (type.kind === 'array') return `${fullName(type.element)}[]`;
  if (!type.modifiers) return type.name;
  return type.name.replace(/(?= with)|$/, `(${type.modifiers.join()})`);
}

/** As the protocol and `pg_attribute` pack a length or a precision. */
export function packedModifier({ kind, modifiers }: PgType): number {
  if (!modifiers) return -1;
  if (kind === 'numeric') return modifiers[0] * 65_536 + modifiers[1] + 4;
  return kind === 'varchar' || kind === 'bpchar' ? modifiers[0] + 4 : modifiers[0];
}

export function typeWithOid(oid: number): PgType | undefined {
  const all = Object.values(TYPES);
  return (
    all.find((type) => type.oid === oid) ?? (oid === 0 ? undefined : all.map(arrayOf).find((type) => type.oid === oid))
  );
}

export function fieldsOfRow(columns: readonly { readonly name: string; readonly type: SqlType }[]): RecordField[] {
  return columns.map(({ name, type }) => ({ name, type: resolved(typeOf(type)) }));
}

/** A literal that nothing gave a type is text. */
export function resolved(type: PgType): PgType {
  return type.kind === 'unknown' ? TYPES.text : type;
}

export const NAMESPACES: Readonly<Record<string, number>> = {
  pg_catalog: 11,
  public: 2200,
  information_schema: 13_000,
};

export const isObjectName = ({ kind }: PgType): boolean =>
  kind === 'regclass' || kind === 'regtype' || kind === 'regnamespace';

/** Of a value of one of those types. A name that nothing was found for is its OID already. */
export function oidOfName(name: string, { kind }: PgType): number {
  if (/^\d+$/.test(name)) return Number(name);
  if (kind === 'regnamespace') return NAMESPACES[name] ?? 0;
  if (kind === 'regclass') return oidOf(`relation ${name.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"')}`);
  return (
    Object.values(TYPES)
      .flatMap((type) => [type, arrayOf(type)])
      .find((type) => type.name === name)?.oid ?? oidOf(`type ${name}`)
  );
}
