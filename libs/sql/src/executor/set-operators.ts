import type { HashKey, Row } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { PAUSE } from '../source/index.ts';
import type { Compiler, Frame, Operator } from './compiler.ts';
import { distinctRows, sizeOfKey } from './distinct.ts';
import { compileKey, type KeyReader } from './keys.ts';
import { Partitions, RowBuffer } from './spill.ts';

interface Matching {
  readonly keyOf: KeyReader;
  /** INTERSECT keeps the left rows that have a match; EXCEPT keeps the others. */
  readonly keepsMatched: boolean;
  /** With ALL, a right row matches only one left row. */
  readonly consumes: boolean;
  readonly memoryLimit: number;
}

function* matchRows(
  left: () => Iterable<Row[]>,
  right: Iterable<Row[]>,
  matching: Matching,
  depth: number,
): Generator<Row[]> {
  const { keyOf, keepsMatched, consumes, memoryLimit } = matching;
  const counts = new Map<HashKey | undefined, number>();
  let bytes = 0;
  let deferred: { left: Partitions; right: Partitions } | undefined;
  try {
    for (const batch of right) {
      for (const row of batch) {
        const key = keyOf(row);
        const count = counts.get(key);
        if (count === undefined && bytes > memoryLimit) {
          deferred ??= { left: new Partitions(depth), right: new Partitions(depth) };
          deferred.right.add(key, row);
          continue;
        }
        if (count === undefined) bytes += sizeOfKey(key);
        counts.set(key, (count ?? 0) + 1);
      }
      yield PAUSE;
    }
    for (const batch of left()) {
      yield batch.filter((row) => {
        const key = keyOf(row);
        const count = counts.get(key);
        if (count === undefined && deferred) {
          deferred.left.add(key, row);
          return false;
        }
        if (count && consumes) counts.set(key, count - 1);
        return Boolean(count) === keepsMatched;
      });
    }
    counts.clear();
    if (!deferred) return;
    for (const [at, file] of deferred.left.files.entries()) {
      if (file.count > 0)
        yield* matchRows(() => file.batches(), deferred.right.files[at].batches(), matching, depth + 1);
    }
  } finally {
    deferred?.left.close();
    deferred?.right.close();
  }
}

export function compileSet(plan: PhysicalOf<'set'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const { operator, columns } = plan;
  const inputs = plan.inputs.map((input) => compiler.operator(input, outer));
  if (operator === 'union') {
    return function* append() {
      for (const input of inputs) yield* input();
    };
  }
  const keyOf = compileKey(columns, true, compiler.frame(columns, outer), compiler);
  const consumes = operator.endsWith(' all');
  return () => {
    const { memoryLimit } = compiler.env;
    const kept = matchRows(
      inputs[0],
      inputs[1](),
      { keyOf, keepsMatched: operator.startsWith('intersect'), consumes, memoryLimit },
      0,
    );
    return consumes ? kept : distinctRows(kept, keyOf, memoryLimit);
  };
}

/** What a recursive table's step reads. */
export interface Round {
  rows: RowBuffer | undefined;
}

export function compileRecursive(
  plan: PhysicalOf<'recursive'>,
  previous: Round,
  outer: Frame | undefined,
  compiler: Compiler,
): Operator {
  const seed = compiler.operator(plan.seed, outer);
  const step = compiler.operator(plan.step, outer);
  const keyOf = plan.distinct
    ? compileKey(plan.columns, true, compiler.frame(plan.columns, outer), compiler)
    : undefined;
  const { env } = compiler;
  return function* recurse() {
    const maxRounds = Number(env.context.variable('cte_max_recursion_depth'));
    const seen = new Set<HashKey | undefined>();
    let last: RowBuffer | undefined;
    let current: RowBuffer | undefined;
    try {
      for (let round = 0; last?.count !== 0; round++) {
        if (round > maxRounds) {
          throw new SqlError(
            3636,
            `Recursive query aborted after ${round} iterations. Try increasing @@cte_max_recursion_depth to a larger value.`,
          );
        }
        current = new RowBuffer(env.memoryLimit);
        previous.rows = last;
        for (const batch of round === 0 ? seed() : step()) {
          const fresh = keyOf ? batch.filter((row) => seen.size < seen.add(keyOf(row)).size) : batch;
          // The caller may change the rows that it is given.
          for (const row of fresh) current.add(row.slice());
          yield fresh;
        }
        last?.close();
        last = current;
      }
    } finally {
      last?.close();
      current?.close();
      previous.rows = undefined;
    }
  };
}

/** Computes a table when it is first read in a run, for all of its readers. */
export function materialized(input: Operator, compiler: Compiler): Operator {
  let rows: RowBuffer | undefined;
  compiler.afterRun(() => {
    rows?.close();
    rows = undefined;
  });
  return function* readMaterialized() {
    if (!rows) {
      const filling = new RowBuffer(compiler.env.memoryLimit);
      try {
        for (const batch of input()) {
          for (const row of batch) filling.add(row);
          yield PAUSE;
        }
        rows = filling;
      } finally {
        if (rows !== filling) filling.close();
      }
    }
    for (const batch of rows.batches()) yield batch.map((row) => row.slice());
  };
}
