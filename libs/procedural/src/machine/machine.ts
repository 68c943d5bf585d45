import { type Execution, PAUSE, SqlError, type StatementContext } from '@rowhouse/sql';
import type { Condition, ProgramScope } from '@rowhouse/sql/extension';
import { conditionOf, findHandler, ProgramError, type Raised, withState } from './conditions.ts';
import { Frame, type FrameOptions } from './frame.ts';
import type { Operation, Program } from './program.ts';
import type { Step } from './stepping.ts';
import { stepFor } from './steps.ts';

const STEPS_BETWEEN_PAUSES = 1024;

/** KILL and deadlines, which no handler may catch. */
const UNCATCHABLE = new Set([1317, 3024]);

/** Runs one program for one session, one call at a time. Each operation is compiled when it is first reached. */
export class Machine {
  readonly frame: Frame;
  readonly #operations: readonly Operation[];
  readonly #steps: (Step | undefined)[];
  readonly #scopes: readonly ProgramScope[];
  /** As in `procedure p`, for errors. Absent for a statement outside any program. */
  readonly #title: string | undefined;
  readonly #recover: Program['recover'];
  /** The operation being done. */
  #current = 0;
  #untilPause = STEPS_BETWEEN_PAUSES;
  /** What the diagnostics held before it. */
  #knownConditions: readonly Condition[] = [];
  #knownCount = 0;

  constructor(program: Program, title: string | undefined, options: FrameOptions, context: StatementContext) {
    this.frame = new Frame(program, options, context);
    this.#operations = program.operations;
    this.#steps = program.operations.map(() => undefined);
    this.#scopes = program.operations.map(({ instruction, scope }) =>
      this.frame.scopeAt(instruction.kind === 'open' ? instruction.cursor.scope : scope),
    );
    this.#title = title;
    this.#recover = program.recover;
  }

  /** The caller fills the parameters' cells first. */
  *run(): Execution {
    const { frame } = this;
    const { context } = frame;
    const { scope, strict } = context;
    this.#start();
    try {
      while (frame.position < this.#operations.length) {
        try {
          const work = this.#advance();
          if (work) {
            yield* work;
            this.#noticeNewWarnings();
          }
        } catch (error) {
          this.#catch(this.#current, error);
        }
        if (this.#untilPause > 0 && context.pendingSleepMs === 0) continue;
        this.#untilPause = STEPS_BETWEEN_PAUSES;
        yield PAUSE;
      }
    } finally {
      this.#end(scope, strict);
    }
  }

  /** For a program that has no loop and runs no statement, so that it needs no generator. */
  runAtOnce(): void {
    const { scope, strict } = this.frame.context;
    this.#start();
    try {
      while (this.frame.position < this.#operations.length) {
        try {
          this.#untilPause = STEPS_BETWEEN_PAUSES;
          if (this.#advance()) throw new Error('A program that was to run at once ran a statement');
        } catch (error) {
          this.#catch(this.#current, error);
        }
      }
    } finally {
      this.#end(scope, strict);
    }
  }

  #start(): void {
    this.frame.position = 0;
    this.frame.context.strict = false;
    this.#untilPause = STEPS_BETWEEN_PAUSES;
  }

  #end(scope: ProgramScope | undefined, strict: boolean): void {
    const { frame } = this;
    frame.context.scope = scope;
    frame.context.strict = strict;
    if (frame.cursors.size > 0) frame.cursors.clear();
    if (frame.handlers.length > 0) frame.handlers = [];
  }

  /** Does operations until one gives work, or it is time to pause. V8 optimises this loop better outside the generator. */
  #advance(): Execution | undefined {
    const { frame } = this;
    const { context } = frame;
    const steps = this.#steps;
    const watchesWarnings = !this.#recover;
    do {
      const at = frame.position++;
      this.#current = at;
      this.#untilPause--;
      context.scope = this.#scopes[at];
      if (watchesWarnings) {
        this.#knownConditions = context.diagnostics.conditions;
        this.#knownCount = this.#knownConditions.length;
      }
      steps[at] ??= stepFor(this.#operations[at], frame);
      const work = steps[at]();
      if (work) return work;
      if (watchesWarnings) this.#noticeNewWarnings();
    } while (frame.position < steps.length && this.#untilPause > 0 && context.pendingSleepMs === 0);
    return undefined;
  }

  #noticeNewWarnings(): void {
    const now = this.frame.context.diagnostics.conditions;
    const known = now === this.#knownConditions ? this.#knownCount : 0;
    if (!this.#recover && now.length > known) this.#noticeWarnings(this.#current, now.slice(known));
  }

  #noticeWarnings(at: number, warnings: readonly Condition[]): void {
    if (this.#operations[at].instruction.kind === 'diagnose' || this.frame.position > this.#operations.length) return;
    warnings.findLast((warning) => this.#handle(at, withState(warning)));
  }

  #catch(at: number, error: unknown): void {
    if (!(error instanceof SqlError) || (UNCATCHABLE.has(error.code) && !(error instanceof ProgramError))) throw error;
    if (this.#recover) {
      this.#recover(error, this.#operations[at], this.frame);
      return;
    }
    const condition = conditionOf(error);
    if (this.#handle(at, condition)) return;
    if (!this.#title) throw error;
    const place = `in ${this.#title}, line ${this.#operations[at].line}`;
    this.frame.context.warn(4094, `Raised ${place}`, 'Note');
    throw error instanceof ProgramError && error.message !== condition.message
      ? error
      : new ProgramError(condition, place);
  }

  #handle(at: number, condition: Raised): boolean {
    const { frame } = this;
    const { scope, resume } = this.#operations[at];
    const handler = findHandler(scope, condition);
    if (!handler) return false;
    // An EXIT handler abandons the handlers that were running inside its block.
    const blockEnd = handler.exit?.position ?? 0;
    const abandoned = frame.handlers.findIndex(({ start }) => start > handler.start.position && start < blockEnd);
    if (abandoned >= 0) frame.handlers.length = abandoned;
    frame.handlers.push({
      condition,
      start: handler.start.position,
      resume: (handler.exit ?? resume)?.position ?? at + 1,
    });
    frame.position = handler.start.position;
    frame.context.diagnostics.clear();
    frame.context.diagnostics.add(condition, 1);
    return true;
  }
}
