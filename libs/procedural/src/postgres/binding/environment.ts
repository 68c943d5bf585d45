import type { ColumnReference, FoundTable, ResultColumn, RowTriggers, StatementContext, Work } from '@rowhouse/sql';
import type { Field, QueryEnvironment, Scalar, Scope } from '@rowhouse/sql/binding';
import type { Row, Value } from '@rowhouse/values';
import type { Routine } from '../catalog/routines.ts';
import type { PostgresSession } from '../session.ts';
import type { Facts, OwnBinder, Parsed, TriggerEvent } from '../syntax/ast.ts';
import type { PgType, RecordField } from '../types/types.ts';

/** A compiled statement. It yields batches of rows, pauses and waits, and returns how many rows it gave or changed. */
export interface Runnable {
  readonly columns?: readonly ResultColumn[];
  run(): Work<number>;
}

/** What a routine lets its statements name. */
export interface Variables {
  read(reference: ColumnReference): Scalar | undefined;
  /** Of a record variable. */
  fields(name: string): readonly Field[] | undefined;
  typeOf(name: string): PgType | undefined;
  /** The name of the cursor that a variable holds. */
  cursorName(name: string): (() => string) | undefined;
  /** What a name means that is both a variable and a column. */
  readonly onConflict: 'error' | 'use_variable' | 'use_column';
}

/** A routine's result: its rows, of which a function that returns no set has one. Each has the routine's columns. */
export type RoutineRows = (Row | undefined)[];

/** Both take one value for each input. */
export interface Invoker {
  readonly start: (args: readonly Value[]) => Work<RoutineRows>;
  /** Present if the routine is sure to be brief. */
  readonly atOnce?: (args: readonly Value[]) => RoutineRows;
}

/** Statements call routines, which run statements. This breaks the cycle. */
export interface Runtime {
  environment(context: StatementContext, facts?: Facts, variables?: Variables): Environment;
  compile(statement: Parsed, env: Environment): Runnable;
  /** Throws if the body is wrong. */
  validate(routine: Routine, context: StatementContext): void;
  /** DO's. */
  block(body: string, context: StatementContext): () => Work<unknown>;
  triggers(
    target: FoundTable,
    event: TriggerEvent,
    context: StatementContext,
    assigned?: readonly number[],
  ): RowTriggers;

  invoker(routine: Routine, context: StatementContext): Invoker;
}

/** What one statement is bound in. */
export interface Environment extends QueryEnvironment, OwnBinder {
  readonly context: StatementContext;
  readonly session: PostgresSession;
  readonly runtime: Runtime;
  readonly facts: Facts | undefined;
  readonly variables: Variables | undefined;
  /** Work that must be done before the statement's own, because it writes or may wait. */
  readonly prelude: (() => Work)[];
  /** The call that is all that the statement computes, if there is one. It can go in the prelude. */
  soleCall?: unknown;
  /** The types that parameters without one were first converted to. */
  readonly inferredTypes: PgType[];
}

export const environmentAt = (scope: Scope): Environment => scope.binder.env as Environment;

export function* runPrelude({ prelude }: Environment): Work {
  for (const step of prelude) yield* step();
}

/** A call that gives rows. */
export interface RowSource {
  readonly args: readonly Scalar[];
  readonly columns: readonly RecordField[];
  /** What each row is as one value. */
  readonly type: PgType;
  readonly rows: (args: readonly Value[]) => Iterable<Row | undefined>;
}
