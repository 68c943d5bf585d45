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
    frame.position = 0;
    context.strict = false;
    try {
      for (let count = 1; frame.position < this.#operations.length; count++) {
        const at = frame.position++;
        const { conditions } = context.diagnostics;
        const known = conditions.length;
        context.scope = this.#scopes[at];
        try {
          this.#steps[at] ??= stepFor(this.#operations[at], frame);
          const work = this.#steps[at]();
          if (work) yield* work;
          const now = context.diagnostics.conditions;
          if (!this.#recover && now.length > (now === conditions ? known : 0))
            this.#noticeWarnings(at, now.slice(now === conditions ? known : 0));
        } catch (error) {
          this.#catch(at, error);
        }
        if (count % STEPS_BETWEEN_PAUSES === 0 || context.pendingSleepMs > 0) yield PAUSE;
      }
    } finally {
      context.scope = scope;
      context.strict = strict;
      if (frame.cursors.size > 0) frame.cursors.clear();
      frame.handlers = [];
    }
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
