import type { ObjectName } from './names.ts';
import type { ColumnReference, Expression, Query, SystemVariableReference, UserVariable } from './query.ts';

/** A `column` is a stored program's variable. */
export type VariableTarget = UserVariable | ColumnReference;

export interface QueryStatement {
  readonly kind: 'query';
  readonly query: Query;
  readonly into?: readonly VariableTarget[];
  /** The strongest FOR UPDATE or FOR SHARE anywhere in the statement. */
  readonly lock?: 'update' | 'share';
}

/**
 * `SET name = ...` gives a `column` target, which is a system variable unless a stored program declares the name.
 * A bare word on the right, as in `SET sql_mode = ANSI`, is a `column` too, but ON and other reserved words are strings.
 * SET TRANSACTION becomes `transaction_isolation` and `transaction_read_only`.
 */
export type SetItem =
  | { readonly kind: 'variable'; readonly target: VariableTarget | SystemVariableReference; readonly value: Expression }
  /** SET NAMES and SET CHARACTER SET. No charset means DEFAULT. */
  | { readonly kind: 'names'; readonly charset?: string; readonly collation?: string };

export type TransactionStatement =
  | { readonly kind: 'begin'; readonly readOnly?: boolean }
  | { readonly kind: 'commit' | 'rollback'; readonly chain: boolean; readonly release: boolean }
  | { readonly kind: 'savepoint' | 'rollbackTo' | 'releaseSavepoint'; readonly name: string }
  | { readonly kind: 'lockTables'; readonly tables: readonly { readonly table: ObjectName; readonly write: boolean }[] }
  | { readonly kind: 'unlockTables' };

export type SessionStatement =
  | { readonly kind: 'use'; readonly database: string }
  | { readonly kind: 'set'; readonly items: readonly SetItem[] }
  | { readonly kind: 'do'; readonly expressions: readonly Expression[] }
  | {
      readonly kind: 'call';
      readonly procedure: ObjectName;
      readonly args: readonly Expression[];
      readonly asOf?: Expression;
    }
  | { readonly kind: 'prepare'; readonly name: string; readonly source: Expression }
  | { readonly kind: 'execute'; readonly name: string; readonly using: readonly Expression[] }
  | { readonly kind: 'deallocate'; readonly name: string }
  | { readonly kind: 'kill'; readonly target: 'connection' | 'query'; readonly id: Expression }
  /** `what` is in lower case, as in `privileges` or `tables`. */
  | { readonly kind: 'flush'; readonly what: string }
  /** Only comments, or nothing. */
  | { readonly kind: 'empty' };
