import type { ColumnReference, Expression, Query, SqlError, Statement, TypeName, VariableTarget } from '@rowhouse/sql';
import type { Frame } from './frame.ts';
import type { Step } from './stepping.ts';

export interface Variable {
  readonly name: string;
  /** Absent: it takes the type of whatever it is given. */
  readonly type?: TypeName;
}

export type ConditionPattern =
  | { readonly kind: 'code'; readonly code: number }
  | { readonly kind: 'state'; readonly state: string }
  | { readonly kind: 'warning' | 'notFound' | 'exception' };

/** A place in the list of operations, which may be jumped to before it is known. */
export interface Label {
  position: number;
}

export interface Handler {
  readonly patterns: readonly ConditionPattern[];
  readonly start: Label;
  /** Where to go on afterwards. Absent: after the statement that raised the condition. */
  readonly exit?: Label;
}

/** Names and handlers are lexical, so entering and leaving a block costs nothing when the program runs. */
export interface Scope {
  readonly parent?: Scope;
  /** Positions in the program's variables, by name in lower case. */
  readonly variables: ReadonlyMap<string, number>;
  readonly handlers: readonly Handler[];
  /** Marks a handler's body, which the handlers of its own block do not guard. */
  readonly inHandler?: boolean;
}

export interface Cursor {
  readonly name: string;
  readonly query: Query;
  readonly locks: boolean;
  /** Where it was declared, which decides what its names mean. */
  readonly scope: Scope;
}

export type Instruction =
  /** The value is computed once for all targets. */
  | { readonly kind: 'assign'; readonly targets: readonly ColumnReference[]; readonly value: Expression }
  | { readonly kind: 'jump'; readonly target: Label }
  | { readonly kind: 'jumpUnless'; readonly condition: Expression; readonly target: Label }
  | { readonly kind: 'execute'; readonly statement: Statement; readonly text: string }
  | { readonly kind: 'return'; readonly value: Expression }
  /** `reset` closes it if it is open, when its block is entered again. */
  | { readonly kind: 'open' | 'close' | 'reset'; readonly cursor: Cursor }
  | { readonly kind: 'fetch'; readonly cursor: Cursor; readonly targets: readonly VariableTarget[] }
  /** `again` starts from the condition being handled. Items are named as in GET DIAGNOSTICS, in lower case. */
  | {
      readonly kind: 'raise';
      readonly again: boolean;
      readonly state?: string;
      readonly items: ReadonlyMap<string, Expression>;
    }
  /** Without a `condition` number, the items are the statement's. */
  | {
      readonly kind: 'diagnose';
      readonly stacked: boolean;
      readonly condition?: Expression;
      readonly items: readonly DiagnosticItem[];
    }
  | { readonly kind: 'fail'; readonly code: number; readonly message: string }
  | { readonly kind: 'endHandler' }
  /** An operation that only one dialect has. */
  | { readonly kind: 'native'; compile(frame: Frame, scope: Scope): Step };

export interface DiagnosticItem {
  readonly target: VariableTarget;
  readonly name: string;
}

export interface Operation {
  readonly instruction: Instruction;
  readonly scope: Scope;
  readonly line: number;
  /** Where its whole statement ends, if not at the next operation. */
  readonly resume?: Label;
}

/** What a front end makes of a body. Parameters are the first variables. */
export interface Program {
  readonly operations: readonly Operation[];
  readonly variables: readonly Variable[];
  /** Takes the place of MySQL's rules for errors and warnings. It sets where to go on, or throws. */
  readonly recover?: (error: SqlError, operation: Operation, frame: Frame) => void;
}

export function findVariable(scope: Scope | undefined, name: string): number | undefined {
  return scope && (scope.variables.get(name.toLowerCase()) ?? findVariable(scope.parent, name));
}
