// Calls of this dialect's routines from a session in another.
import type { Execution, Expression, ObjectName, Pausing, StatementContext, Work } from '@rowhouse/sql';
import { compileAssigner, compileValue, type Operand, type ResolvedCall } from '@rowhouse/sql/extension';
import { MAX_DECIMAL_SCALE, type SqlType, type Value } from '@rowhouse/values';
import { noSuchFunction } from './binding/aggregates.ts';
import { valueOfRow } from './binding/calls.ts';
import { asStatement, withoutWaiting } from './binding/routine-calls.ts';
import { isOutput, type Routine, routinesNamed } from './catalog/routines.ts';
import { refuse } from './errors.ts';
import { bestMatches } from './functions/overloads.ts';
import { runtime } from './runtime.ts';
import { PostgresSession } from './session.ts';
import { inOneTransaction } from './statements/transactions.ts';
import { CAST, type Conversion, canCast, findCast } from './types/casts.ts';
import { toText } from './types/text.ts';
import { type PgType, TYPES, typeOf } from './types/types.ts';

/** Other dialects do not tell their types apart as finely, so an argument may be converted as for an assignment. */
function resolve(
  kind: 'function' | 'procedure',
  name: ObjectName,
  given: readonly SqlType[],
  context: StatementContext,
): { routine: Routine; conversions: Conversion[] } {
  const { database } = context;
  context.database = context.catalog.database(name.database).name;
  try {
    const types = given.map(typeOf);
    const fitting = routinesNamed(kind, name.name, runtime.environment(context)).filter(
      ({ inputs }) =>
        inputs.length === types.length && inputs.every(({ type }, at) => canCast(types[at], type, CAST.program)),
    );
    const matches =
      fitting.length === 1
        ? fitting
        : bestMatches(fitting, ({ inputs }) => inputs.map(({ type }) => type), types).map(({ candidate }) => candidate);
    if (matches.length !== 1) noSuchFunction(name.name, types, matches.length > 1, kind);
    const [routine] = matches;
    context.catalog.require('EXECUTE', routine.database, name.name);
    return {
      routine,
      conversions: routine.inputs.map(
        ({ type }, at) => findCast(types[at], type, CAST.program, PostgresSession.of(context)) as Conversion,
      ),
    };
  } finally {
    context.database = database;
  }
}

/** Arrays and records go out as their text. So does a plain `numeric`, which would be shown with 30 decimals. */
function outward(type: PgType, context: StatementContext): { sql: SqlType; convert: Conversion } {
  const asText =
    type.kind === 'array' ||
    type.kind === 'record' ||
    (type.sql.kind === 'decimal' && type.sql.scale === MAX_DECIMAL_SCALE);
  return asText
    ? {
        sql: TYPES.text.sql,
        convert: (value) => (value === null ? null : toText(value, type, PostgresSession.of(context))),
      }
    : { sql: type.sql, convert: (value) => value };
}

export function storedFunction(name: ObjectName, args: readonly Operand[], context: StatementContext): ResolvedCall {
  const { routine, conversions } = resolve(
    'function',
    name,
    args.map(({ type }) => type),
    context,
  );
  if (routine.definition.returnsSet || routine.returns.kind === 'trigger')
    refuse(`calling ${name.name} from another dialect, since it gives no single value`);
  const invoke = runtime.invoker(routine, context).start;
  const { sql, convert } = outward(routine.returns, context);
  const single = valueOfRow({ type: routine.returns, columns: routine.columns });
  const { catalog } = context;
  const tables = catalog.tablesNamed;
  function* run(values: readonly Value[]): Pausing<Value> {
    catalog.tablesInUse.push(tables);
    try {
      return convert(single((yield* withoutWaiting(invoke(values)))[0]));
    } finally {
      catalog.tablesInUse.pop();
    }
  }
  return {
    type: sql,
    nullable: true,
    volatility: routine.definition.volatility === 'volatile' ? 'volatile' : 'statement',
    build: (evaluators) =>
      context.resumer.long((row) => run(evaluators.map((evaluate, at) => conversions[at](evaluate(row))))),
  };
}

/** OUT and INOUT values go to the arguments that are variables. */
export function* callProcedure(name: ObjectName, args: readonly Expression[], context: StatementContext): Execution {
  const evaluate = asStatement(false, runtime.environment(context), () =>
    context.resumer.run(() => args.map((arg) => compileValue(arg, context)()), undefined),
  );
  function* call(): Work {
    const given = yield* evaluate(undefined);
    const { routine, conversions } = resolve(
      'procedure',
      name,
      given.map(({ type }) => type),
      context,
    );
    const [row] = yield* runtime
      .invoker(routine, context)
      .start(given.map(({ value }, at) => (routine.inputs[at].mode === 'out' ? null : conversions[at](value))));
    for (const [at, parameter] of routine.parameters.filter(isOutput).entries()) {
      const arg = args[routine.inputs.indexOf(parameter)];
      const { sql, convert } = outward(parameter.type, context);
      if (arg.kind === 'userVariable' || arg.kind === 'column')
        compileAssigner(arg, context)({ type: sql, value: convert(row?.[at] ?? null) });
    }
  }
  yield* inOneTransaction(PostgresSession.of(context), call());
}
