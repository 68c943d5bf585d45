import type { SqlError } from '@rowhouse/sql';
import type { Frame } from '../../machine/frame.ts';
import { asTsqlError } from '../engine-errors.ts';
import type { TsqlError } from '../errors.ts';
import type { TsqlOperation } from './program.ts';
import { sessionOf } from './session.ts';

const DEADLOCK = 1205;
const TRANSACTION_COUNT_MISMATCH = 266;
const logged = new WeakSet<TsqlError>();

/** SQL Server's rules for what an error ends: the statement, the routine, the batch, the transaction, or only a TRY. */
export function recover(given: SqlError, operation: TsqlOperation, frame: Frame): void {
  const session = sessionOf(frame.context);
  const { current, transaction, batch } = session;
  const error = asTsqlError(given);
  const aroseHere = error.line === undefined;
  const catcher = aroseHere && error.reach === 'scope' ? undefined : operation.catcher;
  const willBeCaught = catcher !== undefined || current.isGuarded;
  error.at(operation.line, current.routine);
  session.lastError = error.number;
  session.rowCount = 0;
  if (!logged.has(error)) session.log.error(error, current);
  logged.add(error);
  const isRaiserror = error.raised && error.reach === 'statement';
  if (session.options.xactAbort && error.number !== TRANSACTION_COUNT_MISMATCH && (willBeCaught || !isRaiserror))
    error.reach = 'transaction';
  if (catcher) {
    const isOutermost = frame.context.transaction.depth === 0;
    if (isOutermost && (transaction.endedInTrigger || error.number === DEADLOCK)) transaction.abort();
    else if (error.reach === 'transaction') transaction.doom();
    current.caught.set(catcher, error);
    frame.position = catcher.position;
    return;
  }
  const runsOn = error.reach === 'statement' || (error.reach === 'scope' && current.caller !== undefined);
  if (willBeCaught || !runsOn || !batch || current.routine?.kind === 'function') throw error;
  batch.firstError ??= error;
  current.severity = Math.max(current.severity, error.severity);
  if (error.reach === 'scope' && aroseHere) frame.position = Number.POSITIVE_INFINITY;
  else if (operation.resume) frame.position = operation.resume.position;
}
