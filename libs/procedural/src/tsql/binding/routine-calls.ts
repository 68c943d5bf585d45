// Stored functions and views, inside a query.

import {
  type Expression,
  type NamedTable,
  type ObjectName,
  PAUSE,
  type Pausing,
  type StatementContext,
  type TableExpression,
} from '@rowhouse/sql';
import {
  applyResolved,
  type BoundFrom,
  bindFrom,
  constant,
  named,
  nestedScope,
  renamed,
  type Scalar,
  type Scope,
} from '@rowhouse/sql/binding';
import type { Evaluator, Operand, ResolvedCall } from '@rowhouse/sql/extension';
import type { Row, Value } from '@rowhouse/values';
import { type FoundRoutine, findRoutine, type Library } from '../catalog/library.ts';
import { invalidObject, TsqlError } from '../errors.ts';
import { collationAmong } from '../functions/define.ts';
import { type Call, DEEPEST_NESTING, type Ending, invoke, tooDeep } from '../runtime/running.ts';
import { sessionOf } from '../runtime/session.ts';
import { converter } from '../types/convert.ts';
import { type DataType, LONG_TEXT, typeOf } from '../types/data-type.ts';
import { temporarySchema } from '../writes/table-definition.ts';
import { contextOf, convertedTo, custom, NULL, READS_DATA, sessionAt, substituting } from './nodes.ts';
import { type Naming, rowSource } from './row-sources.ts';

/** An argument is DEFAULT, a table variable's name, or a value. */
export type FunctionArgument = Expression | { readonly kind: 'tableVariable'; readonly name: string };

function checkCall({ routine, database }: FoundRoutine, count: number, context: StatementContext): void {
  context.catalog.require('EXECUTE', database, routine.name);
  if (count > routine.parameters.length)
    throw new TsqlError(8144, `Procedure or function ${routine.name} has too many arguments specified.`, {
      reach: 'scope',
    });
  if (count < routine.parameters.length)
    throw new TsqlError(
      313,
      `An insufficient number of arguments were supplied for the procedure or function ${routine.name}.`,
      { reach: 'scope' },
    );
}

function* completed(call: Call, context: StatementContext, finish: (ending: Ending) => Value): Pausing<Value> {
  const session = sessionOf(context);
  const { rowCount, lastError, fetchStatus } = session;
  const work = invoke(call, session);
  try {
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return finish(step.value);
      yield PAUSE;
    }
  } finally {
    work.return(undefined as never);
    Object.assign(session, { rowCount, lastError, fetchStatus });
  }
}

function resolved(
  found: FoundRoutine,
  args: readonly Operand[],
  type: DataType,
  finish: (ending: Ending) => Value,
  context: StatementContext,
  written: readonly FunctionArgument[] = [],
): ResolvedCall {
  const { routine, database } = found;
  const session = sessionOf(context);
  const converters = args.map((arg, at) => converter(typeOf(arg.type), routine.parameters[at].type, session.options));
  const passed = written.flatMap((arg, at) =>
    arg.kind === 'tableVariable' ? [[routine.parameters[at].name.toLowerCase(), arg.name] as const] : [],
  );
  const build = (evaluators: readonly Evaluator[]): Evaluator =>
    context.resumer.long((row) => {
      const values = evaluators.map((evaluate, at) => converters[at](evaluate(row)));
      const tables =
        passed.length > 0
          ? new Map(passed.map(([name, given]) => [name, { rows: session.current.tableVariables.rowsOf(given) }]))
          : undefined;
      return completed(
        { program: routine.program, routine, database, isNested: true, values, tables },
        context,
        finish,
      );
    });
  // A function changes nothing but its own variables.
  return {
    type: type.sql,
    nullable: true,
    coercibility: collationAmong([]).coercibility,
    volatility: 'statement',
    runsLong: true,
    build,
  };
}

/** For a caller in any dialect. */
export function resolveScalarFunction(
  found: FoundRoutine,
  args: readonly Operand[],
  context: StatementContext,
  written?: readonly FunctionArgument[],
): ResolvedCall | undefined {
  checkCall(found, args.length, context);
  const { returns } = found.routine;
  return returns && resolved(found, args, returns, ({ result }) => result ?? null, context, written);
}

