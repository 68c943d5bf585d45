import {
  type Execution,
  type Expression,
  type FoundTable,
  type ObjectName,
  type Pausing,
  resolveType,
  SqlError,
  type StatementContext,
  type StoredObject,
  type TypedValue,
} from '@rowhouse/sql';
import { compileAssigner, compileValue, type Operand, type ResolvedCall } from '@rowhouse/sql/extension';
import type { SqlType, Value } from '@rowhouse/values';
import type { Cell } from '../machine/frame.ts';
import { embedded, type Home, runAtHome } from '../machine/invocation.ts';
import { Machine } from '../machine/machine.ts';
import { computing } from '../machine/stepping.ts';
import { parseStored, type Routine } from './definitions.ts';
import { missingRoutine } from './storing.ts';

const DEEPEST_CALLS = 255;

/** One routine as one session runs it, with a machine for each level of recursion that it has reached. */
class LoadedRoutine implements Home {
  readonly database: string;
  readonly sqlMode: string;
  readonly object: StoredObject;
  readonly routine: Routine;
  readonly returns: SqlType | undefined;
  /** How many calls are under way. */
  depth = 0;
  readonly #machines: Machine[] = [];
  readonly #collation: string;
  readonly #context: StatementContext;

  constructor(object: StoredObject, database: string, context: StatementContext) {
    this.object = object;
    this.database = database;
    this.sqlMode = object.sqlMode;
    this.routine = parseStored<Routine>(object);
    this.#collation = context.catalog.database(database).collation();
    this.#context = context;
    const { returns } = this.routine.head;
    this.returns = returns && resolveType(returns, this.#collation, object.name);
  }

  /** The one that the next call runs on. */
  get machine(): Machine {
    const { kind, name } = this.object;
    this.#machines[this.depth] ??= new Machine(
      this.routine.program,
      `${kind} ${name}`,
      {
        collation: this.#collation,
        returns: this.returns && { name: `${name}()`, type: this.returns, value: null },
      },
      this.#context,
    );
    return this.#machines[this.depth];
  }
}

const loadedBySession = new WeakMap<StatementContext, Map<string, LoadedRoutine>>();

function load(
  type: 'procedure' | 'function',
  name: ObjectName,
  argumentCount: number,
  context: StatementContext,
): LoadedRoutine | undefined {
  const { catalog } = context;
  const database = catalog.databaseName(name.database);
  const object = catalog.findObject(type, name);
  if (!object) return undefined;
  catalog.require('EXECUTE', database, object.name);
  const known = loadedBySession.get(context) ?? new Map<string, LoadedRoutine>();
  loadedBySession.set(context, known);
  const key = `${type} ${database}.${object.name}`.toLowerCase();
  let loaded = known.get(key);
  if (loaded?.object.definition !== object.definition || loaded.sqlMode !== object.sqlMode) {
    loaded = new LoadedRoutine(object, database, context);
    known.set(key, loaded);
  }
  const expected = loaded.routine.head.parameters.length;
  if (argumentCount !== expected) {
    throw new SqlError(
      1318,
      `Incorrect number of arguments for ${type.toUpperCase()} ${database}.${object.name}; expected ${expected}, got ${argumentCount}`,
    );
  }
  return loaded;
}

function outputAssigner(
  argument: Expression,
  at: number,
  name: string,
  context: StatementContext,
): (value: TypedValue) => void {
  if (argument.kind === 'userVariable' || (argument.kind === 'column' && context.scope?.assigner(argument))) {
    return compileAssigner(argument, context);
  }
  throw new SqlError(
    1414,
    `OUT or INOUT argument ${at + 1} for routine ${name} is not a variable or NEW pseudo-variable in BEFORE trigger`,
  );
}

export function* callProcedure(name: ObjectName, args: readonly Expression[], context: StatementContext): Execution {
  const loaded = load('procedure', name, args.length, context);
  if (!loaded) throw missingRoutine('procedure', context.catalog.databaseName(name.database), name.name);
  // What was looked up must not become the first statement's snapshot.
  if (!context.transaction.started && !context.transaction.explicit) context.transaction.dropSnapshot();
  const limit = Math.min(Number(context.variable('max_sp_recursion_depth')), DEEPEST_CALLS);
  if (loaded.depth > limit) {
    throw new SqlError(
      1456,
      `Recursive limit ${limit} (as set by the max_sp_recursion_depth variable) was exceeded for routine ${name.name}`,
    );
  }
  const { machine } = loaded;
  const { frame } = machine;
  const { parameters } = loaded.routine.head;
  const outputs = args.map((argument, at) =>
    parameters[at].mode === 'in' ? undefined : outputAssigner(argument, at, name.name, context),
  );
  const passing = computing(
    args,
    () => {
      const inputs = args.map((argument, at) =>
        compileValue(parameters[at].mode === 'out' ? { kind: 'null' } : argument, context),
      );
      return () => {
        for (const [at, value] of inputs.map((input) => input()).entries()) frame.assigner(frame.cells[at])(value);
      };
    },
    context,
  )();
  if (passing) yield* passing;
  context.rowCount = 0;
  loaded.depth++;
  try {
    yield* runAtHome(machine, loaded);
  } finally {
    loaded.depth--;
  }
  for (const [at, assign] of outputs.entries()) assign?.(frame.cells[at]);
  yield { kind: 'outcome', affectedRows: Math.max(context.rowCount, 0) };
}

function* callFunction(loaded: LoadedRoutine, machine: Machine, tables: readonly FoundTable[]): Pausing<Value> {
  loaded.depth++;
  try {
    yield* embedded(machine, loaded, tables);
  } finally {
    loaded.depth--;
  }
  return (machine.frame.result as Cell).value;
}

export function resolveFunction(
  name: ObjectName,
  args: readonly Operand[],
  context: StatementContext,
): ResolvedCall | undefined {
  if ((name.database ?? context.database) === undefined) return undefined;
  const loaded = load('function', name, args.length, context);
  if (!loaded?.returns) return undefined;
  const tables = context.catalog.tablesNamed;
  const { head, program } = loaded.routine;
  const onlyReads = program.operations.every(
    ({ instruction }) => instruction.kind !== 'execute' || instruction.statement.kind === 'query',
  );
  const refuseRecursion = (): void => {
    if (loaded.depth > 0) throw new SqlError(1424, 'Recursive stored functions and triggers are not allowed.');
  };
  return {
    type: loaded.returns,
    nullable: true,
    volatility: head.deterministic && onlyReads ? 'statement' : 'volatile',
    build(evaluators) {
      refuseRecursion();
      const { machine } = loaded;
      const { frame } = machine;
      const storers = args.map((argument, at) => frame.storer(frame.cells[at], argument));
      return context.resumer.long((row) => {
        // All are computed before any is stored, since one may call this function too.
        const values = evaluators.map((evaluate) => evaluate(row));
        refuseRecursion();
        for (const [at, store] of storers.entries()) store(values[at]);
        return callFunction(loaded, machine, tables);
      });
    },
  };
}
