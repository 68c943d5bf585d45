import type { SqlType } from '@rowhouse/values';

/** Expressions in a schema are SQL text, as the printer writes them. */
export interface ColumnSchema {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly default?: string;
  readonly onUpdate?: string;
  /** Sources return a generated column's value like any other, whether or not they store it. */
  readonly generated?: { readonly expression: string; readonly stored: boolean };
  readonly autoIncrement?: boolean;
  readonly comment?: string;
  /** Left out of `*` and of an INSERT without a column list. */
  readonly hidden?: boolean;
  /** Hidden and generated, to hold an expression for an index. It comes and goes with that index. */
  readonly ofIndex?: boolean;
}

export const PRIMARY_INDEX = 'PRIMARY';

export interface IndexSchema {
  readonly name: string;
  /** Positions in the table's columns. */
  readonly columns: readonly number[];
  /** One for each column; 0 or absent means the whole value. An index with a prefix gives no order. */
  readonly prefixLengths?: readonly number[];
  readonly unique: boolean;
  /** Absent for an ordinary ordered index, the only kind that the planner reads. */
  readonly kind?: 'fulltext' | 'spatial' | 'vector';
  /** Made automatically, to back a foreign key. */
  readonly implicit?: boolean;
  readonly comment?: string;
}

export interface CheckSchema {
  readonly name: string;
  readonly expression: string;
  readonly enforced: boolean;
}

export interface TableSchema {
  readonly columns: readonly ColumnSchema[];
  /** The primary key, if there is one, comes first and is named `PRIMARY`. */
  readonly indexes: readonly IndexSchema[];
  readonly checks: readonly CheckSchema[];
  readonly collation: string;
  readonly comment?: string;
}

export type ReferentialAction = 'cascade' | 'no action' | 'restrict' | 'set null' | 'set default';

/** Both tables are in one database. The parent may not exist yet, while foreign key checks are off. */
export interface ForeignKeySchema {
  readonly name: string;
  readonly table: string;
  readonly columns: readonly string[];
  readonly parentTable: string;
  readonly parentColumns: readonly string[];
  readonly onUpdate?: ReferentialAction;
  readonly onDelete?: ReferentialAction;
}

/** A `routine` is anything that another dialect than MySQL's stores. */
export type StoredObjectKind = 'view' | 'trigger' | 'event' | 'procedure' | 'function' | 'routine';

/** A view or stored program, kept as the text that created it. */
export interface StoredObject {
  readonly kind: StoredObjectKind;
  readonly name: string;
  /** The whole CREATE statement. */
  readonly definition: string;
  readonly sqlMode: string;
  /** Unix milliseconds. */
  readonly createdAt: number;
}

export function primaryKeyOf(schema: TableSchema): IndexSchema | undefined {
  return schema.indexes[0]?.name === PRIMARY_INDEX ? schema.indexes[0] : undefined;
}

/** Column names ignore case. Gives -1 for an unknown one. */
export function columnPosition(schema: TableSchema, name: string): number {
  const wanted = name.toLowerCase();
  return schema.columns.findIndex((column) => column.name.toLowerCase() === wanted);
}

/** The expression, in brackets, that an index holds in this column. */
export function indexedExpression(column: ColumnSchema): string | undefined {
  return column.ofIndex ? column.generated?.expression : undefined;
}
