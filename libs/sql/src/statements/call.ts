import { type CompiledStatement, type Effect, type Execution, resultSet } from '../engine/execution.ts';
import { compileValue } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { SessionStatement } from '../parser/index.ts';
import type { TypedValue } from '../source/index.ts';

type Call = Extract<SessionStatement, { kind: 'call' }>;

export function effectOfCall({ procedure }: Call, context: StatementContext): Effect {
  const native = context.source.procedure?.(procedure.name.toLowerCase());
  return native ? (native.writes ? 'write' : 'read') : 'control';
}

function callStored({ procedure, args }: Call, context: StatementContext): Execution {
  const { catalog, server } = context;
  if (server.programs) return server.programs.call(procedure, args, context);
  if (catalog.findObject('procedure', procedure)) throw unsupported('stored procedures');
  throw new SqlError(1305, `PROCEDURE ${catalog.databaseName(procedure.database)}.${procedure.name} does not exist`);
}

/** The procedure is today's, and the tables that it reads are the revision's. */
function* callAsOf(call: Call, revision: TypedValue, context: StatementContext): Execution {
  const readAt = (asOf: TypedValue | undefined): void => {
    context.asOf = asOf;
    context.settingsChanged();
  };
  const outer = context.asOf;
  readAt(revision);
  try {
    yield* callStored(call, context);
  } finally {
    readAt(outer);
  }
}

export function compileCall(call: Call, context: StatementContext): CompiledStatement {
  const { name, database = context.database } = call.procedure;
  const native = context.source.procedure?.(name.toLowerCase());
  const { asOf } = call;
  if (!native)
    return { run: () => (asOf ? callAsOf(call, compileValue(asOf, context)(), context) : callStored(call, context)) };
  if (asOf) throw unsupported(`calling ${name} AS OF a revision`);
  if (database?.toLowerCase() !== context.database?.toLowerCase()) {
    throw unsupported(`calling ${name} on another database than the current one`);
  }
  if (native.administrative) context.catalog.require('SUPER');
  else if (database !== undefined) context.catalog.require('EXECUTE', database);
  const args = call.args.map((argument) => compileValue(argument, context));
  const columns = native.columns.map((column) => ({ ...column, nullable: true }));
  return {
    *run() {
      const values = yield* context.resumer.run(() => args.map((evaluate) => evaluate()), undefined);
      const rows = yield* native.call(values);
      if (columns.length > 0) yield* resultSet(columns, [rows]);
    },
  };
}
