// The operators that look at one row at a time.
import { Decimal, type Row, type Value } from '@rowhouse/values';
import type { Scalar } from '../binder/bound.ts';
import { NO_ROW } from '../binder/calls.ts';
import { isVolatile } from '../binder/traverse.ts';
import { wrongArguments } from '../errors.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { PAUSE } from '../source/index.ts';
import { type Compiler, compileConditions, type Frame, inBatches, type Operator, Suspension } from './compiler.ts';

type Transform = (batch: Row[]) => Row[];

/** For an operator that runs a subquery for each row. */
const ROWS_BETWEEN_PAUSES = 8;

function* mapBatches(input: Operator, transform: Transform): Generator<Row[]> {
  for (const batch of input()) yield transform(batch);
}

function* mapRowByRow(batch: Row[], transform: Transform, { resumed }: Frame): Generator<Row[]> {
  let results: Row[] = [];
  try {
    for (let at = 0; at < batch.length; ) {
      try {
        results.push(...transform([batch[at]]));
      } catch (thrown) {
        if (!(thrown instanceof Suspension)) throw thrown;
        resumed?.set(thrown.subquery, yield* thrown.rest);
        continue;
      }
      if (resumed?.size) resumed.clear();
      if (++at % ROWS_BETWEEN_PAUSES !== 0 && at < batch.length) continue;
      yield results;
      results = [];
    }
  } finally {
    resumed?.clear();
  }
}

function* mapBatchesGently(input: Operator, transform: Transform, frame: Frame): Generator<Row[]> {
  let isPrepared = false;
  for (const batch of input()) {
    if (batch.length === 0) {
      yield PAUSE;
      continue;
    }
    if (!isPrepared) for (const prerequisite of frame.prerequisites) yield* prerequisite();
    isPrepared = true;
    if (frame.runsSubqueries) yield* mapRowByRow(batch, transform, frame);
    else yield transform(batch);
  }
}

/** `scalars` are what `transform` evaluates. */
function mapping(input: Operator, frame: Frame, scalars: readonly Scalar[], transform: Transform): Operator {
  // A row with side effects must not be evaluated twice.
  if (frame.runsSubqueries && !scalars.some(isVolatile)) frame.resumed = new Map();
  const hasSubqueries = frame.runsSubqueries || frame.prerequisites.length > 0;
  return hasSubqueries ? () => mapBatchesGently(input, transform, frame) : () => mapBatches(input, transform);
}

export function compileFilter(plan: PhysicalOf<'filter'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const frame = compiler.frame(plan.input.columns, outer);
  const test = compileConditions(plan.conditions, frame, compiler);
  return mapping(compiler.operator(plan.input, outer), frame, plan.conditions, (batch) => {
    const kept: Row[] = [];
    for (let at = 0; at < batch.length; at++) if (test(batch[at])) kept.push(batch[at]);
    return kept;
  });
}

export function rowBuilder(values: readonly Evaluator[]): Evaluator<Row> {
  const [a, b, c] = values;
  // Array literals are allocated at their final size.
  if (values.length === 1) return (row) => [a(row)];
  if (values.length === 2) return (row) => [a(row), b(row)];
  if (values.length === 3) return (row) => [a(row), b(row), c(row)];
  return (row) => {
    const result: Row = new Array(values.length);
    for (let at = 0; at < values.length; at++) result[at] = values[at](row);
    return result;
  };
}

export function compileProject(plan: PhysicalOf<'project'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const frame = compiler.frame(plan.input.columns, outer);
  const build = rowBuilder(plan.values.map((value) => compiler.scalar(value, frame)));
  return mapping(compiler.operator(plan.input, outer), frame, plan.values, (batch) => batch.map(build));
}

export function compileValues(plan: PhysicalOf<'values'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const frame = compiler.frame([], outer);
  const rows = plan.values.map((row) => rowBuilder(row.map((value) => compiler.scalar(value, frame))));
  return () => (rows.length === 1 ? [[rows[0](NO_ROW)]] : inBatches(rows.map((build) => build(NO_ROW))));
}

/** Drivers send a count as an integer, a double, a decimal or text. */
function wholeNumber(value: Value): number {
  if (value instanceof Decimal) return value.toNumber();
  const text = value instanceof Uint8Array ? Buffer.from(value).toString() : value;
  return typeof text === 'number' || typeof text === 'bigint' || (typeof text === 'string' && /^\d+$/.test(text))
    ? Number(text)
    : Number.NaN;
}

/** A count of rows that is known when the run starts, such as a LIMIT. */
export function compileCount(scalar: Scalar, clause: string, compiler: Compiler): () => number {
  const evaluate = compiler.scalar(scalar, compiler.frame([], undefined));
  return () => {
    const count = wholeNumber(evaluate(NO_ROW));
    if (!Number.isInteger(count) || count < 0) throw wrongArguments(clause);
    return count;
  };
}

export function compileLimit(
  plan: PhysicalOf<'limit'>,
  outer: Frame | undefined,
  compiler: Compiler,
  reportTotal: (rows: number) => void,
): Operator {
  const input = compiler.operator(plan.input, outer);
  const count = compileCount(plan.count, 'LIMIT', compiler);
  const offset = plan.offset && compileCount(plan.offset, 'LIMIT', compiler);
  const { countsAll } = plan;
  return function* limit() {
    const start = offset?.() ?? 0;
    const end = start + count();
    if (start === end && !countsAll) return;
    let seen = 0;
    for (const batch of input()) {
      const isWhole = seen >= start && seen + batch.length <= end;
      yield isWhole ? batch : batch.slice(Math.max(0, start - seen), Math.max(0, end - seen));
      seen += batch.length;
      if (seen >= end && !countsAll) return;
    }
    if (countsAll) reportTotal(seen);
  };
}
