import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Row } from '@rowhouse/values';
import type { Execution, Outcome, ResultColumn } from './execution.ts';
import type { StatementContext } from './statement-context.ts';

/** Receives a statement's results as they are made. */
export interface ResultSink {
  columns(columns: readonly ResultColumn[]): void;
  /** A promise holds the statement back until it settles. */
  rows(batch: Row[]): Promise<void> | undefined;
  endOfRows?(): void;
  outcome(outcome: Outcome): void;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const NOTHING_CHANGED: Outcome = { kind: 'outcome', affectedRows: 0 };

/** Waits for `pending` or for `milliseconds`, but ends early, without an error, on KILL or at the deadline. */
async function waitInterruptibly(
  context: StatementContext,
  pending: Promise<unknown> | undefined,
  milliseconds: number,
): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      context.wake = () => resolve(undefined);
      pending?.then(resolve, reject);
      // One more millisecond, since a timer may fire that much before the clock says it is due.
      const limit = Math.min(milliseconds, context.deadline - Date.now() + 1);
      if (limit < Number.POSITIVE_INFINITY) timer = setTimeout(resolve, Math.min(limit, LONGEST_TIMER_MS));
    });
  } finally {
    context.wake = undefined;
    clearTimeout(timer);
  }
}

async function sleepOut(context: StatementContext): Promise<void> {
  const milliseconds = context.pendingSleepMs;
  context.pendingSleepMs = 0;
  await waitInterruptibly(context, undefined, milliseconds);
  context.checkInterruption();
}

/** Runs a statement to its end on the event loop, sharing the thread with other sessions. */
export async function drive(context: StatementContext, execution: Execution, sink: ResultSink): Promise<void> {
  const { resumer } = context;
  resumer.startSlice();
  let answered = false;
  try {
    for (let next = execution.next(); !next.done; ) {
      const step = next.value;
      if (context.pendingSleepMs > 0 && !context.committing) await sleepOut(context);
      if (step instanceof Promise) {
        const committing = context.committing;
        try {
          await (committing ? step : waitInterruptibly(context, step, Number.POSITIVE_INFINITY));
        } catch (error) {
          next = execution.throw(error);
          continue;
        }
        if (!committing) context.checkInterruption();
      } else if (!Array.isArray(step)) {
        answered = true;
        if (step.kind === 'columns') {
          context.resultsStarted++;
          context.rowCount = -1;
          sink.columns(step.columns);
        } else if (step.kind === 'endOfRows') sink.endOfRows?.();
        else {
          context.rowCount = step.affectedRows;
          sink.outcome(step);
        }
      } else {
        const drained = step.length > 0 ? sink.rows(step) : undefined;
        if (drained) await waitInterruptibly(context, drained, Number.POSITIVE_INFINITY);
        if (drained || resumer.isDue) {
          await nextTurn();
          context.checkInterruption();
          resumer.startSlice();
        }
      }
      next = execution.next();
    }
    if (context.pendingSleepMs > 0) await sleepOut(context);
    if (answered) return;
    context.rowCount = 0;
    sink.outcome(NOTHING_CHANGED);
  } finally {
    execution.return();
  }
}
