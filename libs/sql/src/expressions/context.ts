import type { Integer, Value } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { SourceSession } from '../source/data-source.ts';
import type { FunctionRegistry } from './expression.ts';
import type { Resumer } from './resumer.ts';

/** The server's user-level locks, as one session sees them. */
export interface NamedLocks {
  /** A negative timeout waits without limit. */
  acquire(name: string, timeoutSeconds: number): boolean;
  /** False if another session holds the lock; `undefined` if none does. */
  release(name: string): boolean | undefined;
  /** Gives how many were released. */
  releaseAll(): number;
  /** The id of the connection that holds the lock. */
  holder(name: string): number | undefined;
}

/** What expressions know of their session. Compiled closures keep it, and read it anew on each call. */
export interface EvaluationContext {
  readonly source: SourceSession;
  readonly functions: FunctionRegistry;
  readonly resumer: Resumer;
  /** The values of the running statement's `?` marks. */
  readonly parameters: readonly Value[];
  /** Differs for each statement that the session runs. */
  readonly statementId: number;
  /** When the statement began, in microseconds since 1970, UTC. */
  readonly statementTime: number;
  /** As in `time_zone`: `SYSTEM` (which is UTC), `+02:00` or `Europe/Paris`. */
  readonly timeZone: string;
  /** As in `collation_connection`. Read when a statement is compiled. */
  readonly collation: string;
  /** True while a statement without IGNORE changes data under a strict `sql_mode`: bad values are then errors. */
  readonly strict: boolean;
  /** The row that a write is at, from 1, for messages. */
  readonly rowNumber: number;
  /** `mode` is in upper case. */
  hasSqlMode(mode: string): boolean;
  /** A system variable's value for this session. */
  variable(name: string): Value;
  warn(code: number, message: string, level?: 'Warning' | 'Note'): void;

  readonly connectionId: number;
  /** As `name@host`: who connected, and the account that matched. */
  readonly user: string;
  readonly currentUser: string;
  readonly database: string | undefined;
  /** `LAST_INSERT_ID(x)` assigns it. */
  lastInsertId: Integer;
  /** The first key that the last INSERT took from a UUID default. */
  readonly lastInsertUuid: string;
  readonly foundRows: number;
  readonly rowCount: number;
  readonly locks: NamedLocks;
  /** Delays the statement at its next pause. */
  sleep(milliseconds: number): void;
}

/** A warning, or in a strict write an error. */
export function complain(context: EvaluationContext, code: number, message: string): void {
  if (context.strict) throw new SqlError(code, message);
  context.warn(code, message);
}
