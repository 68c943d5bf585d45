import type { ColumnReference, Expression, Work } from '@rowhouse/sql';
import { ProgramBuilder } from '../../machine/builder.ts';
import type { Label, Operation } from '../../machine/program.ts';
import type { Step } from '../../machine/stepping.ts';
import type { Environment, Variables } from '../binding/environment.ts';
import { fail } from '../errors.ts';
import type { CreateRoutine, Parsed, QueryStatement, TypeSyntax } from '../syntax/ast.ts';
import type { Parser } from '../syntax/parser.ts';
import { selectBody } from '../syntax/queries.ts';
import { parserOf } from '../syntax/statements.ts';
import { type Activation, activationOf } from './activation.ts';
import { type Declaration, findName, type Names } from './names.ts';

/** What an operation is compiled with: the running routine, and the names that its place in the body sees. */
export interface Site {
  readonly activation: Activation;
  readonly names: Names | undefined;
}

/** Compiles what is done with a statement. */
export type Use = (statement: Parsed, env: Environment, site: Site) => () => Work<unknown>;

export interface BoundCursor {
  readonly parameters: readonly Declaration[];
  readonly query: Parsed<QueryStatement>;
  /** What its query sees. */
  readonly names: Names | undefined;
}

/** A block or a loop that is being read. */
export interface Enclosure {
  readonly label?: string;
  readonly end: Label;
  /** Only a loop has one. */
  readonly next?: Label;
  /** Emits what a jump out of it must do first. */
  readonly leave?: () => void;
  /** In an exception handler: the slot of the error being handled. */
  readonly handles?: number;
}

/** A routine's body while it is read, and then its program. */
export class Body extends ProgramBuilder {
  readonly parser: Parser;
  /** Absent for DO. */
  readonly routine: CreateRoutine | undefined;
  readonly enclosures: Enclosure[] = [];
  readonly cursors: Map<Declaration, BoundCursor> = new Map();
  /** What each operation belongs to, as in `RAISE`, for errors. */
  readonly subjects: Map<Operation, string> = new Map();
  /** What CREATE checks. */
  readonly declaredTypes: { readonly syntax: TypeSyntax; readonly names: Names | undefined }[] = [];
  readonly sqlStatements: { readonly parsed: Parsed; readonly use: Use }[] = [];
  names: Names | undefined;
  slotCount = 0;
  /** Whether it has a loop, or runs SQL other than by an expression. */
  mayPause = false;
  subject = 'statement block';
  onConflict: Variables['onConflict'] = 'error';
  #countedTo = 0;
  #lines = 1;

  constructor(text: string, routine: CreateRoutine | undefined) {
    super();
    this.parser = parserOf(text);
    this.parser.inProgram = routine?.language !== 'sql';
    this.routine = routine;
  }

  /** Notes that a statement starts at the next token. */
  startStatement(subject: string): void {
    const { text, token } = this.parser;
    for (; this.#countedTo < token.start; this.#countedTo++) if (text[this.#countedTo] === '\n') this.#lines++;
    this.line = this.#lines;
    this.subject = subject;
  }

  operation(compile: (site: Site) => Step, names = this.names): void {
    this.emit({ kind: 'native', compile: (frame) => compile({ activation: activationOf(frame), names }) });
    this.subjects.set(this.operations[this.operations.length - 1], this.subject);
  }

  /** For what needs no compiling. */
  action(act: (activation: Activation) => void): void {
    this.operation(
      ({ activation }) =>
        () =>
          void act(activation),
    );
  }

  jump(target: Label): void {
    this.emit({ kind: 'jump', target });
  }

  /** Leaves all that encloses this place, from the given depth inward. */
  leave(depth: number): void {
    for (const enclosure of this.enclosures.slice(depth).reverse()) enclosure.leave?.();
  }

  inside(enclosure: Enclosure, read: () => void): void {
    const { names } = this;
    this.enclosures.push(enclosure);
    this.parser.nested(read);
    this.enclosures.pop();
    this.names = names;
  }

  /** A slot without a name, for an operation's own use. */
  newSlot(): number {
    return this.slotCount++;
  }

  name(name: string, declaration: Declaration, label: string | undefined): void {
    this.names = { name, declaration, label, earlier: this.names };
  }

  variable(name: string, label: string | undefined, traits: Omit<Declaration, 'name' | 'slot'> = {}): Declaration {
    const declaration = { name, slot: this.newSlot(), ...traits };
    this.name(name, declaration, label);
    return declaration;
  }

  /** Checks that the name is something to assign to. */
  target(reference: ColumnReference): ColumnReference {
    const found =
      findName(this.names, reference) ??
      fail('42601', `"${[reference.table, reference.name].filter(Boolean).join('.')}" is not a known variable`);
    if (found.declaration.constant) fail('22005', `variable "${found.declaration.name}" is declared CONSTANT`);
    return reference;
  }

  /** An expression may go on as a query does: `total := count(*) FROM t`. */
  expression(): Expression {
    const { parser } = this;
    const plain = parser.attempt(() => {
      const expression = parser.expression();
      return parser.at('from') ? undefined : expression;
    });
    return plain ?? { kind: 'subquery', query: parser.query(selectBody(parser)) };
  }

  value(): Parsed<Expression> {
    return this.parser.unit(() => this.expression());
  }
}
