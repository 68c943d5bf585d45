import type { TransactionStatement, Work } from '@rowhouse/sql';
import { editorOf } from '@rowhouse/sql/extension';
import { fail } from '../errors.ts';
import type { PostgresSession } from '../session.ts';

/** Whether BEGIN opened the transaction, or `autocommit` is off. */
export function inBlock({ context, implicit }: PostgresSession): boolean {
  return context.transaction.lasting && !implicit;
}

export function rollBack(session: PostgresSession): void {
  session.context.transaction.rollback();
  session.tablesToDrop.length = 0;
  session.transactionEnded();
}

export function* commit(session: PostgresSession): Work {
  const { context } = session;
  for (const table of session.tablesToDrop.splice(0)) {
    const found = context.catalog.findTable(table);
    if (found?.temporary) editorOf(found.database).dropTable(found.table.name);
  }
  try {
    yield* context.commit();
  } finally {
    session.transactionEnded();
  }
}

/** Makes one transaction of all that `work` does, unless one is open. A procedure may commit it and go on in the next. */
export function* inOneTransaction<Result>(session: PostgresSession, work: Work<Result>): Work<Result> {
  const { transaction } = session.context;
  if (transaction.lasting || transaction.depth > 0) return yield* work;
  session.begin(true);
  let committed = false;
  try {
    const result = yield* work;
    yield* commit(session);
    committed = true;
    return result;
  } finally {
    if (!committed) rollBack(session);
  }
}

/** A routine's COMMIT or ROLLBACK. */
export function* endWithinRoutine(session: PostgresSession, commits: boolean): Work {
  if (session.context.transaction.depth > 0 || inBlock(session)) fail('2D000', 'invalid transaction termination');
  if (session.guardDepth > 0)
    fail('2D000', `cannot ${commits ? 'commit' : 'roll back'} while a subtransaction is active`);
  if (commits) yield* commit(session);
  else rollBack(session);
  session.begin(true);
}

/** Gives the command's tag. */
export function* runTransactionCommand(command: TransactionStatement, session: PostgresSession): Work<string> {
  const { transaction } = session.context;
  if (session.callDepth > 0) fail('0A000', 'unsupported transaction command in PL/pgSQL');
  if (command.kind === 'begin') {
    if (transaction.explicit && !session.implicit)
      session.notify('warning', 'there is already a transaction in progress', '25001');
    session.begin(false);
    transaction.readOnly = command.readOnly ?? transaction.readOnly;
    return 'BEGIN';
  }
  if (command.kind === 'commit' || command.kind === 'rollback') {
    if (!inBlock(session)) session.notify('warning', 'there is no transaction in progress', '25P01');
    const commits = command.kind === 'commit' && !session.aborted;
    if (commits) yield* commit(session);
    else rollBack(session);
    if (command.chain) session.begin(false);
    return commits ? 'COMMIT' : 'ROLLBACK';
  }
  if (!('name' in command)) return '';
  if (!inBlock(session)) fail('25P01', 'savepoints can only be used in transaction blocks');
  const { savepoints } = session;
  if (command.kind === 'savepoint') {
    transaction.started = true;
    savepoints.push({ name: command.name, mark: transaction.mark() });
    return 'SAVEPOINT';
  }
  // A name that is used again hides the earlier savepoint, where MySQL would drop it.
  const at = savepoints.findLastIndex(({ name }) => name === command.name);
  if (at < 0) fail('3B001', `savepoint "${command.name}" does not exist`);
  if (command.kind === 'releaseSavepoint') {
    transaction.release(savepoints.splice(at)[0].mark);
    return 'RELEASE';
  }
  transaction.rollbackTo(savepoints[at].mark);
  savepoints.length = at + 1;
  session.aborted = false;
  return 'ROLLBACK';
}
