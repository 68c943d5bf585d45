import {
  type CompiledStatement,
  descendantsOf,
  type Effect,
  END_OF_ROWS,
  type Execution,
  type Expression,
  type PreparedStatement,
  type StatementContext,
  type TypedValue,
} from '@rowhouse/sql';
import type { Dependency } from '@rowhouse/sql/extension';

/** Does one operation, or gives the work that will. */
export type Step = () => Execution | undefined;

/** Runs a statement for a program: its rows go to the client, but its outcome only to ROW_COUNT(). */
export function* relay(
  statement: PreparedStatement,
  context: StatementContext,
  parameters: readonly TypedValue[] = [],
): Execution {
  // Inside a function or trigger, the clock stands still with the statement that called it.
  if (context.transaction.depth === 0) context.statementTime = Date.now() * 1000;
  const execution = context.run(statement, parameters);
  let sendingRows = false;
  try {
    for (let next = execution.next(); !next.done; ) {
      const step = next.value;
      if ('kind' in step) sendingRows = step.kind === 'columns';
      if ('affectedRows' in step) context.rowCount = step.affectedRows;
      else {
        try {
          yield step;
        } catch (error) {
          next = execution.throw(error);
          continue;
        }
      }
      next = execution.next();
    }
  } catch (error) {
    // A handler may go on to send other results.
    if (sendingRows) yield END_OF_ROWS;
    throw error;
  } finally {
    execution.return();
  }
}

/** Work of the machine's own that reads tables, and so must run as a statement does: in a transaction, on a current plan. */
export function asStatement(
  effect: Effect,
  compile: () => CompiledStatement,
  context: StatementContext,
  parameters?: readonly TypedValue[],
): Step {
  const statement: PreparedStatement = {
    statement: { kind: 'empty' },
    text: '',
    parameterCount: 0,
    route: { effect, compile },
  };
  return () => relay(statement, context, parameters);
}

/**
 * A step that computes expressions. Unless they read tables it runs at once, which is what makes loops fast.
 * After a pause the action is called again, and the expressions that it had finished give the same values.
 */
export function computing(
  expressions: readonly Expression[],
  compile: () => () => void,
  context: StatementContext,
): Step {
  const nodes = expressions.flatMap((expression) => [...descendantsOf(expression)]);
  const calls = nodes.filter((node) => node.kind === 'call');
  if (
    nodes.some((node) => 'query' in node) ||
    calls.some(({ name, database }) => database !== undefined || !context.functions.has(name))
  ) {
    // Only a CALL's arguments can hold ? marks.
    const parameters = context.scope
      ? []
      : context.parameters.map((value, at) => ({ value, type: context.parameterTypes[at] }));
    return asStatement(
      'read',
      () => {
        const action = compile();
        return {
          *run() {
            yield* context.resumer.run(action, undefined);
            yield [];
          },
        };
      },
      context,
      parameters,
    );
  }
  const readsClock = calls.some(({ name }) => context.functions.get(name)?.volatility === 'statement');
  let action: (() => void) | undefined;
  let dependencies: Dependency[] = [];
  let settingsVersion = -1;
  return () => {
    if (!action || settingsVersion !== context.settingsVersion || !dependencies.every((holds) => holds())) {
      action = undefined;
      dependencies = [];
      settingsVersion = context.settingsVersion;
      action = context.catalog.recording(dependencies, compile);
    }
    if (readsClock && context.transaction.depth === 0) context.statementTime = Date.now() * 1000;
    action();
    return undefined;
  };
}
