// A statement as a client sends it: its results, its tag, and what its failure does to the transaction.

import {
  END_OF_ROWS,
  type Execution,
  type PreparedStatement,
  type ResultColumn,
  SqlError,
  type StatementContext,
} from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import type { Runnable } from './binding/environment.ts';
import { mayWrite } from './binding/relations.ts';
import { asPostgresError } from './engine-errors.ts';
import { fail } from './errors.ts';
import { isAggregate } from './functions/aggregates.ts';
import { builtinsNamed } from './functions/index.ts';
import { runtime } from './runtime.ts';
import { PostgresSession } from './session.ts';
import { effectOf, tagOf } from './statements/index.ts';
import { preparedBy } from './statements/session-commands.ts';
import { inBlock, rollBack } from './statements/transactions.ts';
import type { Parsed } from './syntax/ast.ts';
import { toText } from './types/text.ts';
import { TYPES, typeOf } from './types/types.ts';

/** A client of MySQL's protocol, or the engine's own API, gets these as they are, and all others as PostgreSQL's text. */
const UNDERSTOOD_KINDS = ['int2', 'int4', 'int8', 'float8', 'text', 'varchar', 'date'];

function presented(
  columns: readonly ResultColumn[],
  session: PostgresSession,
): { columns: readonly ResultColumn[]; present: (batch: Row[]) => Row[] } {
  const types = columns.map(({ type }) => (UNDERSTOOD_KINDS.includes(typeOf(type).kind) ? undefined : typeOf(type)));
  if (session.onNotice || types.every((type) => !type)) return { columns, present: (batch) => batch };
  return {
    columns: columns.map((column, at) => (types[at] ? { ...column, type: TYPES.text.sql } : column)),
    present: (batch) =>
      batch.map((row) =>
        types.map((type, at) => (type && row[at] !== null ? toText(row[at], type, session) : row[at])),
      ),
  };
}

function* results(
  parsed: Parsed,
  runnable: Runnable,
  shown: ReturnType<typeof presented> | undefined,
  session: PostgresSession,
): Execution {
  const work = runnable.run();
  // The start waits for the first rows, so that an early error is all that the client sees.
  let started = false;
  try {
    let step = work.next();
    while (!step.done) {
      const { value } = step;
      if (shown && !started && Array.isArray(value) && value.length > 0) {
        started = true;
        yield { kind: 'columns', columns: shown.columns };
      }
      try {
        yield shown && Array.isArray(value) ? shown.present(value) : value;
      } catch (error) {
        step = work.throw(error);
        continue;
      }
      step = work.next();
    }
    session.tag = tagOf(parsed, step.value) ?? session.tag;
    if (shown && !started) yield { kind: 'columns', columns: shown.columns };
    yield shown ? END_OF_ROWS : { kind: 'outcome', affectedRows: step.value };
  } finally {
    work.return(0);
  }
}

/** A query that calls a function which may write is run as a write is: its rows wait for the commit, and a conflict retries it. */
function writesThroughCalls({ node, facts }: Parsed, context: StatementContext): boolean {
  if (
    node.kind !== 'query' ||
    facts.calls.values().every((name) => builtinsNamed(name).length > 0 || isAggregate(name))
  )
    return false;
  const isReadOnly =
    context.options.readOnly ||
    context.transaction.readOnly ||
    context.variable('read_only') ||
    context.variable('transaction_read_only');
  return !isReadOnly && mayWrite(facts.calls, runtime.environment(context));
}

function innerStatement(parsed: Parsed, writes: boolean, session: PostgresSession): PreparedStatement {
  const { context } = session;
  const { node, text, facts } = parsed;
  const compile = () => {
    const runnable = runtime.compile(parsed, runtime.environment(context, facts));
    const shown = runnable.columns && presented(runnable.columns, session);
    return { columns: shown?.columns, run: () => results(parsed, runnable, shown, session) };
  };
  const repeatable = writes || node.kind === 'insert' || node.kind === 'change' || node.kind === 'merge';
  return {
    statement: { kind: 'empty' },
    text,
    parameterCount: facts.parameterCount,
    route: { effect: writes ? 'write' : effectOf(parsed, context), repeatable, compile },
  };
}

export function checkNotAborted({ node }: Parsed, session: PostgresSession): void {
  const endsIt = node.kind === 'transaction' && ['commit', 'rollback', 'rollbackTo'].includes(node.command.kind);
  // Another dialect may have ended the transaction meanwhile.
  if (session.aborted && !session.context.transaction.lasting) session.transactionEnded();
  if (session.aborted && !endsIt)
    fail('25P02', 'current transaction is aborted, commands ignored until end of transaction block');
}

/** After any error, a transaction that BEGIN opened takes only a rollback, and any other is rolled back. */
export function spoilTransaction(session: PostgresSession): void {
  if (inBlock(session)) session.aborted = true;
  else rollBack(session);
}

export function topLevelStatement(
  parsed: Parsed & { readonly next?: number },
  context: StatementContext,
): PreparedStatement {
  const session = PostgresSession.of(context);
  const { node, text, facts, next } = parsed;
  let last: { readonly statement: Parsed; readonly writes: boolean; readonly inner: PreparedStatement } | undefined;
  function* run(): Execution {
    let succeeded = false;
    try {
      checkNotAborted(parsed, session);
      if (node.kind === 'engine' && node.statement.kind !== 'use' && inBlock(session))
        fail('25001', `${node.tag} cannot run inside a transaction block`);
      const given = context.parameters.map((value, at) => ({ value, type: context.parameterTypes[at] }));
      const { statement, parameters } =
        node.kind === 'execute'
          ? preparedBy(node, runtime.environment(context, facts))
          : { statement: parsed, parameters: given };
      const writes = writesThroughCalls(statement, context);
      if (last?.statement !== statement || last.writes !== writes)
        last = { statement, writes, inner: innerStatement(statement, writes, session) };
      yield* context.run(last.inner, parameters);
      succeeded = true;
    } catch (error) {
      throw error instanceof SqlError ? asPostgresError(error) : error;
    } finally {
      if (context.transaction.depth === 0) {
        if (!succeeded) spoilTransaction(session);
        else if (!context.transaction.lasting) session.transactionEnded();
      }
    }
  }
  return {
    statement: { kind: 'empty' },
    text,
    parameterCount: facts.parameterCount,
    next,
    route: { effect: 'control', compile: () => ({ run }) },
  };
}
