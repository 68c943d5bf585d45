import type { Steps } from '@rowhouse/history';
import { PAUSE, type Work } from '@rowhouse/sql';

/** Lets other connections run between the steps, and KILL end them. */
export function* pausing<Result>(steps: Steps<Result>): Work<Result> {
  try {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      yield PAUSE;
    }
  } finally {
    // A killed statement must free the sorter's spill file.
    steps.return(undefined as Result);
  }
}
