import { comparatorFor, type HashKey, type Row, type Value } from '@rowhouse/values';
import type { Scalar, Subquery } from '../binder/bound.ts';
import { inComparisonType, NO_ROW } from '../binder/calls.ts';
import { columnsIn, conjunctsOf, isVolatile, outerColumnsOf, providedBy } from '../binder/traverse.ts';
import { SqlError } from '../errors.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { Resumer } from '../expressions/resumer.ts';
import { readsAny, readsOnly, splitJoinKeys } from '../planner/conditions.ts';
import { PAUSE, type Pausing } from '../source/index.ts';
import { type Compiler, type Frame, type Operator, resumerOf } from './compiler.ts';
import { sizeOfKey } from './distinct.ts';
import { compileJoinKey } from './keys.ts';
import { RowBuffer } from './spill.ts';

const MAX_REMEMBERED_RESULTS = 10_000;
const INEQUALITIES = new Set(['<', '<=', '>', '>=', '<>']);

/** `resumer` is given if `evaluate` may itself pause. */
function* readResult(
  form: Subquery['form'],
  batches: Iterable<Row[]>,
  evaluate: Evaluator,
  resumer: Resumer | undefined,
): Pausing<Value> {
  let result: Value | undefined;
  for (const batch of batches) {
    for (const row of batch) {
      if (form === 'exists') return 1;
      if (form === 'scalar' && result !== undefined) throw new SqlError(1242, 'Subquery returns more than 1 row');
      const value = resumer ? yield* resumer.run(evaluate, row) : evaluate(row);
      if (form === 'scalar' || value === null) result = value;
      else if (value !== 0) return 1;
    }
    yield PAUSE;
  }
  return result !== undefined ? result : form === 'scalar' ? null : 0;
}

/** Does the work when it is first needed in a run. */
function once<Result>(
  work: () => Pausing<Result>,
  compiler: Compiler,
  release?: (result: Result) => void,
): () => Result {
  let done: { readonly result: Result } | undefined;
  compiler.afterRun(() => {
    if (done) release?.(done.result);
    done = undefined;
  });
  const evaluate = compiler.env.context.resumer.long(work);
  return () => {
    done ??= { result: evaluate(NO_ROW) };
    return done.result;
  };
}

/** The rows of an uncorrelated `IN` or `ANY` subquery, cut down to those that can decide its result. */
interface Candidates {
  /** The keys of rows that are not in `others`. */
  readonly keys: Set<HashKey>;
  /** Rows that must be compared one by one. */
  readonly others: RowBuffer;
  /** A row for each of `keys`, needed only when the outer value holds a NULL. */
  readonly keyed: RowBuffer;
}

/** For `x < ANY (...)`, the least value, the greatest and a NULL decide as well as all would. */
function extremeRows({ plan, value }: Subquery, rows: Operator, inner: Frame, compiler: Compiler): Operator {
  if (value.kind !== 'call' || !INEQUALITIES.has(value.name)) return rows;
  const provided = providedBy(plan);
  const [left, right] = value.args;
  if (readsAny(left, provided) || !readsOnly(right, provided) || left.numericBytes) return rows;
  const [, compared] = inComparisonType(left, right, compiler.env);
  const read = compiler.scalar(compared, inner);
  const compare = comparatorFor(compared.type);
  return function* extremes() {
    let [least, greatest, unknown]: (Row | undefined)[] = [];
    for (const batch of rows()) {
      for (const row of batch) {
        const key = read(row);
        if (key === null) unknown = row;
        if (key !== null && (!least || compare(key, read(least)) < 0)) least = row;
        if (key !== null && (!greatest || compare(key, read(greatest)) > 0)) greatest = row;
      }
      yield PAUSE;
    }
    yield [least, greatest, unknown].filter((row) => row !== undefined);
  };
}

