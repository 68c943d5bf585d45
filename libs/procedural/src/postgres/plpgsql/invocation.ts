import type { SqlError, StatementContext, Work } from '@rowhouse/sql';
import { DEFAULT_COLLATION, type Value } from '@rowhouse/values';
import { LRUCache } from 'lru-cache';
import { runAtHome } from '../../machine/invocation.ts';
import { Machine } from '../../machine/machine.ts';
import type { Operation } from '../../machine/program.ts';
import type { Invoker, RoutineRows, Runtime } from '../binding/environment.ts';
import { isOutput, isPolymorphic, type Routine, titleOf } from '../catalog/routines.ts';
import { resolveTypeName } from '../catalog/user-types.ts';
import { withContext } from '../engine-errors.ts';
import { fail, PostgresError } from '../errors.ts';
import type { CreateRoutine } from '../syntax/ast.ts';
import { Activation, activationOf, type Handler } from './activation.ts';
import type { Body } from './body.ts';
import { readProgram } from './program.ts';
import { addOutputs, parameterSlot } from './results.ts';
import { environmentFor, fillSlot } from './variables.ts';

const DEEPEST_CALLS = 255;
/** OTHERS leaves these alone. */
const SPARED_STATES = ['P0004', '57014'];

function handlerFor(handlers: readonly Handler[], state: string): Handler | undefined {
  const matches = (wanted: string): boolean =>
    wanted === state ||
    (wanted === 'others'
      ? !SPARED_STATES.includes(state)
      : wanted.endsWith('000') && state.startsWith(wanted.slice(0, 2)));
  return handlers.find(({ states }) => states.some(matches));
}

/** Goes on at the nearest handler that takes the error, with all that its block wrote undone. */
function recover(body: Body, activation: Activation, given: SqlError, operation: Operation): void {
  const { routine, guards, slots, frame } = activation;
  const subject = body.subjects.get(operation);
  const title = `${routine?.definition.language === 'sql' ? 'SQL' : 'PL/pgSQL'} function ${routine ? titleOf(routine) : 'inline_code_block'}`;
  const error =
    subject === undefined && given instanceof PostgresError
      ? given
      : withContext(given, `${title} line ${operation.line} at ${subject}`);
  for (let guard = guards.at(-1); guard; guard = guards.at(-1)) {
    const handler = handlerFor(guard.handlers, error.fields.code);
    activation.leaveGuard(true);
    if (!handler) continue;
    slots[guard.errorSlot].error = error;
    frame.position = handler.start.position;
    return;
  }
  throw error;
}

interface Running {
  readonly machine: Machine;
  readonly activation: Activation;
}

const NO_ROWS: RoutineRows = [];

function resultOf(activation: Activation): RoutineRows {
  const { routine, rows } = activation;
  if (!routine || routine.definition.returnsSet || rows.length > 0) return rows;
  if (routine.definition.language === 'plpgsql' && routine.parameters.some(isOutput)) addOutputs(activation);
  else rows.push(routine.returns.kind === 'void' ? [''] : undefined);
  return rows;
}

/** One routine as one session runs it, with a machine for each level of recursion that it has reached. */
export class LoadedProgram {
  readonly #idle: Running[] = [];
  readonly #body: Body;
  readonly #routine: Routine | undefined;
  readonly #runtime: Runtime;
  readonly #context: StatementContext;

  constructor(body: Body, routine: Routine | undefined, runtime: Runtime, context: StatementContext) {
    this.#body = body;
    this.#routine = routine;
    this.#runtime = runtime;
    this.#context = context;
  }

