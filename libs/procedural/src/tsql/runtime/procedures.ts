// EXEC, of a procedure or of text.

import type { Execution, ExecutionStep, Expression, ObjectName, TypedValue } from '@rowhouse/sql';
import { compileValue, sameName } from '@rowhouse/sql/extension';
import type { Row, Value } from '@rowhouse/values';
import { computing, relay } from '../../machine/stepping.ts';
import { routinesOf } from '../../routine-store.ts';
import { type FoundRoutine, findRoutine, type Library } from '../catalog/library.ts';
import { TsqlError } from '../errors.ts';
import { nameParts, objectNameOf } from '../syntax/names.ts';
import { converter } from '../types/convert.ts';
import { INTEGER, LONG_TEXT, typeOf } from '../types/data-type.ts';
import type { Parameter, Routine, Variable } from './program.ts';
import { type Ending, invoke } from './running.ts';
import type { TsqlSession } from './session.ts';
import { type Action, compiledAs, withValues } from './steps.ts';
import { SYSTEM_PROCEDURES } from './system-procedures.ts';

export interface WrittenArgument {
  readonly name?: string;
  /** Absent for DEFAULT, and for a table. */
  readonly value?: Expression;
  readonly table?: string;
  readonly output?: Variable;
}

/** An argument, once computed. */
export interface Argument {
  readonly name?: string;
  readonly given?: TypedValue;
  readonly rows?: readonly Row[];
  readonly output?: (value: TypedValue) => void;
}

type Callee = Omit<Routine, 'kind' | 'name'>;
type Calling = Generator<ExecutionStep, number, void>;

/** Gives each parameter's argument. */
export function matched(
  parameters: readonly Pick<Parameter, 'name' | 'output'>[],
  args: readonly Argument[],
  title: string,
): (Argument | undefined)[] {
  const places: (Argument | undefined)[] = parameters.map(() => undefined);
  if (args.length > parameters.length)
    throw new TsqlError(8144, `Procedure or function ${title} has too many arguments specified.`);
  for (const [at, argument] of args.entries()) {
    const { name } = argument;
    const place = name === undefined ? at : parameters.findIndex((parameter) => sameName(parameter.name, name));
    if (place < 0) throw new TsqlError(8145, `${name} is not a parameter for procedure ${title}.`);
    if (places[place]) throw new TsqlError(8143, `Parameter '${name}' was supplied multiple times.`);
    if (argument.output && !parameters[place].output)
      throw new TsqlError(
        8162,
        `The formal parameter "${parameters[place].name}" was not declared as an OUTPUT parameter, but the actual parameter passed in requested output.`,
      );
    places[place] = argument;
  }
  return places;
}

function inputOf(
  { name, type, fallback, isTable }: Parameter,
  given: TypedValue | undefined,
  title: string | undefined,
  session: TsqlSession,
): Value {
  if (isTable) return null;
  if (given) {
    const convert = converter(typeOf(given.type), type, session.options);
    try {
      return convert(given.value);
    } catch (error) {
      if (!(error instanceof TsqlError)) throw error;
      throw new TsqlError(
        8114,
        `Error converting data type ${typeOf(given.type).name} to ${type.name}, for the parameter ${name}.`,
        { reach: 'statement' },
      );
    }
  }
  if (fallback) return compiledAs(fallback, type, session)();
  throw title
    ? new TsqlError(201, `Procedure or function '${title}' expects parameter '${name}', which was not supplied.`)
    : new TsqlError(8178, `The parameterized query expects the parameter '${name}', which was not supplied.`);
}

/** What was looked up to find a routine, or to read a batch, must not become its first statement's snapshot. */
function dropLookupSnapshot({ context: { transaction } }: TsqlSession): void {
  if (!transaction.started && !transaction.explicit) transaction.dropSnapshot();
}

