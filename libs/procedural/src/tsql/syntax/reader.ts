import type { Expression, Query, StatementContext } from '@rowhouse/sql';
import type { Instruction, Label, Scope } from '../../machine/program.ts';
import type { Step } from '../../machine/stepping.ts';
import type { Library } from '../catalog/library.ts';
import { TsqlError } from '../errors.ts';
import type { RoutineKind, TsqlOperation, TsqlProgram, Variable } from '../runtime/program.ts';
import { withLock, withRecursionLimit } from '../runtime/queries.ts';
import { recover } from '../runtime/recovery.ts';
import { sessionOf, type TsqlSession } from '../runtime/session.ts';
import type { Action } from '../runtime/steps.ts';
import type { DataType } from '../types/data-type.ts';
import type { TableDefinition } from '../writes/table-definition.ts';
import type { Namespaces } from '../xml/xquery.ts';
import { Tokens } from './tokens.ts';

/** The rules that call each other. They are handed down, so that imports go one way. */
export interface Grammar extends Library {
  value(reader: Reader): Expression;
  condition(reader: Reader): Expression;
  query(reader: Reader): Query;
  statement(reader: Reader): void;
}

/** What the clauses of the statement being read say of it as a whole. */
export interface StatementFacts {
  locks?: boolean;
  isRecursive?: boolean;
  maxRecursion?: number;
  namespaces?: Namespaces;
  /** Its WITH tables in sight, by name in lower case, and whether each has been read. */
  readonly commonTables: Map<string, boolean>;
}

/** T-SQL's variables are not the machine's: each lasts from its declaration to the end of the batch. */
const NO_SCOPE: Scope = { variables: new Map(), handlers: [] };

/** A statement sets @@ROWCOUNT to a number, or `own` sets it itself. After `neither`, @@ERROR stays too. */
type RowCount = 0 | 1 | 'own' | 'neither';

function finishing(step: Step, rows: RowCount, place: string, session: TsqlSession): Step {
  const finish = (): undefined => {
    if (rows !== 'neither') session.lastError = 0;
    if (typeof rows === 'number') session.rowCount = rows;
  };
  function* after(work: NonNullable<ReturnType<Step>>): NonNullable<ReturnType<Step>> {
    yield* work;
    finish();
  }
  const { log } = session;
  return () => {
    if (log.debug) session.print(place);
    const work = step();
    return work ? after(work) : finish();
  };
}

/** Reads a batch or a routine, and collects its program. */
export class Reader extends Tokens implements TsqlProgram {
  readonly grammar: Grammar;

  /** Where its user-defined types are. */
  readonly database: string | undefined;
  readonly operations: TsqlOperation[] = [];
  readonly variables: Variable[] = [];
  readonly tableVariables: Map<string, TableDefinition> = new Map();
  readonly cursorVariables: Set<string> = new Set();
  readonly readOnlyTables: Set<string> = new Set();
  readonly labels: Map<string, Label> = new Map();
  readonly recover: TsqlProgram['recover'] = recover;
  /** What its `?` marks stand for. */
  marks: Variable[] = [];
  routine: { readonly kind: RoutineKind; readonly name: string; returns?: DataType } | undefined;
  loop: { readonly start: Label; readonly end: Label } | undefined;
  catcher: Label | undefined;
  handling: Label | undefined;
  facts: StatementFacts = { commonTables: new Map() };
  /** Of the statement being read. */
  line = 1;
  #context: StatementContext | undefined;
  readonly #byName = new Map<string, Variable>();

  constructor(source: string, grammar: Grammar, context: StatementContext, database = context.database) {
    super(source);
    this.grammar = grammar;
    this.#context = context;
    this.database = database;
  }

  get context(): StatementContext {
    return this.#context as StatementContext;
  }

  /** A routine's program serves every session, so it must not keep the one that read it alive. */
  release(): void {
    this.#context = undefined;
  }

  value(): Expression {
    return this.grammar.value(this);
  }

  condition(): Expression {
    return this.grammar.condition(this);
  }

  checkUndeclared(name: string): void {
    const key = name.toLowerCase();
    if (this.#byName.has(key) || this.tableVariables.has(key) || this.cursorVariables.has(key))
      throw new TsqlError(
        134,
        `The variable name '${name}' has already been declared. Variable names must be unique within a query batch or stored procedure.`,
      );
  }

  declare(name: string, type: DataType): Variable {
    this.checkUndeclared(name);
    const variable = { name, type, slot: this.variables.length };
    this.variables.push(variable);
    this.#byName.set(name.toLowerCase(), variable);
    return variable;
  }

  variable(name = this.take('variable')): Variable {
    const variable = this.tableVariables.has(name.toLowerCase()) ? undefined : this.#byName.get(name.toLowerCase());
    if (!variable) throw new TsqlError(137, `Must declare the scalar variable "${name}".`, { state: 2 });
    return variable;
  }

  atTableVariable(): boolean {
    return this.token.kind === 'variable' && this.tableVariables.has(this.token.text.toLowerCase());
  }

  /** A function may change nothing but its own variables. */
  checkOutsideFunction(operation: string): void {
    if (this.routine?.kind === 'function')
      throw new TsqlError(
        443,
        `Invalid use of a side-effecting operator '${operation.toUpperCase()}' within a function.`,
      );
  }

  #push(instruction: Instruction, resume?: Label): void {
    this.operations.push({
      instruction,
      scope: NO_SCOPE,
      line: this.line,
      resume,
      catcher: this.catcher,
      handling: this.handling,
    });
  }

  /** `resume` is where its whole statement ends, if not at the next operation. */
  emit(given: Action, rows: RowCount = 0, resume?: Label): void {
    const { isRecursive, maxRecursion, locks } = this.facts;
    const limited = isRecursive || maxRecursion !== undefined ? withRecursionLimit(given, maxRecursion) : given;
    const action = locks && this.routine?.kind !== 'function' ? withLock(limited) : limited;
    const place = `${this.routine?.name ?? 'batch'} line ${this.line}`;
    const compile = ({ context }: { context: StatementContext }): Step =>
      finishing(action(sessionOf(context)), rows, place, sessionOf(context));
    this.#push({ kind: 'native', compile }, resume);
  }

  jump(target: Label): void {
    this.#push({ kind: 'jump', target });
  }

  /** Puts the label before the next operation. */
  place(label: Label): Label {
    label.position = this.operations.length;
    return label;
  }
}
