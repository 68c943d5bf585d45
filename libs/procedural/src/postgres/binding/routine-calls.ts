// Calls of routines, and of the procedures that a data source implements.

import {
  type NativeProcedure,
  PAUSE,
  type Pausing,
  type PreparedStatement,
  Suspension,
  type TypedValue,
  type Work,
} from '@rowhouse/sql';
import { constant, type Scalar, type Scope } from '@rowhouse/sql/binding';
import { compileExpression, type Evaluator } from '@rowhouse/sql/extension';
import { NULL_TYPE, type Row, type Value } from '@rowhouse/values';
import type { Parameter, Routine } from '../catalog/routines.ts';
import { wildcardOf } from '../catalog/routines.ts';
import { fail, refuse } from '../errors.ts';
import type { Wanted } from '../functions/overloads.ts';
import { type OwnCall, own } from '../syntax/ast.ts';
import { CAST } from '../types/casts.ts';
import { fieldsOfRow, type PgType, type RecordField, recordOf, TYPES } from '../types/types.ts';
import { coerce, computed, typeOfScalar } from './coercion.ts';
import { arrayScalar } from './containers.ts';
import type { Invoker } from './environment.ts';
import { type Environment, environmentAt, type RoutineRows } from './environment.ts';

/** For each argument, the input that it goes to. `undefined` if they do not fit. */
export function placesOf({ inputs }: Routine, { args, argumentNames }: OwnCall): Parameter[] | undefined {
  const rest = inputs.at(-1)?.mode === 'variadic' ? inputs.at(-1) : undefined;
  const places = args.map((_, at) =>
    argumentNames?.[at] ? inputs.find(({ name }) => name === argumentNames[at]) : (inputs[at] ?? rest),
  );
  const isDistinct = places.every((place, at) => place === rest || places.indexOf(place) === at);
  const isComplete = inputs.every((input) => input.default || places.includes(input));
  return isDistinct && isComplete && places.every((place) => place !== undefined) ? places : undefined;
}

export function wantedByRoutine(routine: Routine, node: OwnCall): Wanted[] | undefined {
  return placesOf(routine, node)?.map(({ mode, type }) => {
    if (mode === 'variadic' && type.kind === 'array' && !node.spreads)
      return wildcardOf(type) ? 'element' : type.element;
    return wildcardOf(type) ?? type;
  });
}

/** One value for each input, in its type. */
export function routineArguments(routine: Routine, node: OwnCall, args: readonly Scalar[], scope: Scope): Scalar[] {
  const env = environmentAt(scope);
  const places = placesOf(routine, node) as Parameter[];
  env.context.catalog.require('EXECUTE', routine.database, routine.definition.name);
  return routine.inputs.map((input) => {
    const given = args.filter((_, at) => places[at] === input);
    if (given.length === 0 && input.default)
      return coerce(scope.binder.expression(input.default.expression, scope), input.type, CAST.assignment, env);
    if (input.mode === 'variadic' && input.type.kind === 'array' && !node.spreads)
      return arrayScalar(given, env, input.type.element);
    return coerce(input.mode === 'out' ? constant(null, NULL_TYPE) : given[0], input.type, CAST.implicit, env);
  });
}

/** An expression can pause, but cannot wait. If it must, its statement is undone, and runs again afterwards. */
export function* withoutWaiting<Result>(work: Work<Result>): Pausing<Result> {
  try {
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      if (step.value instanceof Promise) throw new Suspension(step.value as Promise<void>);
      yield PAUSE;
    }
  } finally {
    work.return(undefined as Result);
  }
}

export const compileScalar = (scalar: Scalar, env: Environment): Evaluator =>
  compileExpression(own({ is: 'bound', bind: () => scalar }), [], env).evaluate;

/** A call that does work of its own, as the binder needs it. */
export interface WorkingCall extends Invoker {
  readonly name: string;
  readonly args: readonly Scalar[];
  readonly columns: readonly RecordField[];
  /** What it is as one value. */
  readonly type: PgType;
  readonly returnsSet: boolean;
  readonly volatile: boolean;
}

