import type { Execution, Expression, ObjectName, PreparedStatement, StatementContext, TypedValue } from '@rowhouse/sql';
import { compileAssigner, compileValue } from '@rowhouse/sql/extension';
import type { Dialect } from '../dialect.ts';
import { computing } from '../machine/stepping.ts';
import { mysqlPrograms } from '../mysql/programs.ts';
import { resolveScalarFunction } from './binding/routine-calls.ts';
import { findRoutine } from './catalog/library.ts';
import { AGGREGATES } from './functions/aggregates.ts';
import { FUNCTIONS } from './functions/index.ts';
import { callNamed, callWith } from './runtime/procedures.ts';
import { asBatch } from './runtime/running.ts';
import { sessionOf } from './runtime/session.ts';
import { GRAMMAR, parseRequest } from './syntax/batches.ts';
import { tokenize } from './syntax/lexer.ts';
import { typeOfParameter } from './types/data-type.ts';
import { rowTriggers } from './writes/triggers.ts';

export { type BatchResult, runBatch, setErrorLog } from './embedding.ts';
export {
  bufferedSink,
  type ErrorRecord,
  fileSink,
  formatRecord,
  type LogFormat,
  type LogRecord,
  type LogSink,
  multiSink,
  structuredSink,
} from './log/sinks.ts';

/** What MySQL's clients and drivers send by themselves. None of it is T-SQL. */
const CLIENT_STATEMENT =
  /^\s*(?:\/\*!|show\s|set\s+(?:names|character\s+set|session|global|autocommit|dialect)\b|use\s+`|start\s+transaction|kill\s+(?:query|connection)\s|select\s+(?:@@version_comment\b|database\(\)))/i;

function parse(sql: string, offset: number, context: StatementContext): PreparedStatement {
  const text = sql.slice(offset);
  if (CLIENT_STATEMENT.test(text)) return mysqlPrograms.parse(sql, offset, context);
  const compile = () => {
    const types = context.parameterTypes.map(typeOfParameter);
    const batch = parseRequest(text, types, context);
    const session = sessionOf(context);
    function* run(): Execution {
      const args = context.parameters.map((value, at) => ({ given: { value, type: context.parameterTypes[at] } }));

      yield* callWith(batch, args, session, undefined, session.current.isRunning);
    }
    return { run: () => asBatch(run(), session) };
  };
  const parameterCount = text.includes('?') ? tokenize(text).filter(({ key }) => key === '?').length : 0;
  return { statement: { kind: 'empty' }, text, parameterCount, route: { effect: 'control', compile } };
}

/** CALL, in another dialect. An argument that is a variable receives what an OUTPUT parameter gives. */
function* call(name: ObjectName, written: readonly Expression[], context: StatementContext): Execution {
  const parameters = findRoutine('procedure', name, GRAMMAR, context)?.routine.parameters ?? [];
  const outputs = written.map((argument, at) => {
    const isVariable =
      argument.kind === 'userVariable' || (argument.kind === 'column' && context.scope?.assigner(argument));
    return isVariable && parameters[at]?.output ? compileAssigner(argument, context) : undefined;
  });
  let values: TypedValue[] = [];
  const compile = (): (() => void) => {
    const evaluators = written.map((argument) => compileValue(argument, context));
    return () => {
      values = evaluators.map((evaluate) => evaluate());
    };
  };
  yield* computing(written, compile, context)() ?? [];
  const session = sessionOf(context);
  function* run(): Execution {
    yield* callNamed(
      name,
      values.map((given, at) => ({ given, output: outputs[at] })),
      GRAMMAR,
      session,
    );
  }
  yield* asBatch(run(), session);
}

export const dialect: Dialect = {
  parse,
  functions: FUNCTIONS,
  aggregates: AGGREGATES,
  call,
  storedFunction(name, args, context) {
    const found = findRoutine('function', name, GRAMMAR, context);
    return found && resolveScalarFunction(found, args, context);
  },
  triggers: (target, event, context) => rowTriggers(target, event, GRAMMAR, context),
};
