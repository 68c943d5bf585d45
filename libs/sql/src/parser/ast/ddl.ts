import type { Account, ObjectName, TypeName } from './names.ts';
import type { Expression, Query } from './query.ts';

export interface ColumnDefinition {
  readonly name: string;
  readonly type: TypeName;
  /** Absent when neither NULL nor NOT NULL was written. */
  readonly nullable?: boolean;
  readonly default?: ColumnDefault;
  readonly onUpdate?: Expression;
  readonly generated?: { readonly expression: Expression; readonly stored: boolean };
  readonly autoIncrement?: boolean;
  readonly comment?: string;
  readonly invisible?: boolean;
}

export interface ColumnDefault {
  readonly expression: Expression;
  /** Written in brackets, which makes it an expression and not a literal. */
  readonly bracketed: boolean;
}

export interface IndexPart {
  /** A column's name, or an expression. */
  readonly column: string | Expression;
  readonly prefixLength?: number;
}

export interface IndexDefinition {
  readonly kind: 'index';
  readonly type: 'primary' | 'unique' | 'plain';
  readonly name?: string;
  readonly parts: readonly IndexPart[];
  /** `USING name [WITH (option = value, ...)]`, for an index that is kept outside its table. */
  readonly driver?: { readonly id: string; readonly options: Readonly<Record<string, string>> };
  readonly comment?: string;
  readonly ifNotExists?: boolean;
}

export type ReferenceAction = 'cascade' | 'no action' | 'restrict' | 'set null' | 'set default';

export interface ForeignKeyDefinition {
  readonly kind: 'foreignKey';
  readonly name?: string;
  readonly indexName?: string;
  readonly ifNotExists?: boolean;
  readonly columns: readonly string[];
  readonly parent: ObjectName;
  readonly parentColumns: readonly string[];
  readonly onUpdate?: ReferenceAction;
  readonly onDelete?: ReferenceAction;
}

export interface CheckDefinition {
  readonly kind: 'check';
  readonly name?: string;
  readonly expression: Expression;
  readonly enforced: boolean;
  readonly ifNotExists?: boolean;
  /** The column in whose definition it was written. */
  readonly column?: string;
}

/** Keys and checks written inside a column's definition are listed as these too. */
export type ConstraintDefinition = IndexDefinition | ForeignKeyDefinition | CheckDefinition;

export interface CharsetOptions {
  readonly charset?: string;
  readonly collation?: string;
}

/** Options that only tune MySQL's storage, such as ENGINE and ROW_FORMAT, are read and dropped. */
export interface TableOptions extends CharsetOptions {
  readonly comment?: string;
  readonly autoIncrement?: bigint;
}

export interface CreateTable {
  readonly kind: 'createTable';
  readonly table: ObjectName;
  readonly temporary: boolean;
  readonly ifNotExists: boolean;
  readonly columns: readonly ColumnDefinition[];
  readonly constraints: readonly ConstraintDefinition[];
  readonly options: TableOptions;
  readonly like?: ObjectName;
  readonly query?: Query;
  readonly duplicates?: 'replace' | 'ignore';
}

export type ColumnPlace = 'first' | { readonly after: string };

