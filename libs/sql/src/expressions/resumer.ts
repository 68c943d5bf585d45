// How an expression pauses. Expressions are closures, which cannot yield. So a subquery or stored function that outlasts
// its time slice throws the rest of its work to whoever evaluates the row. That finishes the work, passing its pauses
// up, and evaluates the row again. Each step with an effect then gives the value that it gave before.
import type { Row } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import { PAUSE, type Pausing } from '../source/work.ts';
import type { Evaluator } from './expression.ts';

/** How long a statement keeps the thread before other connections get a turn. */
const TIME_SLICE_MS = 5;
/** Rows are passed on this often, so that a LIMIT above ends the work early. */
const LONG_CALLS_IN_BATCH = 8;
/** Where nothing can pause, no other connection runs, and so none could send KILL. */
const LONGEST_UNPAUSED_MS = 10_000;

/** One row's evaluation, over all of its tries. */
interface Attempt {
  isRepeated: boolean;
  /** The step that ended the last try. Until it is reached again, nothing is new. */
  catchingUpTo: Memory<unknown> | undefined;
}

/** What one step of an expression last gave, and in which attempt. */
interface Memory<Result> {
  attempt?: Attempt;
  result?: Result;
}

class Detour {
  readonly memory: Memory<unknown>;
  readonly rest: Pausing<unknown>;
  readonly releases: (() => void)[] = [];

  constructor(memory: Memory<unknown>, rest: Pausing<unknown>) {
    this.memory = memory;
    this.rest = rest;
  }
}

interface Statement {
  readonly pendingSleepMs: number;
  checkInterruption(): void;
}

/** Lets one session's expressions pause. */
export class Resumer {
  /** While true, a stored function may be halfway, with the session's state its own. No row may be passed on. */
  isPausing = false;
  readonly #statement: Statement;
  #attempt: Attempt | undefined;
  #sliceEnd = 0;
  #longCalls = 0;

  constructor(statement: Statement) {
    this.#statement = statement;
  }

  startSlice(): void {
    this.#sliceEnd = performance.now() + TIME_SLICE_MS;
  }

  /** Whether the statement should let others run. */
  get isDue(): boolean {
    return this.#statement.pendingSleepMs > 0 || performance.now() > this.#sliceEnd;
  }

  /** Whether what is being evaluated was evaluated before, and has given its warnings. */
  get isCatchingUp(): boolean {
    return this.#attempt?.catchingUpTo !== undefined;
  }

  /** For a step that has an effect, or reads what an effect may change. */
  remembered<Result>(evaluate: Evaluator<Result>): Evaluator<Result> {
    const memory: Memory<Result> = {};
    return (row) => {
      const attempt = this.#attempt;
      if (!attempt) return evaluate(row);
      if (attempt.isRepeated && memory.attempt === attempt) return memory.result as Result;
      const result = evaluate(row);
      memory.attempt = attempt;
      memory.result = result;
      return result;
    };
  }

  /** A step that may run long. `start` evaluates its arguments, and gives the work without beginning it. */
  long<Result>(start: (row: Row) => Pausing<Result>): Evaluator<Result> {
    const memory: Memory<Result> = {};
    return (row) => {
      const attempt = this.#attempt;
      if (!attempt) return this.#finishUnpaused(start(row));
      if (attempt.isRepeated && memory.attempt === attempt) {
        if (attempt.catchingUpTo === memory) attempt.catchingUpTo = undefined;
        return memory.result as Result;
      }
      const work = start(row);
      // What the work evaluates belongs to attempts of its own.
      this.#attempt = undefined;
      try {
        let step = work.next();
        for (; !step.done; step = work.next()) if (this.isDue) throw new Detour(memory, work);
        this.#longCalls++;
        memory.attempt = attempt;
        memory.result = step.value;
        return step.value;
      } finally {
        this.#attempt = attempt;
      }
    };
  }

  /** Calls `release` after each evaluation, but not while its work is still to be resumed. */
  releasing<Result>(evaluate: Evaluator<Result>, release: () => void): Evaluator<Result> {
    return (row) => {
      try {
        const result = evaluate(row);
        release();
        return result;
      } catch (thrown) {
        if (thrown instanceof Detour) thrown.releases.push(release);
        else release();
        throw thrown;
      }
    };
  }

  /** Calls `evaluate` until it gets to its end. Apart from its expressions, it must be harmless to repeat. */
  *run<Input, Result>(evaluate: (input: Input) => Result, input: Input): Pausing<Result> {
    const attempt: Attempt = { isRepeated: false, catchingUpTo: undefined };
    const longCalls = this.#longCalls;
    const first = this.#try(attempt, evaluate, input);
    const result = first instanceof Detour ? yield* this.#resume(first, attempt, evaluate, input) : first;
    if (this.#longCalls !== longCalls && this.isDue) yield PAUSE;
    return result;
  }

  /** As `run` for each row, giving in batches the rows that `evaluate` makes. */
  *map(rows: readonly Row[], evaluate: Evaluator<Row | undefined>): Generator<Row[]> {
    let results: Row[] = [];
    let costlyRows = 0;
    for (let at = 0; at < rows.length; at++) {
      const attempt: Attempt = { isRepeated: false, catchingUpTo: undefined };
      const longCalls = this.#longCalls;
      const first = this.#try(attempt, evaluate, rows[at]);
      const result = first instanceof Detour ? yield* this.#resume(first, attempt, evaluate, rows[at]) : first;
      if (result) results.push(result);
      if (this.#longCalls === longCalls || ++costlyRows % LONG_CALLS_IN_BATCH !== 0) continue;
      yield results;
      results = [];
    }
    yield results;
  }

  #try<Input, Result>(attempt: Attempt, evaluate: (input: Input) => Result, input: Input): Result | Detour {
    const outer = this.#attempt;
    this.#attempt = attempt;
    try {
      return evaluate(input);
    } catch (thrown) {
      if (thrown instanceof Detour) return thrown;
      throw thrown;
    } finally {
      this.#attempt = outer;
    }
  }

  *#resume<Input, Result>(
    first: Detour,
    attempt: Attempt,
    evaluate: (input: Input) => Result,
    input: Input,
  ): Pausing<Result> {
    const detours: Detour[] = [];
    let outcome: Result | Detour = first;
    try {
      for (; outcome instanceof Detour; outcome = this.#try(attempt, evaluate, input)) {
        const { memory, rest }: Detour = outcome;
        detours.push(outcome);
        let step: IteratorResult<Row[], unknown>;
        do {
          this.isPausing = true;
          yield PAUSE;
          this.isPausing = false;
          step = rest.next();
        } while (!step.done);
        this.#longCalls++;
        memory.attempt = attempt;
        memory.result = step.value;
        attempt.isRepeated = true;
        attempt.catchingUpTo = memory;
      }
      return outcome;
    } finally {
      this.isPausing = false;
      for (const { rest, releases } of detours) {
        rest.return(undefined);
        for (const release of releases) release();
      }
    }
  }

  #finishUnpaused<Result>(work: Pausing<Result>): Result {
    let limit: number | undefined;
    try {
      for (let step = work.next(); ; step = work.next()) {
        if (step.done) return step.value;
        this.#statement.checkInterruption();
        limit ??= Date.now() + LONGEST_UNPAUSED_MS;
        if (Date.now() <= limit) continue;
        throw new SqlError(
          3024,
          `A subquery or function ran for over ${LONGEST_UNPAUSED_MS / 1000} seconds in a clause that cannot pause. Compute its value first, with SET`,
        );
      }
    } finally {
      work.return(undefined as Result);
    }
  }
}