/** Gives `finish` of the call's rows. The statement's only call runs ahead of it, where it can wait. */
export function workingScalar(
  call: WorkingCall,
  node: OwnCall,
  type: PgType,
  env: Environment,
  finish: (rows: RoutineRows) => Value,
): Scalar {
  const { resumer } = env.context;
  const { atOnce } = call;
  const volatility = call.volatile ? 'volatile' : 'statement';
  if (atOnce)
    return computed(
      call.name,
      type,
      call.args,
      env,
      (args) => (row) => finish(atOnce(args.map((arg) => arg(row)))),
      volatility,
    );
  if (env.soleCall === node) {
    const args = call.args.map((arg) => compileScalar(arg, env));
    let result: Value = null;
    env.prelude.push(function* runAhead() {
      result = finish(yield* call.start(yield* resumer.run((row: Row) => args.map((arg) => arg(row)), [])));
    });
    return computed(`result of ${call.name}`, type, [], env, () => () => result, 'statement');
  }
  function* run(values: readonly Value[]): Pausing<Value> {
    return finish(yield* withoutWaiting(call.start(values)));
  }
  const build = (args: readonly Evaluator[]): Evaluator => resumer.long((row) => run(args.map((arg) => arg(row))));
  return computed(call.name, type, call.args, env, build, volatility, true);
}

export function routineCall(routine: Routine, node: OwnCall, given: readonly Scalar[], scope: Scope): WorkingCall {
  const env = environmentAt(scope);
  const { definition, returns, columns, signature } = routine;
  if (returns.kind === 'trigger') fail('0A000', 'trigger functions can only be called as triggers');
  return {
    name: `public.${definition.name}(${signature})`,
    args: routineArguments(routine, node, given, scope),
    columns,
    type: returns,
    returnsSet: definition.returnsSet,
    volatile: definition.volatility === 'volatile',
    ...env.runtime.invoker(routine, env.context),
  };
}

/** Runs work as a statement of its own, so that what it writes is checked, and undone if the outer one fails. */
export function asStatement<Input, Result>(
  writes: boolean,
  { context }: Environment,
  work: (input: Input) => Work<Result>,
): (input: Input) => Work<Result> {
  return function* run(input) {
    const outcome: { result?: Result } = {};
    function* keep(): Work {
      outcome.result = yield* work(input);
    }
    const statement: PreparedStatement = {
      statement: { kind: 'empty' },
      text: '',
      parameterCount: 0,
      route: { effect: writes ? 'write' : 'read', compile: () => ({ run: keep }) },
    };
    yield* context.run(statement) as Work;
    return outcome.result as Result;
  };
}

/** `SELECT dolt_commit('-m', 'text')`. One result column makes a value, and several a record. */
export function nativeCall(
  procedure: NativeProcedure,
  node: OwnCall,
  given: readonly Scalar[],
  env: Environment,
): WorkingCall {
  const { catalog, database } = env.context;
  if (env.soleCall !== node)
    refuse(
      `${node.name} beside anything else`,
      `Call it alone, as in SELECT ${node.name}(...) or SELECT * FROM ${node.name}(...).`,
    );
  if (procedure.administrative) catalog.require('SUPER');
  else if (database !== undefined) catalog.require('EXECUTE', database);
  const columns = procedure.columns.length > 0 ? fieldsOfRow(procedure.columns) : [{ name: '', type: TYPES.void }];
  const args = given.map((arg) =>
    typeOfScalar(arg).category === 'S' ? arg : coerce(arg, TYPES.text, CAST.assignment, env),
  );
  const call = asStatement(procedure.writes, env, (values: readonly Value[]) =>
    procedure.call(values.map((value): TypedValue => ({ value, type: TYPES.text.sql }))),
  );
  return {
    name: node.name,
    args,
    columns,
    type: columns.length > 1 ? recordOf(columns) : columns[0].type,
    returnsSet: false,
    volatile: true,
    start: call,
  };
}