/** Runs a procedure, or without `found` a batch, and gives its status. */
export function* callWith(
  callee: Callee,
  args: readonly Argument[],
  session: TsqlSession,
  found?: FoundRoutine,
  isNested = true,
): Calling {
  const { parameters, program } = callee;
  const { routine, database } = found ?? {};
  const places = matched(parameters, args, routine?.name ?? 'sp_executesql');
  const values = parameters.map((parameter, at) => inputOf(parameter, places[at]?.given, routine?.name, session));
  const tables = new Map<string, { rows: readonly Row[] }>();
  for (const [at, { name, isTable }] of parameters.entries()) {
    const { rows, given } = places[at] ?? {};
    const width = program.tableVariables.get(name.toLowerCase())?.columns.length;
    if (isTable ? given || rows?.some(({ length }) => length !== width) : rows)
      throw new TsqlError(206, `Operand type clash: the argument for ${name} is not of its type.`);
    if (rows) tables.set(name.toLowerCase(), { rows });
  }
  const before = session.transaction.count;
  dropLookupSnapshot(session);
  const ending: Ending = yield* invoke(
    { program, routine, database, isNested, values, tables: tables.size > 0 ? tables : undefined },
    session,
  );
  for (const [at, { slot, type }] of parameters.entries())
    places[at]?.output?.({ value: ending.values[slot], type: type.sql });
  const after = session.transaction.count;
  if (isNested && after !== before && !session.transaction.endedInTrigger) {
    const message = `Transaction count after EXECUTE indicates a mismatching number of BEGIN and COMMIT statements. Previous count = ${before}, current count = ${after}.`;
    throw new TsqlError(266, message, { state: 2 });
  }
  // Without a RETURN value, a procedure that ran on from an error says so by its status.
  return (ending.result as number | null | undefined) ?? (ending.severity > 0 ? 10 - ending.severity : 0);
}

const batchesBySession = new WeakMap<TsqlSession, Map<string, Callee>>();
const MOST_KEPT_BATCHES = 100;
const LONGEST_KEPT_BATCH = 16_384;

/** Text that is run again is neither parsed nor planned again. */
function* runText(
  text: string,
  declarations: string,
  args: readonly Argument[],
  library: Library,
  session: TsqlSession,
): Calling {
  const batches = batchesBySession.get(session) ?? new Map<string, Callee>();
  batchesBySession.set(session, batches);
  const key = JSON.stringify([session.context.database, declarations, text]);
  const batch = batches.get(key) ?? library.parseBatch(text, declarations, session.context);
  batches.delete(key);
  if (key.length <= LONGEST_KEPT_BATCH) batches.set(key, batch);
  if (batches.size > MOST_KEPT_BATCHES) batches.delete(batches.keys().next().value as string);
  return yield* callWith(batch, args, session);
}

export function executeText(text: Expression, library: Library): Action {
  return withValues([[text, LONG_TEXT]], function* run([value], session) {
    if (value !== null) yield* runText(value as string, '', [], library, session);
  });
}

/** A procedure of Dolt's or of another dialect. Its OUT arguments pass through user variables. */
function* callForeign(procedure: ObjectName, args: readonly Argument[], { context }: TsqlSession): Calling {
  if (args.some(({ name, given }) => name !== undefined || !given))
    throw new TsqlError(
      8145,
      `${procedure.name} is not a T-SQL procedure, so give its arguments as plain values, in order.`,
    );
  const carrier = (at: number): string => `tsql output ${at}`;
  for (const [at, { given, output }] of args.entries())
    if (output) context.setUserVariable(carrier(at), given as TypedValue);
  const written = args.map(
    ({ output }, index): Expression =>
      output ? { kind: 'userVariable', name: carrier(index) } : { kind: 'parameter', index },
  );
  const call = {
    statement: { kind: 'call', procedure, args: written },
    text: '',
    parameterCount: args.length,
  } as const;
  const { scope } = context;
  context.scope = undefined;
  try {
    yield* relay(
      call,
      context,
      args.map(({ given }) => given as TypedValue),
    );
  } finally {
    context.scope = scope;
  }
  for (const [at, { output }] of args.entries()) output?.(context.userVariable(carrier(at)));
  return 0;
}

