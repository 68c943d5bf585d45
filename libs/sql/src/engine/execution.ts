import type { Integer, Row, SqlType } from '@rowhouse/values';

export interface ResultColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  /** Present when the column comes straight from a table. */
  readonly origin?: {
    readonly database: string;
    readonly table: string;
    readonly alias: string;
    readonly column: string;
    readonly primaryKey: boolean;
    readonly autoIncrement?: boolean;
  };
}

/** Starts a result set. Its rows follow in batches, then `END_OF_ROWS`. */
export interface ResultStart {
  readonly kind: 'columns';
  readonly columns: readonly ResultColumn[];
}

export const END_OF_ROWS = { kind: 'endOfRows' } as const;

/** The result of a statement that returns no rows. One that yields nothing at all has changed no rows. */
export interface Outcome {
  readonly kind: 'outcome';
  readonly affectedRows: number;
  readonly insertId?: Integer;
  /** As in `Rows matched: 1  Changed: 1  Warnings: 0`. */
  readonly info?: string;
}

/** An empty batch is a pause. After a promise, the statement is resumed when it settles, with its error if any. */
export type ExecutionStep = ResultStart | Row[] | typeof END_OF_ROWS | Outcome | Promise<unknown>;

export type Execution = Generator<ExecutionStep, void, void>;

export function* resultSet(columns: readonly ResultColumn[], batches: Iterable<Row[]>): Execution {
  // The start waits for the first rows, so that an early error is all that the client sees.
  let started = false;
  for (const batch of batches) {
    if (!started && batch.length > 0) {
      started = true;
      yield { kind: 'columns', columns };
    }
    yield batch;
  }
  if (!started) yield { kind: 'columns', columns };
  yield END_OF_ROWS;
}

export interface CompiledStatement {
  /** Known before it runs, for a query. */
  readonly columns?: readonly ResultColumn[];
  run(): Execution;
}

/**
 * How a statement stands to transactions. A `write` is undone if it fails; a `definition` also commits before and after.
 * A `control` statement is left alone: it ends transactions itself, or runs other statements.
 */
export type Effect = 'read' | 'lockingRead' | 'write' | 'definition' | 'control';

export interface Route {
  readonly effect: Effect;
  /** Whether it may run again after losing to another transaction, if it is a transaction by itself. */
  readonly repeatable?: boolean;
  compile(): CompiledStatement;
}
