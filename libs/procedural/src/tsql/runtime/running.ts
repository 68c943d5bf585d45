import { type Execution, type ExecutionStep, SqlError, type TableSchema } from '@rowhouse/sql';
import type { Row, Value } from '@rowhouse/values';
import { embedded, runAtHome } from '../../machine/invocation.ts';
import { asTsqlError, interruption, isInterruption } from '../engine-errors.ts';
import { TsqlError } from '../errors.ts';
import { flushErrorTable } from '../log/table-sink.ts';
import { temporarySchema } from '../writes/table-definition.ts';
import { Invocation } from './invocation.ts';
import type { Routine, TsqlProgram } from './program.ts';
import type { BatchState, TsqlSession } from './session.ts';
import { intercepting } from './steps.ts';

export const DEEPEST_NESTING = 32;

export interface Call {
  readonly program: TsqlProgram;
  readonly routine?: Routine;
  /** Where it runs. Absent for a client's batch. */
  readonly database?: string;
  readonly isNested: boolean;
  /** By slot. */
  readonly values: readonly Value[];
  /** What its table parameters hold, or a trigger's `inserted` and `deleted`. */
  readonly tables?: ReadonlyMap<string, { readonly schema?: TableSchema; readonly rows: readonly Row[] }>;
  readonly assignedColumns?: readonly string[];
}

export interface Ending {
  readonly values: readonly Value[];
  readonly result: Value | undefined;
  /** Those of the table that a function returns. */
  readonly rows: Row[];
  readonly severity: number;
}

export function tooDeep(): TsqlError {
  return new TsqlError(
    217,
    `Maximum stored procedure, function, trigger, or view nesting level exceeded (limit ${DEEPEST_NESTING}).`,
  );
}

const pools = new WeakMap<TsqlSession, WeakMap<TsqlProgram, Invocation[]>>();

function idleInvocation({ program, routine }: Call, session: TsqlSession): Invocation {
  const byProgram = pools.get(session) ?? new WeakMap<TsqlProgram, Invocation[]>();
  const pool = byProgram.get(program) ?? [];
  pools.set(session, byProgram.set(program, pool));
  return (
    pool.find(({ isRunning }) => !isRunning) ?? pool[pool.push(new Invocation(program, routine, session.context)) - 1]
  );
}

/** Runs a batch or routine in a scope of its own. */
export function* invoke(call: Call, session: TsqlSession): Generator<ExecutionStep, Ending, void> {
  const { program, routine, isNested, tables } = call;
  const { context, current: outer, options, substitute } = session;
  const { database } = context;
  if (isNested && outer.level >= DEEPEST_NESTING) throw tooDeep();
  const invocation = idleInvocation(call, session);
  const { machine, cells, tableVariables } = invocation;
  const caller = isNested ? outer : undefined;
  Object.assign(invocation, {
    caller,
    level: isNested ? outer.level + 1 : 0,
    isRunning: true,
    result: undefined,
    severity: 0,
    lastIdentity: isNested ? undefined : outer.lastIdentity,
  });
  invocation.assignedColumns = call.assignedColumns ?? [];
  for (let slot = 0; slot < cells.length; slot++) cells[slot].value = call.values[slot] ?? null;
  session.current = invocation;
  session.substitute = undefined;
  const exit = session.log.entry(invocation);
  let failure: unknown;
  try {
    for (const [name, table] of program.tableVariables)
      tableVariables.create(name, temporarySchema(table, context), tables?.get(name)?.rows);
    for (const [name, { schema, rows }] of tables ?? []) if (schema) tableVariables.create(name, schema, rows);
    const home = { database: call.database ?? '', sqlMode: context.sqlMode, dialect: 'tsql' } as const;
    if (routine?.kind === 'trigger') session.setOptions({ ...options, xactAbort: true });
    if (routine?.kind === 'function') yield* embedded(machine, home, []);
    else yield* routine ? runAtHome(machine, home) : machine.run();
    const rows = routine?.returnsTable ? tableVariables.rowsOf(routine.returnsTable) : [];
    return { values: cells.map(({ value }) => value), result: invocation.result, rows, severity: invocation.severity };
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    exit?.(failure);
    for (const cell of cells) cell.value = null;
    if (tables || program.tableVariables.size > 0) tableVariables.clear();
    session.temporaries.endOf(invocation);
    invocation.cursors.clear();
    invocation.isRunning = false;
    session.current = outer;
    session.substitute = substitute;
    if (isNested) {
      session.setOptions(options);
      context.database = database;
    } else outer.lastIdentity = invocation.lastIdentity;
  }
}

/** Runs a client's request. An error ends the reply, so later results are dropped and the error is thrown at the end. */
export function* asBatch(work: Execution, session: TsqlSession): Execution {
  if (session.batch) return yield* work;
  const { transaction, context } = session;
  const batch: BatchState = { rowsAffected: 0 };
  const isOutermost = context.transaction.depth === 0;
  let hasAnswered = false;
  let isFinished = false;
  session.batch = batch;
  session.dataVersion++;
  try {
    try {
      yield* intercepting(work, () => {
        hasAnswered ||= !batch.firstError;
        return batch.firstError !== undefined;
      });
    } catch (thrown) {
      if (!(thrown instanceof SqlError) || isInterruption(thrown)) throw thrown;
      const error = asTsqlError(thrown);
      batch.firstError ??= error;
      if (isOutermost && error.reach === 'transaction') transaction.abort();
    }
    if (isOutermost && transaction.state === -1) {
      transaction.abort();
      batch.firstError ??= new TsqlError(
        3998,
        'Uncommittable transaction is detected at the end of the batch. The transaction is rolled back.',
      );
    }
    isFinished = true;
    if (isOutermost) yield* flushErrorTable(session);
  } finally {
    session.batch = undefined;
    session.nodes = [];
    if (!isOutermost) transaction.endedInTrigger = false;
    // It was killed, or ran past its deadline.
    else if (!isFinished) {
      transaction.abort();
      session.log.error(interruption(), session.current);
    }
  }
  if (batch.firstError) throw batch.firstError;
  if (!hasAnswered && isOutermost)
    yield { kind: 'outcome', affectedRows: batch.rowsAffected, insertId: batch.insertId };
}