export function* callNamed(
  name: ObjectName,
  args: readonly Argument[],
  library: Library,
  session: TsqlSession,
): Calling {
  const { context } = session;
  const bare = name.name.toLowerCase().replace(/^sys\./, '');
  if (bare === 'sp_executesql') {
    const [text, declarations] = args
      .slice(0, 2)
      .map(({ given }) => (given ? converter(typeOf(given.type), LONG_TEXT)(given.value) : null));
    if (text === null || text === undefined) return 0;
    // `other.sys.sp_executesql` runs the text in that database.
    const { database } = context;
    if (name.database !== undefined) context.use(name.database);

    try {
      return yield* runText(text as string, (declarations as string | null) ?? '', args.slice(2), library, session);
    } finally {
      context.database = database;
    }
  }
  if (Object.hasOwn(SYSTEM_PROCEDURES, bare)) {
    const { parameters, run } = SYSTEM_PROCEDURES[bare];
    const places = matched(
      parameters.split(' ').map((parameter) => ({ name: `@${parameter}`, output: true })),
      args,
      bare,
    );
    const texts = places.map((place) =>
      place?.given ? (converter(typeOf(place.given.type), LONG_TEXT)(place.given.value) as string | null) : null,
    );
    const result = run(texts, session, places[0]?.output);
    return typeof result === 'object' ? yield* result : (result ?? 0);
  }
  const found = findRoutine('procedure', name, library, context);
  const isForeign = !found && (context.source.procedure?.(bare) !== undefined || isStoredElsewhere(name, session));

  if (isForeign) {
    dropLookupSnapshot(session);
    session.transaction.checkWritable();
    session.dataVersion++;
    return yield* callForeign(name, args, session);
  }
  if (!found) throw new TsqlError(2812, `Could not find stored procedure '${name.name}'.`, { state: 62 });
  context.catalog.require('EXECUTE', found.database, found.routine.name);
  return yield* callWith(found.routine, args, session, found);
}

function isStoredElsewhere(name: ObjectName, { context }: TsqlSession): boolean {
  const database =
    (name.database ?? context.database) === undefined ? undefined : context.catalog.findDatabase(name.database);
  if (!database) return false;
  return (
    context.catalog.findObject('procedure', name) !== undefined ||
    routinesOf(database, context).some((other) => other.kind === 'procedure' && sameName(other.name, name.name))
  );
}

/** The procedure is named outright, or by a variable. */
export function executeProcedure(
  procedure: ObjectName | Variable,
  written: readonly WrittenArgument[],
  status: Variable | undefined,
  library: Library,
): Action {
  return (session) => {
    const { cells, tableVariables } = session.current;
    const assigner =
      ({ slot, type }: Variable) =>
      ({ value, type: given }: TypedValue): void => {
        cells[slot].value = converter(typeOf(given), type, session.options)(value);
      };
    let values: (TypedValue | undefined)[] = [];
    const compile = (): (() => void) => {
      const evaluators = written.map(({ value }) => value && compileValue(value, session.context));
      return () => {
        values = evaluators.map((evaluate) => evaluate?.());
      };
    };
    const compute = computing(
      written.flatMap(({ value }) => value ?? []),
      compile,
      session.context,
    );
    return function* execute(): Execution {
      yield* compute() ?? [];
      const args = written.map(({ name, table, output }, at) => ({
        name,
        given: values[at],
        rows: table === undefined ? undefined : tableVariables.rowsOf(table),
        output: output && assigner(output),
      }));
      const name = 'slot' in procedure ? objectNameOf(nameParts(String(cells[procedure.slot].value ?? ''))) : procedure;
      session.returnStatus = yield* callNamed(name, args, library, session);
      if (status) assigner(status)({ value: session.returnStatus, type: INTEGER.sql });
    };
  };
}
