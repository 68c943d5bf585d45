import type { Row } from '@rowhouse/values';

/** An empty batch. Yielding it lets the server run other connections, and notice KILL or a deadline. */
export const PAUSE: Row[] = [];

/** Long or asynchronous work. It yields `PAUSE` now and then, or a promise to be resumed after. */
export type Work<Result = void> = Generator<Row[] | Promise<unknown>, Result, void>;

/** Work that pauses, but waits for nothing. */
export type Pausing<Result = void> = Generator<Row[], Result, void>;

/** `const value = yield* waitFor(promise)` is `await` for work. */
export function* waitFor<Result>(pending: Promise<Result> | Result): Work<Result> {
  if (!(pending instanceof Promise)) return pending;
  const outcome: { value?: Result } = {};
  yield pending.then((value: Result) => {
    outcome.value = value;
  });
  return outcome.value as Result;
}

/**
 * Thrown where waiting is needed but yielding is impossible, as in an expression or a look-up.
 * Its statement is undone, and runs again after `resumed`.
 */
export class Suspension extends Error {
  readonly resumed: Promise<void>;

  constructor(resumed: Promise<void>) {
    super('The statement must wait, and cannot here');
    this.resumed = resumed;
  }
}