  #newRunning(): Running {
    const body = this.#body;
    const { operations, variables } = body;
    const machine = new Machine(
      {
        operations,
        variables,
        recover: (error, operation, frame) => recover(body, activationOf(frame), error, operation),
      },
      undefined,
      { collation: DEFAULT_COLLATION },
      this.#context,
    );
    const activation = new Activation(machine.frame, this.#runtime, this.#routine, body);
    for (const [at, { type }] of this.#routine?.parameters.entries() ?? [])
      activation.slots[parameterSlot(at)].type = type;
    return { machine, activation };
  }

  /** Checks what can be checked before a call: the types of the variables, or the statements of a function in SQL. */
  validate(): void {
    const { activation } = this.#newRunning();
    const { declaredTypes, sqlStatements, names } = this.#body;
    for (const { syntax, names } of declaredTypes)
      if (!syntax.copies) resolveTypeName(syntax, environmentFor({ activation, names }));
    const site = { activation, names };
    for (const { parsed, use } of sqlStatements) {
      if (
        !['query', 'insert', 'change'].includes(parsed.node.kind) ||
        (this.#routine && isPolymorphic(this.#routine.definition))
      )
        return;
      use(parsed, environmentFor(site, parsed.facts), site);
    }
  }

  /** Whether `runAtOnce` will do. */
  get isPrompt(): boolean {
    return !this.#body.mayPause;
  }

  /** `enter` fills the first variables. */
  *run(enter: (activation: Activation) => void): Work<RoutineRows> {
    const context = this.#context;
    const routine = this.#routine;
    const running = this.#begin(enter);
    try {
      const isAtHome = !routine || (context.database === routine.database && context.dialect === 'postgres');
      yield* (
        isAtHome
          ? running.machine.run()
          : runAtHome(running.machine, { database: routine.database, sqlMode: context.sqlMode, dialect: 'postgres' })
      ) as Work;
      return resultOf(running.activation);
    } finally {
      this.#end(running);
    }
  }

  runAtOnce(enter: (activation: Activation) => void): RoutineRows {
    const running = this.#begin(enter);
    try {
      running.machine.runAtOnce();
      return resultOf(running.activation);
    } finally {
      this.#end(running);
    }
  }

  #begin(enter: (activation: Activation) => void): Running {
    const running = this.#idle.pop() ?? this.#newRunning();
    const { activation } = running;
    if (activation.session.callDepth >= DEEPEST_CALLS)
      fail('54001', 'stack depth limit exceeded', {
        hint: `Routines may call each other at most ${DEEPEST_CALLS} deep.`,
      });
    activation.rows = [];
    activation.rowCount = 0;
    activation.setFound(false);
    enter(activation);
    activation.session.callDepth++;
    return running;
  }

  #end(running: Running): void {
    const { activation } = running;
    activation.session.callDepth--;
    while (activation.guards.length > 0) activation.leaveGuard(true);
    activation.rows = NO_ROWS;
    this.#idle.push(running);
  }
}

const bodies = new WeakMap<CreateRoutine, { readonly body: Body; readonly id: number }>();
const loadedBySession = new WeakMap<StatementContext, LRUCache<string, LoadedProgram>>();
const LOADED_ROUTINES = 256;
let bodyCount = 0;

/** A routine is loaded anew when its text changes, or the types that it names do. */
export function load(routine: Routine, runtime: Runtime, context: StatementContext): LoadedProgram {
  const { definition, database, parameters, returns } = routine;
  const { body, id } = bodies.get(definition) ?? { body: readProgram(definition.body, definition), id: ++bodyCount };
  bodies.set(definition, { body, id });
  const known = loadedBySession.get(context) ?? new LRUCache<string, LoadedProgram>({ max: LOADED_ROUTINES });
  loadedBySession.set(context, known);
  const key = JSON.stringify([id, database, ...[returns, ...parameters.map(({ type }) => type)].map(({ sql }) => sql)]);
  const loaded = known.get(key) ?? new LoadedProgram(body, routine, runtime, context);
  known.set(key, loaded);
  return loaded;
}

export function invoker(routine: Routine, runtime: Runtime, context: StatementContext): Invoker {
  const { parameters, inputs, definition } = routine;
  const places = parameters.map((parameter) => inputs.indexOf(parameter));
  const loaded = load(routine, runtime, context);
  const isSkipped = (args: readonly Value[]): boolean => definition.strict && args.includes(null);
  const nothing = (): RoutineRows => (definition.returnsSet ? [] : [undefined]);
  // They are stored before the routine starts, so a recursive call cannot replace them too early.
  let given: readonly Value[] = [];
  const enter = ({ slots }: Activation): void => {
    for (let at = 0; at < parameters.length; at++)
      fillSlot(slots[parameterSlot(at)], parameters[at].type, given[places[at]] ?? null);
  };
  const atOnce = (args: readonly Value[]): RoutineRows => {
    given = args;
    return isSkipped(args) ? nothing() : loaded.runAtOnce(enter);
  };
  return {
    *start(args) {
      given = args;
      return isSkipped(args) ? nothing() : yield* loaded.run(enter);
    },
    atOnce: loaded.isPrompt && context.database === routine.database ? atOnce : undefined,
  };
}
