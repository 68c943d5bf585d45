import { formatValue } from '@rowhouse/values';
import type { Execution } from '../engine/execution.ts';
import { compileValue } from '../engine/parts.ts';
import type { PreparedStatement } from '../engine/prepared-statement.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported, wrongArguments } from '../errors.ts';
import type { SessionStatement } from '../parser/index.ts';

type Statement<Kind> = Extract<SessionStatement, { kind: Kind }>;

/** There are no table caches or logs to flush, and grants apply at once. */
const NEEDLESS_FLUSH = /^(privileges|tables?|logs|status|hosts|(binary|engine|error|general|slow) logs)$/;

function named(name: string, action: string, context: StatementContext): PreparedStatement {
  const prepared = context.namedStatements.get(name.toLowerCase());
  if (!prepared) throw new SqlError(1243, `Unknown prepared statement handler (${name}) given to ${action}`);
  return prepared;
}

function prepare({ name, source }: Statement<'prepare'>, context: StatementContext): void {
  const { value, type } = compileValue(source, context)();
  context.namedStatements.delete(name.toLowerCase());
  const prepared = context.parse(formatValue(value, type));
  if (prepared.next !== undefined)
    throw new SqlError(1064, 'You have an error in your SQL syntax; PREPARE takes one statement');
  if (['prepare', 'execute', 'deallocate'].includes(prepared.statement.kind)) {
    throw new SqlError(1295, 'This command is not supported in the prepared statement protocol yet');
  }
  context.namedStatements.set(name.toLowerCase(), prepared);
}

function* execute({ name, using }: Statement<'execute'>, context: StatementContext): Execution {
  const prepared = named(name, 'EXECUTE', context);
  if (using.length !== prepared.parameterCount) throw wrongArguments('EXECUTE');
  const parameters = using.map((argument) => compileValue(argument, context)());
  // A prepared statement cannot see the variables of the program that runs it.
  const { scope } = context;
  context.scope = undefined;
  try {
    yield* context.run(prepared, parameters);
  } finally {
    context.scope = scope;
  }
}

function kill({ id, target }: Statement<'kill'>, context: StatementContext): void {
  const { value, type } = compileValue(id, context)();
  const number = formatValue(value, type);
  const victim = context.server.sessions.get(Number(number));
  if (!victim) throw new SqlError(1094, `Unknown thread id: ${number}`);
  if (victim.currentUser !== context.currentUser && context.access?.allows('SUPER') === false) {
    throw new SqlError(1095, `You are not owner of thread ${number}`);
  }
  victim.interrupt();
  if (target === 'connection') victim.options.onEnd?.();
}

export function* runSessionStatement(
  statement: Exclude<SessionStatement, { kind: 'set' | 'call' }>,
  context: StatementContext,
): Execution {
  switch (statement.kind) {
    case 'use':
      return context.use(statement.database);
    case 'do':
      for (const expression of statement.expressions)
        yield* context.resumer.run(compileValue(expression, context), undefined);
      return;
    case 'prepare':
      return prepare(statement, context);
    case 'execute':
      return yield* execute(statement, context);
    case 'deallocate':
      named(statement.name, 'DEALLOCATE PREPARE', context);
      context.namedStatements.delete(statement.name.toLowerCase());
      return;
    case 'kill':
      return kill(statement, context);
    case 'flush':
      if (!NEEDLESS_FLUSH.test(statement.what)) throw unsupported(`FLUSH ${statement.what.toUpperCase()}`);
      return;
    case 'empty':
      return;
  }
}
