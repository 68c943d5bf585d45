import { isDeepStrictEqual } from 'node:util';
import type { SqlType } from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import { Suspension, type TypedValue } from '../source/index.ts';
import type { Dependency } from './catalog.ts';
import { routeOf } from './dispatch.ts';
import type { CompiledStatement, Effect, Execution, ExecutionStep, Route } from './execution.ts';
import type { Compilation, PreparedStatement } from './prepared-statement.ts';
import type { StatementContext } from './statement-context.ts';
import type { Mark } from './transaction.ts';

const SERIALIZATION_FAILURE = 1213;
const CONFLICT_RETRIES = 10;
const RETRIED_KINDS: ReadonlySet<string> = new Set(['insert', 'update', 'delete']);

function sameTypes(a: readonly SqlType[], b: readonly SqlType[]): boolean {
  return a.length === b.length && a.every((type, i) => type === b[i] || isDeepStrictEqual(type, b[i]));
}

function isValid(compilation: Compilation, context: StatementContext): boolean {
  return (
    compilation.settingsVersion === context.settingsVersion &&
    compilation.database === context.database &&
    sameTypes(compilation.parameterTypes, context.parameterTypes) &&
    compilation.dependencies.every((holds) => holds())
  );
}

function routed(context: StatementContext, prepared: PreparedStatement): Route {
  prepared.route ??= routeOf(prepared.statement, context);
  return prepared.route;
}

/** The statement compiled for the context's present parameter types, anew only if something that it relied on changed. */
export function compiledForm(context: StatementContext, prepared: PreparedStatement): CompiledStatement {
  if (prepared.compilation && isValid(prepared.compilation, context)) return prepared.compilation.compiled;
  const { settingsVersion, database, parameterTypes } = context;
  const dependencies: Dependency[] = [];
  const compiled = context.catalog.recording(dependencies, routed(context, prepared).compile);
  prepared.compilation = { compiled, settingsVersion, database, parameterTypes, dependencies };
  return compiled;
}

function checkWritable(context: StatementContext): void {
  if (context.asOf) throw new SqlError(1290, 'A procedure that is called AS OF a revision can only read');
  if (context.options.readOnly)
    throw new SqlError(1290, 'This session is read-only, so it cannot execute this statement');
  if (context.variable('read_only')) {
    throw new SqlError(1290, 'The server is running with the --read-only option so it cannot execute this statement');
  }
  if (context.transaction.readOnly ?? context.variable('transaction_read_only')) {
    throw new SqlError(1792, 'Cannot execute statement in a READ ONLY transaction.');
  }
}

const isResult = (step: ExecutionStep): boolean => (Array.isArray(step) ? step.length > 0 : !(step instanceof Promise));

/** Passes on pauses and waits, and keeps the results. */
function* holdingResults(execution: Execution, results: ExecutionStep[]): Execution {
  try {
    for (let next = execution.next(); !next.done; ) {
      if (isResult(next.value)) {
        results.push(next.value);
        next = execution.next();
        continue;
      }
      try {
        yield next.value;
      } catch (error) {
        next = execution.throw(error);
        continue;
      }
      next = execution.next();
    }
  } finally {
    execution.return();
  }
}

/** Runs the statement so that it changes all or nothing. A write's results wait until it is durable. */
function* runAtomically(context: StatementContext, prepared: PreparedStatement, effect: Effect): Execution {
  const { transaction } = context;
  const writes = effect === 'write' || effect === 'definition';
  if (writes) checkWritable(context);
  if (effect === 'definition') {
    transaction.checkCanEnd();
    if (transaction.started || transaction.explicit) yield* context.commit();
  }
  const ends = (): boolean => transaction.depth === 0 && (effect === 'definition' || !transaction.lasting);
  const results: ExecutionStep[] = [];
  let mark: Mark | undefined;
  let succeeded = false;
  transaction.started = true;
  transaction.depth++;
  try {
    const turn = effect === 'read' ? undefined : context.source.beforeWrite?.();
    if (turn) yield turn;
    if (writes && transaction.depth > 1) transaction.firstInnerWrite ??= transaction.mark();
    if (writes) mark = transaction.mark();
    const execution = compiledForm(context, prepared).run();
    yield* writes ? holdingResults(execution, results) : execution;
    succeeded = true;
  } finally {
    transaction.depth--;
    if (transaction.depth === 0) {
      mark ??= transaction.firstInnerWrite;
      transaction.firstInnerWrite = undefined;
    }
    if (mark && !succeeded) transaction.rollbackTo(mark);
    if (mark) transaction.release(mark);
    if (!succeeded && ends()) transaction.rollback();
  }
  if (ends()) yield* context.commit();
  for (const result of results) yield result;
}

function* runControl(context: StatementContext, prepared: PreparedStatement): Execution {
  const { transaction } = context;
  try {
    yield* compiledForm(context, prepared).run();
  } finally {
    // What it looked up must not start a transaction, or the next statement would read stale data.
    if (!transaction.started && !transaction.explicit) transaction.dropSnapshot();
  }
}

/** Runs one statement, at the top level or from inside another. */
export function* runStatement(
  context: StatementContext,
  prepared: PreparedStatement,
  parameters: readonly TypedValue[],
): Execution {
  const { parameters: outerValues, parameterTypes: outerTypes, strict, rowNumber } = context;
  context.parameters = parameters.map(({ value }) => value);
  context.parameterTypes = parameters.map(({ type }) => type);
  context.rowNumber = 1;
  try {
    const { effect } = routed(context, prepared);
    const current = context.transaction.started ? undefined : context.source.beforeTransaction?.();
    if (current) yield current;
    const ignores = 'ignore' in prepared.statement && prepared.statement.ignore;
    for (let conflicts = 0; ; ) {
      context.strict = (effect === 'write' || effect === 'definition') && !ignores && context.strictMode;
      const alone = context.transaction.depth === 0 && !context.transaction.lasting;
      const resultsBefore = context.resultsStarted;
      const started = ++context.statementsStarted;
      try {
        yield* effect === 'control' ? runControl(context, prepared) : runAtomically(context, prepared, effect);
        return;
      } catch (error) {
        if (error instanceof Suspension && context.transaction.depth === 0) {
          // What a procedure's statements did stays done, so only one that has run none can start again.
          const undone = effect !== 'control' || context.statementsStarted === started;
          if (!undone || context.resultsStarted !== resultsBefore)
            throw unsupported('waiting in the middle of this statement');
          yield error.resumed;
        } else {
          // Nobody saw what a lone write read, so running it again on the newer data is the same as running it later.
          const lost = error instanceof SqlError && error.code === SERIALIZATION_FAILURE;
          if (
            !lost ||
            !alone ||
            !(prepared.route?.repeatable ?? RETRIED_KINDS.has(prepared.statement.kind)) ||
            conflicts++ === CONFLICT_RETRIES
          )
            throw error;
        }
      }
    }
  } finally {
    context.parameters = outerValues;
    context.parameterTypes = outerTypes;
    context.strict = strict;
    context.rowNumber = rowNumber;
    if (context.transaction.depth === 0) context.locks.endStatement();
  }
}
