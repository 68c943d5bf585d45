import { type Expression, type PreparedStatement, SqlError, truthTest } from '@rowhouse/sql';
import { compileExpression, environmentOf } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { compileFetch, openedCursor, openStep } from './cursors.ts';
import type { ActiveHandler, Cell, Frame } from './frame.ts';
import type { Operation } from './program.ts';
import { compileDiagnose, compileRaise } from './signals.ts';
import { computing, relay, type Step } from './stepping.ts';

const NO_ROW: Row = [];

/** As in MySQL, conditions stay readable until a statement that uses tables. */
const CLEARING_STATEMENTS = new Set(['query', 'insert', 'update', 'delete', 'execute', 'call']);

function compileAssignment(cells: readonly Cell[], value: Expression, frame: Frame): () => void {
  const compiled = compileExpression(value, [], environmentOf(frame.context));
  const storers = cells.map((cell) => frame.storer(cell, compiled));
  return () => {
    const result = compiled.evaluate(NO_ROW);
    for (const store of storers) store(result);
  };
}

export function stepFor({ instruction, scope }: Operation, frame: Frame): Step {
  const { context } = frame;
  const immediate =
    (action: () => void): Step =>
    () =>
      void action();
  switch (instruction.kind) {
    case 'assign': {
      const { targets, value } = instruction;
      return computing(
        [value],
        () =>
          compileAssignment(
            targets.map((target) => frame.find(target, scope) as Cell),
            value,
            frame,
          ),
        context,
      );
    }
    case 'return':
      return computing(
        [instruction.value],
        () => {
          const assign = compileAssignment([frame.result as Cell], instruction.value, frame);
          return () => {
            assign();
            frame.position = Number.POSITIVE_INFINITY;
          };
        },
        context,
      );
    case 'jump':
      return immediate(() => {
        frame.position = instruction.target.position;
      });
    case 'jumpUnless':
      return computing(
        [instruction.condition],
        () => {
          const compiled = compileExpression(instruction.condition, [], environmentOf(context));
          const holds = truthTest(compiled, context);
          return () => {
            if (!holds(compiled.evaluate(NO_ROW))) frame.position = instruction.target.position;
          };
        },
        context,
      );
    case 'execute': {
      const statement: PreparedStatement = {
        statement: instruction.statement,
        text: instruction.text,
        parameterCount: 0,
      };
      const clears = CLEARING_STATEMENTS.has(instruction.statement.kind);
      return () => {
        if (clears) context.diagnostics.clear();
        return relay(statement, context);
      };
    }
    case 'open':
      return openStep(instruction.cursor, frame);
    case 'fetch':
      return computing([], () => compileFetch(instruction, frame), context);
    case 'close':
    case 'reset':
      return immediate(() => {
        if (instruction.kind === 'close') openedCursor(instruction.cursor, frame);
        frame.cursors.delete(instruction.cursor);
      });
    case 'raise':
      return computing([...instruction.items.values()], () => compileRaise(instruction, frame), context);
    case 'diagnose':
      return computing([], () => compileDiagnose(instruction, frame), context);
    case 'fail':
      return () => {
        throw new SqlError(instruction.code, instruction.message);
      };
    case 'native':
      return instruction.compile(frame, scope);
    case 'endHandler':
      return immediate(() => {
        frame.position = (frame.handlers.pop() as ActiveHandler).resume;
        context.diagnostics.clear();
      });
  }
}
