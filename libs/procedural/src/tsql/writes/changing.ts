import { type Execution, type ObjectName, SqlError } from '@rowhouse/sql';
import type { BatchState, TsqlSession } from '../runtime/session.ts';
import { type Action, statementAction } from '../runtime/steps.ts';
import { isTemporaryName } from '../syntax/names.ts';

/**
 * A statement that changes these tables, wholly or not at all. Temporary ones need no turn at the database's writes, and
 * a read-only session may have them.
 */
export function changing(names: readonly ObjectName[], compile: (session: TsqlSession) => () => Execution): Action {
  const temporary = names.filter(({ name }) => isTemporaryName(name));
  const isLogged = names.some(({ name }) => name[0] !== '@');
  const action = statementAction(temporary.length === names.length ? 'read' : 'write', (session) => {
    const { temporaries, transaction } = session;
    const change = compile(session);
    return {
      *run() {
        if (isLogged) transaction.checkWritable();
        session.dataVersion++;
        if (temporary.length === 0) return yield* change();
        for (const { name } of temporary) yield* temporaries.beforeChanging(name);
        const marks = temporary
          .map(({ name }) => temporaries.spaceOf(name).memory)
          .map((memory) => [memory, memory.savepoint()] as const);
        try {
          yield* change();
        } catch (error) {
          for (const [memory, mark] of marks) memory.rollbackTo(mark);
          throw error;
        }
      },
    };
  });
  return temporary.length > 0 ? action : retrying(action);
}

const SERIALIZATION_FAILURE = 1213;
const CONFLICT_RETRIES = 100;

/** Nobody saw what a write outside any transaction read, so after a conflict it is run again on the newer data. */
function retrying(action: Action): Action {
  return (session) => {
    const step = action(session);
    const { transaction } = session.context;
    function* untilCommitted(batch = session.batch as BatchState): Execution {
      const { rowsAffected } = batch;
      for (let conflicts = 0; ; conflicts++) {
        try {
          return yield* step() ?? [];
        } catch (error) {
          if (!(error instanceof SqlError) || error.code !== SERIALIZATION_FAILURE || conflicts === CONFLICT_RETRIES)
            throw error;
          batch.rowsAffected = rowsAffected;
        }
      }
    }
    return () => (transaction.lasting || transaction.depth > 0 ? step() : untilCommitted());
  };
}
