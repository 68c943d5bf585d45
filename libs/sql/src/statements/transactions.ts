import type { Execution } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import type { TransactionStatement } from '../parser/index.ts';

export function* runTransactionStatement(statement: TransactionStatement, context: StatementContext): Execution {
  const { transaction } = context;
  switch (statement.kind) {
    case 'savepoint':
      return transaction.setSavepoint(statement.name);
    case 'rollbackTo':
      return transaction.rollbackToSavepoint(statement.name);
    case 'releaseSavepoint':
      return transaction.releaseSavepoint(statement.name);
    case 'begin': {
      const readOnly = statement.readOnly ?? (transaction.started ? undefined : transaction.readOnly);
      transaction.checkCanEnd();
      yield* context.commit();
      Object.assign(transaction, { explicit: true, readOnly });
      return;
    }
    case 'commit':
    case 'rollback': {
      const { readOnly } = transaction;
      transaction.checkCanEnd();
      if (statement.kind === 'commit') yield* context.commit();
      else transaction.rollback();
      if (statement.chain) Object.assign(transaction, { explicit: true, readOnly });
      if (statement.release) context.options.onEnd?.();
      return;
    }
    case 'lockTables':
      transaction.checkCanEnd();
      yield* context.commit();
      for (const { table } of statement.tables) {
        const { catalog } = context;
        if (!catalog.findTable(table) && !catalog.findObject('view', table)) throw catalog.noSuchTable(table);
      }
      // Other sessions are never blocked. A reader gets what it locked for, tables that hold still, from its snapshot.
      transaction.explicit = statement.tables.every(({ write }) => !write);
      transaction.holdsTables = true;
      return;
    case 'unlockTables':
      if (transaction.holdsTables) yield* context.commit();
      transaction.holdsTables = false;
  }
}
