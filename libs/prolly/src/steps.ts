/** Long work, which yields now and then so that its caller can pause or abandon it. */
export type Steps<Result> = Generator<undefined, Result, void>;

export const ENTRIES_PER_STEP = 1024;

export function runSteps<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
