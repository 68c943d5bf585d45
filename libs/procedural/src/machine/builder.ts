import type { Handler, Instruction, Label, Operation, Program, Scope, Variable } from './program.ts';

interface OpenScope extends Scope {
  readonly parent?: OpenScope;
  readonly variables: Map<string, number>;
  readonly handlers: Handler[];
}

export const newLabel = (): Label => ({ position: -1 });

/** Collects a program as a front end reads its body, in any dialect. */
export class ProgramBuilder implements Program {
  readonly operations: Operation[] = [];
  readonly variables: Variable[] = [];
  scope: OpenScope = { variables: new Map(), handlers: [] };
  /** Of the statement being read. */
  line = 1;

  emit(instruction: Instruction, resume?: Label): void {
    this.operations.push({ instruction, scope: this.scope, line: this.line, resume });
  }

  /** Puts the label before the next operation. */
  place(label = newLabel()): Label {
    label.position = this.operations.length;
    return label;
  }

  /** Names are looked up when an operation first runs, so each declaration opens a scope: earlier operations must not see it. */
  declare(variables: readonly Variable[]): void {
    const slots = variables.map(
      (variable) => [variable.name.toLowerCase(), this.variables.push(variable) - 1] as const,
    );
    this.scope = { parent: this.scope, variables: new Map(slots), handlers: [] };
  }

  /** What `body` declares ends with it. */
  within(body: () => void, inHandler = false): void {
    const outer = this.scope;
    this.scope = { parent: outer, variables: new Map(), handlers: [], inHandler };
    body();
    this.scope = outer;
  }
}
