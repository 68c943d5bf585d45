// The operators that look at one row at a time.
import { Decimal, type Row, type Value } from '@rowhouse/values';
import type { Scalar } from '../binder/bound.ts';
import { NO_ROW } from '../binder/calls.ts';
import { wrongArguments } from '../errors.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { type Compiler, compileConditions, type Frame, inBatches, type Operator, startingWith } from './compiler.ts';
import { pacedFor } from './pacing.ts';

type Transform = (batch: Row[]) => Row[];

function* mapBatches(input: Operator, transform: Transform): Generator<Row[]> {
  for (const batch of input()) yield transform(batch);
}

function* mapResumably(input: Operator, evaluate: Evaluator<Row | undefined>, { env }: Compiler): Generator<Row[]> {
  for (const batch of input()) yield* env.context.resumer.map(batch, evaluate);
}

export function compileFilter(plan: PhysicalOf<'filter'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const frame = compiler.frame(plan.input.columns, outer, plan.conditions);
  const test = compileConditions(plan.conditions, frame, compiler);
  const input = pacedFor(plan.conditions, compiler.operator(plan.input, outer));
  const keep = (row: Row): Row | undefined => (test(row) ? row : undefined);
  const filter: Transform = (batch) => {
    const kept: Row[] = [];
    for (let at = 0; at < batch.length; at++) if (test(batch[at])) kept.push(batch[at]);
    return kept;
  };
  return frame.resumes ? () => mapResumably(input, keep, compiler) : () => mapBatches(input, filter);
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
  const frame = compiler.frame(plan.input.columns, outer, plan.values);
  const build = rowBuilder(plan.values.map((value) => compiler.scalar(value, frame)));
  const input = pacedFor(plan.values, compiler.operator(plan.input, outer));
  const project: Transform = (batch) => batch.map(build);
  return frame.resumes ? () => mapResumably(input, build, compiler) : () => mapBatches(input, project);
}

export function compileValues(plan: PhysicalOf<'values'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const frame = compiler.frame([], outer, plan.values.flat());
  const rows = plan.values.map((row) => rowBuilder(row.map((value) => compiler.scalar(value, frame))));
  const start: Operator = () =>
    rows.length === 1 ? [[rows[0](NO_ROW)]] : inBatches(rows.map((build) => build(NO_ROW)));
  return startingWith(start, frame, compiler);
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
