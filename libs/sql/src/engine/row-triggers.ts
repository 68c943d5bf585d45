import type { Row } from '@rowhouse/values';
import type { Pausing } from '../source/index.ts';
import type { CompiledStatement, Execution } from './execution.ts';

export type RowEvent = 'insert' | 'update' | 'delete';

/** A table's triggers for one event. */
export interface RowTriggers {
  /** It may change `after` in place, or give `skip` to leave this row alone. */
  readonly before?: (before: Row | undefined, after: Row | undefined) => Pausing<unknown>;
  readonly after?: (before: Row | undefined, after: Row | undefined) => Pausing<unknown>;
  /** Once for each run of a statement: before its first row, and after its last. */
  readonly start?: () => Pausing;
  readonly finish?: () => Pausing;
}

/** Compiles a write, and runs it between the `start` and the `finish` of the triggers that it asked for. */
export function withStatementTriggers(
  context: { triggersAsked: RowTriggers[] | undefined },
  compile: () => CompiledStatement,
): CompiledStatement {
  const outer = context.triggersAsked;
  const asked: RowTriggers[] = [];
  context.triggersAsked = asked;
  try {
    const compiled = compile();
    function* run(): Execution {
      for (const { start } of asked) if (start) yield* start();
      yield* compiled.run();
      for (const { finish } of asked) if (finish) yield* finish();
    }
    return asked.some(({ start, finish }) => start ?? finish) ? { ...compiled, run } : compiled;
  } finally {
    context.triggersAsked = outer;
  }
}
