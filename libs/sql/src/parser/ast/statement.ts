import type { AccountStatement } from './accounts.ts';
import type { DdlStatement } from './ddl.ts';
import type { QueryStatement, SessionStatement, TransactionStatement } from './session.ts';
import type { Show, TableMaintenance } from './show.ts';
import type { Delete, Insert, Update, WriteStatement } from './writes.ts';

export interface Explain {
  readonly kind: 'explain';
  readonly analyze: boolean;
  readonly format?: 'traditional' | 'tree' | 'json';
  readonly statement: QueryStatement | Insert | Update | Delete;
}

/** A statement that a grammar extension parsed, such as CREATE PROCEDURE. Only that extension reads `node`. */
export interface ExtensionStatement {
  readonly kind: 'extension';
  readonly node: unknown;
}

export type Statement =
  | QueryStatement
  | WriteStatement
  | DdlStatement
  | TransactionStatement
  | SessionStatement
  | AccountStatement
  | Show
  | TableMaintenance
  | Explain
  | ExtensionStatement;

export interface ParsedStatement {
  readonly statement: Statement;
  /** Without the delimiter, or the space and comments around it. */
  readonly text: string;
  readonly parameterCount: number;
  /** Where the next statement starts in the source. Absent after the last. */
  readonly next?: number;
}