function argumentsFor(found: FoundRoutine | undefined, args: readonly FunctionArgument[]): Expression[] {
  return args.map((arg, at) =>
    arg.kind === 'tableVariable'
      ? NULL
      : arg.kind === 'default'
        ? (found?.routine.parameters[at]?.fallback ?? NULL)
        : arg,
  );
}

export function storedFunctionCall(name: ObjectName, args: readonly FunctionArgument[], library: Library): Expression {
  const bind = (scope: Scope): Scalar => {
    const { env } = scope.binder;
    const found = findRoutine('function', name, library, contextOf(scope));
    const bound = argumentsFor(found, args).map((arg) => scope.binder.expression(arg, scope));
    const call = found
      ? resolveScalarFunction(found, bound, contextOf(scope), args)
      : env.storedFunction?.(name, bound);
    if (call) return applyResolved(`${name.database ?? ''}.${name.name.toLowerCase()}`, call, bound, env);
    throw new TsqlError(
      4121,
      `Cannot find either column "dbo" or the user-defined function or aggregate "${name.name}", or the name is ambiguous.`,
    );
  };
  return {
    ...custom(name.name, [...argumentsFor(undefined, args), READS_DATA], () => constant(null, LONG_TEXT.sql)),
    bind,
  };
}

let expansions = 0;

/** A view's or an inline function's query becomes part of its caller's, and is planned with it. */
function expanded(
  { routine, database }: FoundRoutine,
  args: readonly Scalar[],
  naming: Naming,
  scope: Scope,
): BoundFrom {
  const context = contextOf(scope);
  const { database: current } = context;
  if (expansions >= DEEPEST_NESTING) throw tooDeep();
  expansions++;
  context.database = database;
  try {
    const inner = {
      ...nestedScope(
        scope,
        args.length > 0
          ? { ...scope, outer: undefined, block: undefined, names: { tables: [], fields: [] } }
          : undefined,
      ),
      commonTables: undefined,
    };
    const query = substituting(
      sessionAt(scope),
      ({ slot }) => args[slot],
      () => scope.binder.query(routine.query as NonNullable<typeof routine.query>, inner),
    );
    return named(renamed(query, naming.columns ?? routine.columns, scope), naming.alias);
  } finally {
    expansions--;
    context.database = current;
  }
}

export function tableOrView(
  table: NamedTable & Naming,
  library: Library,
): TableExpression & { readonly table: NamedTable } {
  const bind = (scope: Scope): BoundFrom => {
    const context = contextOf(scope);
    if (table.name[0] === '#' && !context.catalog.findTable(table)) throw invalidObject(table.name);
    const view = findRoutine('view', table, library, context);
    return view
      ? expanded(view, [], table, table.asOf ? { ...scope, asOf: scope.binder.valueNow(table.asOf, scope) } : scope)
      : bindFrom(table, scope);
  };
  return { kind: 'custom', alias: table.alias, table, bind };
}

export function tableFunctionCall(
  name: ObjectName,
  args: readonly FunctionArgument[],
  naming: Naming,
  library: Library,
): TableExpression {
  const bind = (scope: Scope, lateral: Scope): BoundFrom => {
    const context = contextOf(scope);
    const found = findRoutine('function', name, library, context);
    if (!found || found.routine.returns) throw invalidObject(name.name);
    checkCall(found, args.length, context);
    const { routine } = found;
    const values = argumentsFor(found, args);
    const table = routine.program.tableVariables.get(routine.returnsTable ?? '');
    if (!table) {
      const bound = values.map((arg, at) =>
        convertedTo(lateral.binder.expression(arg, lateral), routine.parameters[at].type, scope),
      );
      return expanded(found, bound, naming, scope);
    }
    // The rows travel as one value, since only an expression can pause while the function runs.
    const source = rowSource(routine.name, values, naming, (bound) => {
      const call = resolved(found, bound, LONG_TEXT, ({ rows }) => rows as unknown as Value, context, args);
      const { columns } = temporarySchema(table, context);
      return {
        args: [applyResolved(routine.name, call, bound, scope.binder.env)],
        columns,
        rows: ([rows]) => rows as unknown as Row[],
      };
    });
    return source.bind(scope, lateral);
  };
  return { kind: 'custom', alias: naming.alias, bind };
}
