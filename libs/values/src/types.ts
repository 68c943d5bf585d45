export type IntegerBits = 8 | 16 | 24 | 32 | 64;
export type LobSize = 'tiny' | 'normal' | 'medium' | 'long';

/** A column's or an expression's type. */
export type SqlType = MySqlType & {
  /** Another dialect's type that this one holds, as in `postgres uuid`. MySQL's operators pass over it. */
  readonly declared?: string;
};

/** `collation` is a MySQL collation name, such as `utf8mb4_0900_bin`. */
type MySqlType =
  /** The type of a bare NULL. */
  | { readonly kind: 'null' }
  /** `boolean` marks `tinyint(1)`, and with 64 bits the result of a condition. */
  | { readonly kind: 'integer'; readonly bits: IntegerBits; readonly unsigned: boolean; readonly boolean?: boolean }
  | { readonly kind: 'float' }
  | { readonly kind: 'double' }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'bit'; readonly width: number }
  | { readonly kind: 'year' }
  | { readonly kind: 'date' }
  /** `precision` counts the digits of a second's fraction, from 0 to 6. */
  | {
      readonly kind: 'time' | 'datetime' | 'timestamp';
      readonly precision: number;
      /** Prints no fraction when it has none. Dolt's format stores every TIME as `time(6)`, whatever was declared. */
      readonly trimmed?: boolean;
    }
  /** `length` counts characters. */
  | { readonly kind: 'char' | 'varchar'; readonly length: number; readonly collation: string }
  | { readonly kind: 'text'; readonly size: LobSize; readonly collation: string }
  /** `length` counts bytes. */
  | { readonly kind: 'binary' | 'varbinary'; readonly length: number }
  | { readonly kind: 'blob'; readonly size: LobSize }
  | { readonly kind: 'enum' | 'set'; readonly members: readonly string[]; readonly collation: string }
  | { readonly kind: 'json' }
  /** `shape` is the type's name in lower case: `geometry`, `point`, `multipolygon`. */
  | { readonly kind: 'geometry'; readonly shape: string; readonly srid?: number }
  | { readonly kind: 'vector'; readonly dimensions: number };

export type TypeOfKind<Kind extends SqlType['kind']> = SqlType & { readonly kind: Kind };
export type IntegerType = TypeOfKind<'integer'>;
export type TextType = TypeOfKind<'char' | 'varchar' | 'text'>;
export type BinaryType = TypeOfKind<'binary' | 'varbinary' | 'blob'>;
export type DateType = TypeOfKind<'date' | 'datetime' | 'timestamp'>;

export const DEFAULT_COLLATION = 'utf8mb4_0900_bin';
export const MAX_DECIMAL_PRECISION = 65;
export const MAX_DECIMAL_SCALE = 30;

/** The most bytes that each size of TEXT and BLOB holds. */
export const LOB_BYTES: Readonly<Record<LobSize, number>> = {
  tiny: 255,
  normal: 65_535,
  medium: 16_777_215,
  long: 4_294_967_295,
};

export const NULL_TYPE: SqlType = { kind: 'null' };
export const BOOLEAN: SqlType = { kind: 'integer', bits: 8, unsigned: false, boolean: true };
export const TRUTH: SqlType = { kind: 'integer', bits: 64, unsigned: false, boolean: true };
export const INT: SqlType = { kind: 'integer', bits: 32, unsigned: false };
export const BIGINT: SqlType = { kind: 'integer', bits: 64, unsigned: false };
export const BIGINT_UNSIGNED: SqlType = { kind: 'integer', bits: 64, unsigned: true };
export const DOUBLE: SqlType = { kind: 'double' };
export const DATE: SqlType = { kind: 'date' };
export const JSON_TYPE: SqlType = { kind: 'json' };
export const LONGTEXT: SqlType = { kind: 'text', size: 'long', collation: DEFAULT_COLLATION };
export const LONGBLOB: SqlType = { kind: 'blob', size: 'long' };

export function varchar(length: number, collation = DEFAULT_COLLATION): SqlType {
  return { kind: 'varchar', length, collation };
}

export function datetime(precision = 0): SqlType {
  return { kind: 'datetime', precision };
}

export function isText(type: SqlType): type is TextType {
  return type.kind === 'varchar' || type.kind === 'char' || type.kind === 'text';
}

export function isBinary(type: SqlType): type is BinaryType {
  return type.kind === 'varbinary' || type.kind === 'binary' || type.kind === 'blob';
}

/** Whether values hold a calendar date, with or without a time of day. */
export function hasDate(type: SqlType): type is DateType {
  return type.kind === 'datetime' || type.kind === 'date' || type.kind === 'timestamp';
}

const SIGNED_RANGES = {
  8: [-128, 127],
  16: [-32_768, 32_767],
  24: [-8_388_608, 8_388_607],
  32: [-2_147_483_648, 2_147_483_647],
  64: [-(2n ** 63n), 2n ** 63n - 1n],
} as const;

const UNSIGNED_RANGES = {
  8: [0, 255],
  16: [0, 65_535],
  24: [0, 16_777_215],
  32: [0, 4_294_967_295],
  64: [0, 2n ** 64n - 1n],
} as const;

/** The least and the greatest value. */
export function integerRange(type: IntegerType): readonly [number | bigint, number | bigint] {
  return (type.unsigned ? UNSIGNED_RANGES : SIGNED_RANGES)[type.bits];
}
