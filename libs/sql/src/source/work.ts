import type { Row } from '@rowhouse/values';

/** An empty batch. Yielding it lets the server run other connections, and notice KILL or a deadline. */
export const PAUSE: Row[] = [];

/** Long or asynchronous work. It yields `PAUSE` now and then, or a promise to be resumed after. */
export type Work<Result = void> = Generator<Row[] | Promise<unknown>, Result, void>;

/** `const value = yield* waitFor(promise)` is `await` for work. */
export function* waitFor<Result>(pending: Promise<Result> | Result): Work<Result> {
  if (!(pending instanceof Promise)) return pending;
  const outcome: { value?: Result } = {};
  yield pending.then((value: Result) => {
    outcome.value = value;
  });
  return outcome.value as Result;
}
