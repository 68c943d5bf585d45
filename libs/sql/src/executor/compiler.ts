import type { Row } from '@rowhouse/values';
import type { Column, Scalar, Subquery } from '../binder/bound.ts';
import type { QueryEnvironment } from '../binder/environment.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { Resumer } from '../expressions/resumer.ts';
import type { PhysicalPlan } from '../planner/physical.ts';

/** Starts a run. An empty batch is a pause. Neither a batch nor its rows may be changed: a cache may hold them too. */
export type Operator = () => Iterable<Row[]>;

/** The rows that an operator evaluates scalars on. */
export interface Frame {
  readonly columns: readonly Column[];
  readonly outer: Frame | undefined;
  /** The row that an inner plan is running for. Its correlated columns are read from here. */
  row: Row;
  /** Whether a row may be evaluated again, after a pause. */
  readonly resumes: boolean;
}

/** What operators need while they are compiled. It breaks the cycle between plans and scalars. */
export interface Compiler {
  readonly env: QueryEnvironment;
  /** An operator that can let its scalars pause names them, and uses the `Resumer` if the frame `resumes`. */
  frame(columns: readonly Column[], outer: Frame | undefined, scalars?: readonly Scalar[]): Frame;
  scalar(scalar: Scalar, frame: Frame): Evaluator;
  operator(plan: PhysicalPlan, outer: Frame | undefined): Operator;
  subplan(subquery: Subquery): PhysicalPlan;
  /** Registers how to drop what is kept for the length of one run of the statement. */
  afterRun(release: () => void): void;
}

export const BATCH_ROWS = 512;

export function* inBatches(rows: Iterable<Row>): Generator<Row[]> {
  let batch: Row[] = [];
  for (const row of rows) {
    if (batch.push(row) < BATCH_ROWS) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

export function resumerOf(frame: Frame, { env }: Compiler): Resumer | undefined {
  return frame.resumes ? env.context.resumer : undefined;
}

/** An operator whose run begins by evaluating the frame's scalars, which `start` does. */
export function startingWith(start: Operator, frame: Frame, { env }: Compiler): Operator {
  if (!frame.resumes) return start;
  return function* resumably() {
    yield* yield* env.context.resumer.run(start, undefined);
  };
}

export function positionsIn(layout: readonly Column[], columns: readonly Column[]): number[] {
  return columns.map((column) => layout.indexOf(column));
}

/** One test for all of the conditions. */
export function compileConditions(conditions: readonly Scalar[], frame: Frame, compiler: Compiler): Evaluator<unknown> {
  // A condition is 0, NULL or another integer, so JavaScript's truth is SQL's.
  const tests: Evaluator<unknown>[] = conditions.map((condition) => compiler.scalar(condition, frame));
  if (tests.length === 0) return () => true;
  if (tests.length === 1) return tests[0];
  const [first, second] = tests;
  if (tests.length === 2) return (row) => first(row) && second(row);
  return (row) => {
    for (let at = 0; at < tests.length; at++) if (!tests[at](row)) return false;
    return true;
  };
}
