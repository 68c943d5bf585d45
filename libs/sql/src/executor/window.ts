import type { Row, Value } from '@rowhouse/values';
import type { WindowFunction } from '../binder/bound.ts';
import { wrongArguments } from '../errors.ts';
import type { Accumulator, ResolvedAggregate } from '../expressions/index.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { feeder } from './aggregates.ts';
import { BATCH_ROWS, type Compiler, type Frame, type Operator } from './compiler.ts';
import { equalityComparator, type RowComparator, rowComparator } from './keys.ts';
import { compileCount } from './row-operators.ts';
import { compileEdge, type EdgeFinder, type Partition } from './window-frames.ts';

/** Gives, for a partition, each row's result. It is asked for the rows in order. */
type Calculation = (partition: Partition) => (at: number) => Value;

/** Aggregates whose result does not depend on the order of adding. */
const COMMUTATIVE = new Set(['count', 'sum', 'avg', 'min', 'max', 'bit_and', 'bit_or', 'bit_xor']);

function framedAggregate(
  { name, start, end }: WindowFunction,
  aggregate: ResolvedAggregate,
  feed: (state: Accumulator, row: Row) => void,
  [findStart, findEnd]: readonly EdgeFinder[],
): Calculation {
  if (start.kind !== 'unbounded' && end.kind === 'unbounded' && COMMUTATIVE.has(name)) {
    // Read backwards, a shrinking frame is a growing one.
    return (partition) => {
      const { rows } = partition;
      const startOf = findStart(partition);
      const state = aggregate.create();
      const results: Value[] = new Array(rows.length);
      for (let at = rows.length - 1, added = rows.length; at >= 0; at--) {
        for (const first = startOf(at); added > first; ) feed(state, rows[--added]);
        results[at] = state.result();
      }
      return (at) => results[at];
    };
  }
  return (partition) => {
    const [startOf, endOf] = [findStart(partition), findEnd(partition)];
    let state = aggregate.create();
    let [from, to] = [0, 0];
    let result: Value | undefined;
    return (at) => {
      const [first, last] = [startOf(at), endOf(at)];
      if (first !== from) {
        state = aggregate.create();
        [from, to, result] = [first, first, undefined];
      }
      if (result !== undefined && to >= last) return result;
      while (to < last) feed(state, partition.rows[to++]);
      result = state.result();
      return result;
    };
  };
}

function tile(at: number, rows: number, tiles: number): number {
  const size = Math.floor(rows / tiles);
  const larger = rows % tiles;
  const inLarger = larger * (size + 1);
  return 1 + (at < inLarger ? Math.floor(at / (size + 1)) : larger + Math.floor((at - inLarger) / size));
}

function compileFunction(call: WindowFunction, descending: boolean, frame: Frame, compiler: Compiler): Calculation {
  const { name, aggregate } = call;
  const args = call.args.map((arg) => compiler.scalar(arg, frame));
  const edges = [
    compileEdge(call.start, false, descending, frame, compiler),
    compileEdge(call.end, true, descending, frame, compiler),
  ];
  if (aggregate) return framedAggregate(call, aggregate, feeder(args), edges);
  const countArgument = call.args[name === 'ntile' ? 0 : 1];
  const count = countArgument ? compileCount(countArgument, name, compiler) : () => 1;
  const positiveCount = () => {
    if (count() === 0) throw wrongArguments(name);
    return count();
  };
  switch (name) {
    case 'row_number':
      return () => (at) => at + 1;
    case 'rank':
      return ({ peerStart }) =>
        (at) =>
          peerStart[at] + 1;
    case 'dense_rank':
      return ({ peerStart }) => {
        let rank = 0;
        return (at) => (peerStart[at] === at ? ++rank : rank);
      };
    case 'percent_rank':
      return ({ rows, peerStart }) =>
        (at) =>
          peerStart[at] / Math.max(1, rows.length - 1);
    case 'cume_dist':
      return ({ rows, peerEnd }) =>
        (at) =>
          peerEnd[at] / rows.length;
    case 'ntile':
      return ({ rows }) => {
        const tiles = positiveCount();
        return (at) => tile(at, rows.length, tiles);
      };
    case 'lag':
    case 'lead':
      return ({ rows }) => {
        const shift = name === 'lag' ? -count() : count();
        return (at) => (rows[at + shift] ? args[0](rows[at + shift]) : (args[2]?.(rows[at]) ?? null));
      };
    default:
      return (partition) => {
        const [startOf, endOf] = edges.map((find) => find(partition));
        const skipped = positiveCount() - 1;
        return (at) => {
          const [first, end] = [startOf(at), endOf(at)];
          const chosen = name === 'last_value' ? end - 1 : first + skipped;
          return chosen >= first && chosen < end ? args[0](partition.rows[chosen]) : null;
        };
      };
  }
}

function withPeers(rows: readonly Row[], compare: RowComparator): Partition {
  const peerStart = new Uint32Array(rows.length);
  const peerEnd = new Uint32Array(rows.length);
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (end < rows.length && compare(rows[start], rows[end]) === 0) end++;
    peerStart.fill(start, start, end);
    peerEnd.fill(end, start, end);
  }
  return { rows, peerStart, peerEnd };
}

/** Holds one partition in memory at a time. */
export function compileWindow(plan: PhysicalOf<'window'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const layout = plan.input.columns;
  const frame = compiler.frame(layout, outer);
  const input = compiler.operator(plan.input, outer);
  const comparePartitions = equalityComparator(plan.partitionBy, layout);
  const compareOrder = rowComparator(plan.orderBy, layout);
  const calculations = plan.functions.map((call) =>
    compileFunction(call, plan.orderBy[0]?.descending ?? false, frame, compiler),
  );

  /** Adds the partition's results to `pending`, and gives what is left of that after passing on full batches. */
  function* calculate(rows: readonly Row[], pending: Row[]): Generator<Row[], Row[]> {
    const partition = withPeers(rows, compareOrder);
    const results = calculations.map((calculation) => calculation(partition));
    let batch = pending;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at].slice();
      for (const resultAt of results) row.push(resultAt(at));
      if (batch.push(row) < BATCH_ROWS) continue;
      yield batch;
      batch = [];
    }
    return batch;
  }

  return function* window() {
    let rows: Row[] = [];
    for (const batch of input()) {
      let pending: Row[] = [];
      for (const row of batch) {
        if (rows.length > 0 && comparePartitions(rows[0], row) !== 0) {
          pending = yield* calculate(rows, pending);
          rows = [];
        }
        rows.push(row);
      }
      yield pending;
    }
    if (rows.length > 0) yield yield* calculate(rows, []);
  };
}
