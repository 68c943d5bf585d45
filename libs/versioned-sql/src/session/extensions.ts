import type { ColumnSchema, Table, TypedValue, Work } from '@rowhouse/sql';
import { BIGINT, datetime, type Integer, LONGTEXT, type Row, type SqlType } from '@rowhouse/values';
import type { Arguments, OptionList } from './arguments.ts';
import type { Connection, Scope } from './connection.ts';

/** A `dolt_*` procedure. What it publishes is made durable before its result is sent. */
export interface Procedure {
  /** A single `status` when absent. */
  readonly columns?: readonly ColumnSchema[];
  readonly options?: OptionList;
  /** Needs the SUPER privilege. */
  readonly administrative?: boolean;
  /** Allowed in a read-only session. */
  readonly readOnly?: boolean;
  /** Giving nothing means one row with status 0. */
  run(connection: Connection, args: Arguments): Row[] | Work<Row[] | undefined> | Work | undefined;
}

/** Made when a statement is compiled. Its scans read `scope.workspace()` when they run. */
export type SystemTable = (scope: Scope, name: string) => Table;

/** A system table that is named after a user's, as `dolt_diff_T`. Gives nothing if `subject` names no table. */
export type SubjectTable = (scope: Scope, name: string, subject: string) => Table | undefined;

export type TableFunction = (scope: Scope, args: readonly TypedValue[], name: string) => Table;

/** A family of version-control features. Names are whole and in lower case; a subject table's is its prefix. */
export interface Extensions {
  readonly procedures?: Readonly<Record<string, Procedure>>;
  readonly systemTables?: Readonly<Record<string, SystemTable>>;
  readonly subjectTables?: Readonly<Record<string, SubjectTable>>;
  readonly tableFunctions?: Readonly<Record<string, TableFunction>>;
}

export const TEXT: SqlType = LONGTEXT;
export const TIMESTAMP: SqlType = datetime(3);

export function columnsOf(types: Readonly<Record<string, SqlType>>): ColumnSchema[] {
  return Object.entries(types).map(([name, type]) => ({ name, type, nullable: true }));
}

export const STATUS_COLUMNS: readonly ColumnSchema[] = columnsOf({ status: BIGINT });

/** Unix milliseconds as a DATETIME value. */
export function timeValue(milliseconds: number): Integer {
  return Math.abs(milliseconds) < 9e12 ? milliseconds * 1000 : BigInt(milliseconds) * 1000n;
}
