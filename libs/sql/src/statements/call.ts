import { type CompiledStatement, type Effect, type Execution, resultSet } from '../engine/execution.ts';
import { compileValue } from '../engine/parts.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { SessionStatement } from '../parser/index.ts';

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

export function compileCall(call: Call, context: StatementContext): CompiledStatement {
  const { name, database = context.database } = call.procedure;
  const native = context.source.procedure?.(name.toLowerCase());
  if (!native) return { run: () => callStored(call, context) };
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