function compileUncorrelatedAny(
  subquery: Subquery,
  rows: Operator,
  inner: Frame,
  frame: Frame,
  compiler: Compiler,
): Evaluator {
  const { env } = compiler;
  const test = compiler.scalar(subquery.value, inner);
  const { keys, rest } = splitJoinKeys(conjunctsOf(subquery.value), providedBy(subquery.plan), env);
  const isHashed = rest.length === 0;
  const innerKey = compileJoinKey(keys, 'inner', inner, compiler);
  const outerKey = compileJoinKey(keys, 'outer', compiler.frame([], frame, [subquery.value]), compiler);
  const input = extremeRows(subquery, rows, inner, compiler);
  const release = ({ others, keyed }: Candidates) => {
    others.close();
    keyed.close();
  };

  function* collect(): Pausing<Candidates> {
    const found: Candidates = {
      keys: new Set(),
      others: new RowBuffer(env.memoryLimit),
      keyed: new RowBuffer(env.memoryLimit),
    };
    let bytes = 0;
    let isComplete = false;
    try {
      for (const batch of input()) {
        for (const row of batch) {
          const key = isHashed ? innerKey(row) : undefined;
          if (key !== undefined && found.keys.has(key)) continue;
          if (key === undefined || bytes > env.memoryLimit) {
            // With one column, any NULL decides as the first does.
            if (
              key !== undefined ||
              !isHashed ||
              keys.length > 1 ||
              found.others.count === 0 ||
              bytes > env.memoryLimit
            )
              found.others.add(row);
            continue;
          }
          if (keys.length > 1 || found.keys.size === 0) found.keyed.add(row);
          found.keys.add(key);
          bytes += sizeOfKey(key);
        }
        yield PAUSE;
      }
      isComplete = true;
      return found;
    } finally {
      if (!isComplete) release(found);
    }
  }

  const candidates = once(collect, compiler, release);
  const comparingWith = (buffer: () => RowBuffer): Evaluator => {
    const compare = env.context.resumer.long(() =>
      readResult('any', buffer().batches(), test, resumerOf(inner, compiler)),
    );
    return (row) => (buffer().count === 0 ? 0 : compare(row));
  };
  const [inOthers, inKeyed] = [comparingWith(() => candidates().others), comparingWith(() => candidates().keyed)];
  return (row) => {
    const found = candidates();
    frame.row = row;
    const key = isHashed ? outerKey(NO_ROW) : undefined;
    if (key !== undefined && found.keys.has(key)) return 1;
    const result = inOthers(row);
    return result === 0 && key === undefined ? inKeyed(row) : result;
  };
}

/** Outer rows often repeat the one value that a subquery reads of them. */
function rememberingBy(column: Scalar, evaluate: Evaluator, frame: Frame, compiler: Compiler): Evaluator {
  const read = compiler.scalar(column, frame);
  const results = new Map<Value, Value>();
  compiler.afterRun(() => results.clear());
  return (row) => {
    const key = read(row);
    let result = results.get(key);
    if (result !== undefined) return result;
    result = evaluate(row);
    const isSmall = (value: Value) => (typeof value === 'string' ? value.length < 256 : !(value instanceof Uint8Array));
    if (
      results.size < MAX_REMEMBERED_RESULTS &&
      (typeof key !== 'object' || key === null) &&
      isSmall(key) &&
      isSmall(result)
    )
      results.set(key, result);
    return result;
  };
}

export function compileSubquery(subquery: Subquery, frame: Frame, compiler: Compiler): Evaluator {
  const plan = compiler.subplan(subquery);
  const rows = compiler.operator(plan, frame);
  const inner = compiler.frame(plan.columns, frame, [subquery.value]);
  const [isStable, outerColumns] = [!isVolatile(subquery), [...columnsIn([subquery])]];
  if (isStable && subquery.form === 'any' && outerColumnsOf(subquery.plan).size === 0 && outerColumns.length > 0) {
    return compileUncorrelatedAny(subquery, rows, inner, frame, compiler);
  }
  const value = compiler.scalar(subquery.value, inner);
  const work = () => readResult(subquery.form, rows(), value, resumerOf(inner, compiler));
  if (isStable && outerColumns.length === 0) return once(work, compiler);
  const evaluate = compiler.env.context.resumer.long((row) => {
    frame.row = row;
    return work();
  });
  return isStable && outerColumns.length === 1 ? rememberingBy(outerColumns[0], evaluate, frame, compiler) : evaluate;
}
