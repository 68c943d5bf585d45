import { debuglog } from 'node:util';
import type { Row, Value } from '@rowhouse/values';
import type { Column, Scalar } from '../binder/bound.ts';
import { NO_ROW } from '../binder/calls.ts';
import type { QueryEnvironment, RowColumn } from '../binder/environment.ts';
import { printBound } from '../binder/print-bound.ts';
import type { Clause } from '../binder/scope.ts';
import { StatementBinder } from '../binder/statement-binder.ts';
import type { ResultColumn } from '../engine/execution.ts';
import type { Expression as CompiledExpression, Evaluator } from '../expressions/index.ts';
import type { Expression, Query } from '../parser/ast/index.ts';
import type { PhysicalPlan } from '../planner/physical.ts';
import { printSteps, stepsOf } from '../planner/print-plan.ts';
import { QueryPlanner } from '../planner/query-planner.ts';
import { type ExplainOptions, explainPlan } from './explain.ts';
import { StatementCompiler } from './statement-compiler.ts';

export type { QueryEnvironment, Relation, RowColumn, View } from '../binder/environment.ts';

export interface CompiledQuery {
  readonly columns: readonly ResultColumn[];
  /** Runs anew on each call, but one run at a time. The rows belong to the caller; an empty batch is a pause. */
  run(): Iterable<Row[]>;
  /** True if it should be compiled again: a table outgrew the join order, or AS OF or a table function read a variable. */
  isStale(): boolean;
  /** After a run with SQL_CALC_FOUND_ROWS and LIMIT, the count without that limit. */
  foundRows(): number | undefined;
}

/** `NODE_DEBUG=rowhouse-plan` prints each query as bound and as planned. */
const trace = debuglog('rowhouse-plan');

function compileScalar(scalar: Scalar, columns: readonly Column[], env: QueryEnvironment): Evaluator {
  const compiler = new StatementCompiler(new QueryPlanner(env));
  const evaluate = compiler.scalar(scalar, compiler.frame(columns, undefined, [scalar]));
  if (scalar.kind === 'constant') return evaluate;
  const { resumer } = env.context;
  // Its caller may evaluate several, and start again when a later one pauses.
  return resumer.remembered(compiler.keepsState ? resumer.releasing(evaluate, () => compiler.finishRun()) : evaluate);
}

function newBinder(env: QueryEnvironment): StatementBinder {
  return new StatementBinder(env, (scalar): Value => compileScalar(scalar, [], env)(NO_ROW));
}

function prepare(query: Query, env: QueryEnvironment) {
  const binder = newBinder(env);
  const { plan, fields } = binder.wholeQuery(query);
  const planner = new QueryPlanner(env);
  const physical: PhysicalPlan = planner.output({ plan, columns: fields.map((field) => field.value) });
  if (trace.enabled) {
    const steps = stepsOf(physical, (subquery) => planner.subplan(subquery));
    trace('%s', ['bound:', ...printBound(plan), 'planned:', ...printSteps(steps)].join('\n'));
  }
  return { fields, planner, physical, isStale: () => binder.usedRunValues || planner.statistics.haveDrifted() };
}

export function compileQuery(query: Query, env: QueryEnvironment): CompiledQuery {
  const { fields, planner, physical, isStale } = prepare(query, env);
  const compiler = new StatementCompiler(planner);
  return {
    columns: fields.map(({ name, value: { type, nullable }, origin }) => ({ name, type, nullable, origin })),
    run: compiler.statement(physical),
    isStale,
    foundRows: () => compiler.foundRows,
  };
}

/** The plan, as MySQL's table, as a tree, or as JSON. ANALYZE runs the query, and adds what each step did. */
export function explainQuery(query: Query, env: QueryEnvironment, options: ExplainOptions): CompiledQuery {
  const { planner, physical, isStale } = prepare(query, env);
  return { ...explainPlan(physical, planner, options), isStale, foundRows: () => undefined };
}

/** An expression outside any query: a default, a check, the value of a SET. Its subqueries run on each evaluation. */
export function compileExpression(
  expression: Expression,
  row: readonly RowColumn[],
  env: QueryEnvironment,
  clause: Clause = 'field list',
): CompiledExpression {
  const { scalar, columns } = newBinder(env).standalone(expression, row, clause);
  const { type, nullable, constant, coercibility, numericBytes } = scalar;
  return { type, nullable, constant, coercibility, numericBytes, evaluate: compileScalar(scalar, columns, env) };
}
