import type { Integer, Row, SqlType, Value } from '@rowhouse/values';
import type { ResultColumn } from '../engine/execution.ts';
import type { ForeignKeySchema, StoredObject, StoredObjectKind, TableSchema } from './schema.ts';
import type { Table } from './table.ts';
import type { Work } from './work.ts';

export interface TypedValue {
  readonly value: Value;
  readonly type: SqlType;
}

/** One ALTER TABLE, already validated, but for duplicates in a new unique index: the source refuses those. */
export interface TableAlteration {
  readonly schema: TableSchema;
  /** For each new column, its position in the old schema; `undefined` for an added one. */
  readonly origins: readonly (number | undefined)[];
  /** Turns a whole old row into a new one, or throws. Absent when kept columns keep their values and added ones are NULL. */
  readonly convert?: (row: Row) => Row;
  readonly nextAutoIncrement?: Integer;
}

/** The engine validates each change first. Renaming a table or column carries over to foreign keys. */
export interface SchemaEditor {
  createTable(name: string, schema: TableSchema, nextAutoIncrement?: Integer): void;
  alterTable(name: string, alteration: TableAlteration): Work;
  renameTable(name: string, newName: string): void;
  truncateTable(name: string): void;
  /** Drops the table's own foreign keys too. */
  dropTable(name: string): void;
  addForeignKey(key: ForeignKeySchema): void;
  dropForeignKey(table: string, name: string): void;
  /** Replaces an object of the same kind and name. */
  putObject(object: StoredObject): void;
  dropObject(kind: StoredObjectKind, name: string): void;
  setCollation(collation: string): void;
}

/** A database as one session sees it. Like a table's, the handle outlives transactions. Names ignore case. */
export interface Database {
  readonly name: string;
  collation(): string;
  /** What SHOW TABLES lists, without views. `table` may find others too, such as system tables. */
  tableNames(): readonly string[];
  table(name: string): Table | undefined;
  /** Asked before each write: give the same array while nothing changed. */
  foreignKeys?(): readonly ForeignKeySchema[];
  /** Asked before each write, and each read of a view: give the same array while nothing changed. */
  objects?(kind: StoredObjectKind): readonly StoredObject[];
  /** The read-only database that `AS OF` names. */
  asOf?(revision: TypedValue): Database;
  /** Absent on a read-only database; may refuse with its reason. */
  edit?(): SchemaEditor;
}

/** A procedure that the source implements itself. */
export interface NativeProcedure {
  /** Refused in a read-only session when true. */
  readonly writes: boolean;
  /** Needs the SUPER privilege when true. */
  readonly administrative?: boolean;
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  call(args: readonly TypedValue[]): Work<Row[]>;
}

/** What a source may ask of the SQL session that it serves. */
export interface SessionHost {
  readonly id: number;
  readonly user: string;
  readonly host: string;
  /** The current database. */
  database: string | undefined;
  /** False under autocommit, outside START TRANSACTION. */
  readonly inTransaction: boolean;
  /** A system variable's value for this session. */
  variable(name: string): Value;
  warn(code: number, message: string): void;
  /** Compiles one SELECT under the session's rights, for a table function. Each iteration of the batches runs it. */
  query(sql: string): { readonly columns: readonly ResultColumn[]; readonly batches: Iterable<Row[]> };
}

/** Opaque to the engine. Savepoints nest: rolling back to one, or releasing it, ends all later ones. */
export type Savepoint = unknown;

/**
 * One connection's view of a source. A transaction starts with the first read or write after the last one ended;
 * the engine ends it with `commit` or `rollback`, after every statement under autocommit.
 */
export interface SourceSession {
  databaseNames(): readonly string[];
  database(name: string): Database | undefined;
  createDatabase?(name: string, collation: string | undefined): Work;
  dropDatabase?(name: string): Work;
  /** A table function's rows, for constant arguments. */
  tableFunction?(name: string, args: readonly TypedValue[]): Table | undefined;
  procedure?(name: string): NativeProcedure | undefined;
  /** A variable whose name depends on the data, such as a database's current branch. */
  variable?(name: string): TypedValue | undefined;
  /** Whether the name was such a variable. */
  setVariable?(name: string, value: TypedValue, scope: 'session' | 'global'): boolean;

  /** Called before a statement when no transaction is open. A source whose data lies elsewhere catches up here. */
  beforeTransaction?(): Promise<void> | undefined;
  /** Called before a statement that writes or has FOR UPDATE is compiled. A source that serialises writers waits here. */
  beforeWrite?(): Promise<void> | undefined;
  /** Taken before every writing statement, so it must be cheap. Committing ends all savepoints. */
  savepoint?(): Savepoint;
  /** The savepoint itself stays. One that a commit has ended is ignored, here and in `release`. */
  rollbackTo?(savepoint: Savepoint): void;
  release?(savepoint: Savepoint): void;
  /** The part of a commit that may take long. `commit` follows with no pause; after a failure or a KILL, `rollback`. */
  prepareCommit?(): Work | undefined;
  /** Settles once the changes are durable. On failure the transaction is rolled back. */
  commit?(): Promise<void> | undefined;
  rollback?(): void;
  close?(): void;
}

export interface SystemVariable {
  readonly name: string;
  readonly type: SqlType;
  readonly default: Value;
  readonly scope: 'session' | 'global' | 'both';
  readonly readOnly?: boolean;
}

/** All that the engine knows of storage. Only `connect`, the two database look-ups and table scans are required. */
export interface DataSource {
  /** System variables that the source adds. */
  readonly variables?: readonly SystemVariable[];
  connect(host: SessionHost): SourceSession;
  close?(): Promise<void>;
}
