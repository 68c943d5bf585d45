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

/** Starts a result set. Its rows follow in batches, up to the next start or outcome, or the end. */
export interface ResultStart {
  readonly kind: 'columns';
  readonly columns: readonly ResultColumn[];
}

/** The result of a statement that returns no rows. One that yields nothing at all has changed no rows. */
export interface Outcome {
  readonly kind: 'outcome';
  readonly affectedRows: number;
  readonly insertId?: Integer;
  /** As in `Rows matched: 1  Changed: 1  Warnings: 0`. */
  readonly info?: string;
}

/** An empty batch is a pause. After a promise, the statement is resumed when it settles, with its error if any. */
export type ExecutionStep = ResultStart | Row[] | Outcome | Promise<unknown>;

export type Execution = Generator<ExecutionStep, void, void>;

export function* resultSet(columns: readonly ResultColumn[], batches: Iterable<Row[]>): Execution {
  yield { kind: 'columns', columns };
  yield* batches;
}