export type AlterAction =
  | { readonly kind: 'addColumn'; readonly column: ColumnDefinition; readonly place?: ColumnPlace }
  /** MODIFY and CHANGE. */
  | {
      readonly kind: 'changeColumn';
      readonly name: string;
      readonly column: ColumnDefinition;
      readonly place?: ColumnPlace;
    }
  | { readonly kind: 'renameColumn'; readonly name: string; readonly newName: string }
  | { readonly kind: 'dropColumn'; readonly name: string }
  | { readonly kind: 'setDefault'; readonly name: string; readonly default?: ColumnDefault }
  | { readonly kind: 'setVisible'; readonly name: string; readonly visible: boolean }
  | { readonly kind: 'addConstraint'; readonly constraint: ConstraintDefinition }
  | {
      readonly kind: 'dropConstraint';
      readonly type: 'index' | 'foreignKey' | 'check' | 'any';
      readonly name: string;
      readonly ifExists?: boolean;
    }
  | { readonly kind: 'renameIndex'; readonly name: string; readonly newName: string }
  | { readonly kind: 'enforceCheck'; readonly name: string; readonly enforced: boolean }
  | { readonly kind: 'renameTable'; readonly newName: ObjectName }
  | { readonly kind: 'convertCharset'; readonly options: CharsetOptions }
  | { readonly kind: 'setOptions'; readonly options: TableOptions }
  /** MariaDB's IF EXISTS and IF NOT EXISTS, which ask about the table as it was before the statement. */
  | {
      readonly kind: 'conditional';
      readonly subject: 'column' | 'index' | 'constraint';
      readonly name: string;
      readonly exists: boolean;
      readonly actions: readonly AlterAction[];
    };

/** CREATE INDEX and DROP INDEX are parsed as this too. */
export interface AlterTable {
  readonly kind: 'alterTable';
  readonly table: ObjectName;
  readonly ifExists?: boolean;
  readonly actions: readonly AlterAction[];
}

export interface CreateView {
  readonly kind: 'createView';
  readonly view: ObjectName;
  readonly existing: 'refuse' | 'replace' | 'keep' | 'require';
  readonly columns?: readonly string[];
  readonly query: Query;
  readonly queryText: string;
  /** The whole statement, as written. */
  readonly text: string;
  readonly definer?: Account;
  readonly security?: 'definer' | 'invoker';
  readonly checkOption?: 'cascaded' | 'local';
}

export type DdlStatement =
  | {
      readonly kind: 'createDatabase';
      readonly name: string;
      readonly ifNotExists: boolean;
      readonly options: CharsetOptions;
    }
  | { readonly kind: 'alterDatabase'; readonly name?: string; readonly options: CharsetOptions }
  | { readonly kind: 'dropDatabase'; readonly name: string; readonly ifExists: boolean }
  | CreateTable
  | AlterTable
  | {
      readonly kind: 'dropTable';
      readonly tables: readonly ObjectName[];
      readonly temporary: boolean;
      readonly ifExists: boolean;
    }
  | {
      readonly kind: 'renameTable';
      readonly renames: readonly { readonly from: ObjectName; readonly to: ObjectName }[];
      readonly ifExists?: boolean;
    }
  | { readonly kind: 'truncateTable'; readonly table: ObjectName }
  | CreateView
  | { readonly kind: 'dropView'; readonly views: readonly ObjectName[]; readonly ifExists: boolean };

/** CREATE TRIGGER up to its body, which is a stored-program front end's to read. */
export interface TriggerHead {
  readonly name: ObjectName;
  readonly ifNotExists: boolean;
  readonly timing: 'before' | 'after';
  readonly event: 'insert' | 'update' | 'delete';
  readonly table: ObjectName;
  /** Where the table's name is in the source. */
  readonly tableSpan: readonly [start: number, end: number];
  readonly order?: { readonly place: 'follows' | 'precedes'; readonly other: string; readonly start: number };
  readonly bodyStart: number;
}

export interface RoutineParameter {
  readonly mode: 'in' | 'out' | 'inout';
  readonly name: string;
  readonly type: TypeName;
}

/** CREATE PROCEDURE or CREATE FUNCTION up to its body. */
export interface RoutineHead {
  readonly type: 'procedure' | 'function';
  readonly name: ObjectName;
  readonly ifNotExists: boolean;
  readonly parameters: readonly RoutineParameter[];
  readonly returns?: TypeName;
  readonly comment: string;
  readonly deterministic: boolean;
  readonly dataAccess: 'CONTAINS SQL' | 'NO SQL' | 'READS SQL DATA' | 'MODIFIES SQL DATA';
  readonly bodyStart: number;
}
