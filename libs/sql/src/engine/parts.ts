// The parts from which statements are compiled.
import { SqlError } from '../errors.ts';
import { type CompiledQuery, compileExpression, compileQuery } from '../executor/index.ts';
import { type Expression, parseStatement, type Query, type VariableTarget } from '../parser/index.ts';
import type { SessionHost, TypedValue } from '../source/index.ts';
import { environmentOf } from './environment.ts';
import type { StatementContext } from './statement-context.ts';

/** An expression that reads no table's row. */
export function compileValue(expression: Expression, context: StatementContext): () => TypedValue {
  const { type, evaluate } = compileExpression(expression, [], environmentOf(context));
  return () => ({ value: evaluate([]), type });
}

/** Stores into a user variable, or a stored program's. */
export function compileAssigner(target: VariableTarget, context: StatementContext): (value: TypedValue) => void {
  if (target.kind === 'userVariable') return (value) => context.setUserVariable(target.name, value);
  const assign = context.scope?.assigner(target);
  if (!assign) throw new SqlError(1327, `Undeclared variable: ${target.name}`);
  return assign;
}

/** Compiles a query as a part of the present statement, which is compiled again when the plan goes stale. */
export function compileSubordinateQuery(query: Query, context: StatementContext): CompiledQuery {
  const compiled = compileQuery(query, environmentOf(context));
  context.catalog.dependOn(() => !compiled.isStale());
  return compiled;
}

/** A query that a source runs from inside a statement. The text is data, so it may only read, and is in MySQL's dialect. */
export function compileQueryText(context: StatementContext, sql: string): ReturnType<SessionHost['query']> {
  const { statement, next, parameterCount } = parseStatement(sql, { sqlMode: context.sqlMode });
  if (statement.kind !== 'query' || statement.lock || statement.into || next !== undefined || parameterCount > 0) {
    throw new SqlError(1105, 'Only a single read-only query can be run here');
  }
  const { columns, run } = compileQuery(statement.query, environmentOf(context));
  return { columns, batches: { [Symbol.iterator]: () => run()[Symbol.iterator]() } };
}
