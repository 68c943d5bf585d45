// What operations are made of.

import type { CompiledStatement, Effect, Execution, ExecutionStep, Expression, Statement } from '@rowhouse/sql';
import { compileExpression, environmentOf } from '@rowhouse/sql/extension';
import type { Value } from '@rowhouse/values';
import { asStatement, computing, relay, type Step } from '../../machine/stepping.ts';
import { converter, unchanged } from '../types/convert.ts';
import { type DataType, typeOf } from '../types/data-type.ts';
import type { TsqlSession } from './session.ts';

/** Makes an operation's step, when it is first reached. The session's current invocation is the one that runs it. */
export type Action = (session: TsqlSession) => Step;

const NO_ROW: Value[] = [];

export const immediately =
  (act: (session: TsqlSession) => void): Action =>
  (session) =>
  () =>
    void act(session);

export function compiledAs(expression: Expression, type: DataType, { context, options }: TsqlSession): () => Value {
  const { type: given, evaluate } = compileExpression(expression, [], environmentOf(context));
  const convert = converter(typeOf(given), type, options);
  return convert === unchanged ? () => evaluate(NO_ROW) : () => convert(evaluate(NO_ROW));
}

/** Computes values of the given types, and then does the work that needs them. */
export function withValues(
  inputs: readonly (readonly [Expression, DataType])[],
  act:
    | ((values: Value[], session: TsqlSession) => Execution | undefined)
    | ((values: Value[], session: TsqlSession) => void),
): Action {
  return (session) => {
    let values: Value[] = [];
    const compile = (): (() => void) => {
      const evaluators = inputs.map(([expression, type]) => compiledAs(expression, type, session));
      return () => {
        values = evaluators.map((evaluate) => evaluate());
      };
    };
    const compute = computing(
      inputs.map(([expression]) => expression),
      compile,
      session.context,
    );
    function* later(work: Execution): Execution {
      yield* work;
      const rest = act(values, session);
      if (rest) yield* rest;
    }
    return () => {
      const work = compute();
      return work ? later(work) : (act(values, session) ?? undefined);
    };
  };
}

export const statementAction =
  (effect: Effect, compile: (session: TsqlSession) => CompiledStatement): Action =>
  (session) =>
    asStatement(effect, () => compile(session), session.context);

/** Runs one of the engine's own statements, such as USE. */
export const engineAction =
  (statement: Statement): Action =>
  ({ context }) => {
    const prepared = { statement, text: '', parameterCount: 0 };
    return () => relay(prepared, context);
  };

export const isResult = (step: ExecutionStep): boolean =>
  Array.isArray(step) ? step.length > 0 : !(step instanceof Promise);

/** Passes on the work's pauses and waits, and those of its results that `keep` does not take for itself. */
export function* intercepting(work: Execution, keep: (result: ExecutionStep) => boolean): Execution {
  try {
    for (let next = work.next(); !next.done; ) {
      const step = isResult(next.value) && keep(next.value) ? [] : next.value;
      try {
        yield step;
      } catch (error) {
        next = work.throw(error);
        continue;
      }
      next = work.next();
    }
  } finally {
    work.return();
  }
}
