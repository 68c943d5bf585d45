import {
  BOOLEAN,
  collationOf,
  DEFAULT_COLLATION,
  findCharset,
  findCollation,
  type IntegerBits,
  LOB_BYTES,
  type LobSize,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  type SqlType,
} from '@rowhouse/values';
import { collationMismatch, SqlError, unknownCharset, unknownCollation, unsupported } from '../errors.ts';
import { zeroFilled } from '../source/zero-fill.ts';
import type { CharsetOptions, TypeName } from './ast/index.ts';

const INTEGER_BITS = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 } as const satisfies Record<
  string,
  IntegerBits
>;
const MAX_ROW_BYTES = 65_535;

/** The collation that a CHARACTER SET and a COLLATE clause name together, if either is there. */
export function resolveCollation({
  charset: charsetName,
  collation: collationName,
}: CharsetOptions): string | undefined {
  const charset = charsetName === undefined ? undefined : findCharset(charsetName);
  if (charsetName !== undefined && !charset) throw unknownCharset(charsetName);
  if (collationName === undefined) return charset?.defaultCollation;
  const collation = findCollation(collationName);
  if (!collation) throw unknownCollation(collationName);
  if (charset && collation.charset !== charset.name) throw collationMismatch(collation.name, charset.name);
  return collation.name;
}

export function bytesPerCharacter(collation: string): number {
  return findCharset(collationOf(collation).charset)?.maxBytes ?? 4;
}

/** Applies MySQL's defaults and limits. `subject` names the column or variable in errors. */
export function resolveType(type: TypeName, defaultCollation = DEFAULT_COLLATION, subject = ''): SqlType {
  const resolved = mySqlType(type, defaultCollation, subject);
  if (type.zerofill) return zeroFilled(resolved, filledWidth(resolved, type.length));
  return type.declared === undefined ? resolved : { ...resolved, declared: type.declared };
}

function filledWidth(type: SqlType, length: number | undefined): number {
  if (type.kind === 'integer') return length || String(2n ** BigInt(type.bits)).length;
  if (type.kind === 'decimal') return type.precision + Math.sign(type.scale);
  throw unsupported('ZEROFILL on FLOAT and DOUBLE');
}

function mySqlType(type: TypeName, defaultCollation: string, subject: string): SqlType {
  const { name, length } = type;
  switch (name) {
    case 'tinyint':
    case 'smallint':
    case 'mediumint':
    case 'int':
    case 'bigint':
      checkWidth(length, 255, subject);
      if (name === 'tinyint' && length === 1 && !type.unsigned) return BOOLEAN;
      return { kind: 'integer', bits: INTEGER_BITS[name], unsigned: type.unsigned ?? false };
    case 'decimal':
      return decimalType(length || 10, type.scale ?? 0, subject);
    case 'float':
      if (length === undefined || type.scale !== undefined || length <= 24) return { kind: 'float' };
      if (length > 53) throw new SqlError(1063, `Incorrect column specifier for column '${subject}'`);
      return { kind: 'double' };
    case 'double':
    case 'date':
    case 'json':
      return { kind: name };
    case 'year':
      if (length !== undefined && length !== 4) throw new SqlError(1818, 'Invalid display width. Use YEAR instead');
      return { kind: name };
    case 'bit':
      checkWidth(length, 64, subject);
      if (length === 0) throw new SqlError(3013, `Invalid size for column '${subject}'`);
      return { kind: name, width: length ?? 1 };
    case 'time':
    case 'datetime':
    case 'timestamp':
      checkPrecision(length ?? 0, 6, subject);
      return { kind: name, precision: length ?? 0 };
    case 'binary':
    case 'varbinary':
    case 'tinyblob':
    case 'blob':
    case 'mediumblob':
    case 'longblob':
      return stringType(type, 'binary', subject);
    default: {
      const stated = resolveCollation(type) ?? defaultCollation;
      const collation = type.binaryCollation
        ? (findCollation(`${collationOf(stated).charset}_bin`)?.name ?? stated)
        : stated;
      if (name !== 'enum' && name !== 'set') return stringType(type, collation, subject);
      return { kind: name, members: checkedMembers(type, collation, subject), collation };
    }
  }
}

function checkWidth(width: number | undefined, most: number, subject: string): void {
  if ((width ?? 0) > most)
    throw new SqlError(1439, `Display width out of range for column '${subject}' (max = ${most})`);
}

function checkPrecision(precision: number, most: number, subject: string): void {
  if (precision > most)
    throw new SqlError(1426, `Too-big precision ${precision} specified for '${subject}'. Maximum is ${most}.`);
}

function decimalType(precision: number, scale: number, subject: string): SqlType {
  if (scale > MAX_DECIMAL_SCALE) {
    throw new SqlError(
      1425,
      `Too big scale ${scale} specified for column '${subject}'. Maximum is ${MAX_DECIMAL_SCALE}.`,
    );
  }
  checkPrecision(precision, MAX_DECIMAL_PRECISION, subject);
  if (scale > precision)
    throw new SqlError(1427, `For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '${subject}').`);
  return { kind: 'decimal', precision, scale };
}

function stringType({ name, length }: TypeName, collation: string, subject: string): SqlType {
  const binary = collation === 'binary';
  const unit = bytesPerCharacter(collation);
  const lob = /^(\w*)(?:text|blob)$/.exec(name);
  if (lob) {
    const fitting = length
      ? ((Object.keys(LOB_BYTES) as LobSize[]).find((size) => LOB_BYTES[size] >= length * unit) ?? 'long')
      : 'normal';
    const size = (lob[1] as LobSize) || fitting;
    return binary ? { kind: 'blob', size } : { kind: 'text', size, collation };
  }
  const varying = name.startsWith('var');
  const most = varying ? Math.floor(MAX_ROW_BYTES / unit) : 255;
  if ((length ?? 1) > most) {
    throw new SqlError(1074, `Column length too big for column '${subject}' (max = ${most}); use BLOB or TEXT instead`);
  }
  if (binary) return { kind: varying ? 'varbinary' : 'binary', length: length ?? 1 };
  return { kind: varying ? 'varchar' : 'char', length: length ?? 1, collation };
}

function checkedMembers(type: TypeName, collation: string, subject: string): string[] {
  // The look-behind keeps it linear: each run of spaces is tried once.
  const members = (type.members ?? []).map((member) => member.replace(/(?<! ) +$/, ''));
  if (members.length > (type.name === 'set' ? 64 : 65_535)) {
    throw new SqlError(1097, `Too many strings for column ${subject} and ${type.name.toUpperCase()}`);
  }
  const { key } = collationOf(collation);
  const seen = new Set<string>();
  for (const member of members) {
    if (type.name === 'set' && member.includes(','))
      throw new SqlError(1367, `Illegal set '${member}' value found during parsing`);
    if (seen.has(key(member))) {
      throw new SqlError(1291, `Column '${subject}' has duplicated value '${member}' in ${type.name.toUpperCase()}`);
    }
    seen.add(key(member));
  }
  return members;
}
