import type { Work } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import type { Arguments } from '../session/arguments.ts';
import type { Connection } from '../session/connection.ts';

export type HeadMove = (connection: Connection, args: Arguments) => Work<Row[] | undefined>;

/** Runs a procedure once no other is moving the current branch's head. Row writes to the branch go on meanwhile. */
export function inTurn(move: HeadMove): HeadMove {
  function* caughtUp(connection: Connection, args: Arguments): Work<Row[] | undefined> {
    yield* connection.transaction.prepare() ?? [];
    return yield* move(connection, args);
  }
  return (connection, args) => {
    const { repository, branch = '' } = connection.scope().workspace();
    return repository.headTurns.take(branch, connection.lockWaitSeconds, caughtUp(connection, args));
  };
}
