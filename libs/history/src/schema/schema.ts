import type { Encoding } from '@rowhouse/prolly';
import type { SqlType } from '@rowhouse/values';

/** Absent texts are empty strings, as they are stored. */
export interface Column {
  readonly name: string;
  /** The column's identity, which survives renames. */
  readonly tag: number;
  readonly type: SqlType;
  /** How its values are stored. Old columns keep old encodings, so this does not follow from `type`. */
  readonly encoding: Encoding;
  readonly nullable: boolean;
  readonly autoIncrement: boolean;
  /** SQL text of the default, or of a generated column's expression. */
  readonly default: string;
  readonly onUpdate: string;
  readonly comment: string;
  readonly generated: boolean;
  /** Generated and not stored. */
  readonly virtual: boolean;
  readonly hidden: boolean;
  /** Backs an index on an expression. */
  readonly systemHidden: boolean;
}

export interface FulltextInfo {
  /** The support tables: config, positions, document counts, global counts, row counts. */
  readonly tables: readonly string[];
  readonly keyType: number;
  readonly keyName: string;
  readonly keyPositions: readonly number[];
}

export interface Index {
  readonly name: string;
  /** Positions in the schema's columns. */
  readonly columns: readonly number[];
  /** Empty, or a length in bytes for each column, where 0 means the whole value. */
  readonly prefixLengths: readonly number[];
  readonly unique: boolean;
  /** Made automatically, to back a foreign key. */
  readonly system: boolean;
  readonly comment: string;
  readonly kind: 'ordered' | 'spatial' | 'fulltext' | 'vector';
  readonly fulltext?: FulltextInfo;
  readonly vectorDistance?: number;
  /** A partial index's condition. */
  readonly predicate?: string;
}

export interface Check {
  readonly name: string;
  readonly expression: string;
  readonly enforced: boolean;
  /** Rows that existed before it were not checked. */
  readonly notValid?: boolean;
}

/** Immutable: codecs and addresses are cached by identity. */
export interface Schema {
  /** In display order, without the two bookkeeping columns of a keyless table. A row has one value for each. */
  readonly columns: readonly Column[];
  /** Positions in `columns`, in key order. Empty in a keyless table. */
  readonly primaryKey: readonly number[];
  /** Secondary indexes. They are stored sorted by name. */
  readonly indexes: readonly Index[];
  readonly checks: readonly Check[];
  readonly collation: string;
  readonly comment: string;
  /** Text, blob and JSON values move out of a row that would be larger than this. */
  readonly targetRowSize: number;
}

export const DEFAULT_TARGET_ROW_SIZE = 2048;

export function isKeyless(schema: Schema): boolean {
  return schema.primaryKey.length === 0;
}

/** Column names ignore case. Gives -1 for an unknown one. */
export function findColumn(schema: Schema, name: string): number {
  const wanted = name.toLowerCase();
  return schema.columns.findIndex((column) => column.name.toLowerCase() === wanted);
}

/** The indexed columns, then the rest of the primary key. */
export function indexKeyColumns(schema: Schema, index: Index): number[] {
  return [...index.columns, ...schema.primaryKey.filter((position) => !index.columns.includes(position))];
}

/** The positions of the columns that a row's value tuple holds. */
export function storedValueColumns(schema: Schema): number[] {
  return schema.columns.flatMap((column, at) => (column.virtual || schema.primaryKey.includes(at) ? [] : [at]));
}
