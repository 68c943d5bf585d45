import { runAccountStatement } from '../accounts/index.ts';
import { effectOfDdl, runDdl } from '../ddl/index.ts';
import type { Statement } from '../parser/index.ts';
import { runMaintenance, runShow } from '../show/index.ts';
import { compileCall, effectOfCall } from '../statements/call.ts';
import { compileExplain, compileQueryStatement } from '../statements/query.ts';
import { runSessionStatement } from '../statements/session.ts';
import { compileSet, effectOfSet } from '../statements/set.ts';
import { runTransactionStatement } from '../statements/transactions.ts';
import { compileDelete } from '../writes/delete.ts';
import { compileInsert } from '../writes/insert.ts';
import { compileLoadData } from '../writes/load-data.ts';
import { compileUpdate } from '../writes/update.ts';
import type { CompiledStatement, Effect, Route } from './execution.ts';
import { withStatementTriggers } from './row-triggers.ts';
import type { StatementContext, StoredPrograms } from './statement-context.ts';

/** For a statement that resolves its names anew on each run. */
function interpreted(effect: Effect, run: CompiledStatement['run']): Route {
  return { effect, compile: () => ({ run }) };
}

function writing(compile: Route['compile'], context: StatementContext): Route {
  return { effect: 'write', compile: () => withStatementTriggers(context, compile) };
}

/** Says how a statement stands to transactions, and which part of the engine compiles it. */
export function routeOf(statement: Statement, context: StatementContext): Route {
  switch (statement.kind) {
    case 'query':
      return {
        effect: statement.lock ? 'lockingRead' : 'read',
        compile: () => compileQueryStatement(statement, context),
      };
    case 'explain':
      return { effect: 'read', compile: () => compileExplain(statement, context) };
    case 'insert':
      return writing(() => compileInsert(statement, context), context);
    case 'update':
      return writing(() => compileUpdate(statement, context), context);
    case 'delete':
      return writing(() => compileDelete(statement, context), context);
    case 'loadData':
      return writing(() => compileLoadData(statement, context), context);
    case 'call':
      return { effect: effectOfCall(statement, context), compile: () => compileCall(statement, context) };
    case 'set':
      return { effect: effectOfSet(statement.items), compile: () => compileSet(statement.items, context) };
    case 'do':
      return interpreted('read', () => runSessionStatement(statement, context));
    case 'use':
    case 'prepare':
    case 'execute':
    case 'deallocate':
    case 'kill':
    case 'flush':
    case 'empty':
      return interpreted('control', () => runSessionStatement(statement, context));
    case 'begin':
    case 'commit':
    case 'rollback':
    case 'savepoint':
    case 'rollbackTo':
    case 'releaseSavepoint':
    case 'lockTables':
    case 'unlockTables':
      return interpreted('control', () => runTransactionStatement(statement, context));
    case 'createDatabase':
    case 'alterDatabase':
    case 'dropDatabase':
    case 'createTable':
    case 'alterTable':
    case 'dropTable':
    case 'renameTable':
    case 'truncateTable':
    case 'createView':
    case 'dropView':
      return interpreted(effectOfDdl(statement), () => runDdl(statement, context));
    case 'show':
      return interpreted('read', () => runShow(statement, context));
    case 'maintainTables':
      return interpreted('read', () => runMaintenance(statement, context));
    case 'createUser':
    case 'alterUser':
    case 'dropUser':
    case 'renameUser':
    case 'grant':
    case 'revoke':
    case 'grantRole':
    case 'revokeRole':
    case 'setRole':
      return interpreted(statement.kind === 'setRole' ? 'read' : 'definition', () =>
        runAccountStatement(statement, context),
      );
    case 'extension': {
      const programs = context.server.programs as StoredPrograms;
      return { effect: programs.effectOf(statement.node), compile: () => programs.compile(statement.node, context) };
    }
  }
}
