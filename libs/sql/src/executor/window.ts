import type { Row, Value } from '@rowhouse/values';
import type { WindowFunction } from '../binder/bound.ts';
import { wrongArguments } from '../errors.ts';
import type { Accumulator, ResolvedAggregate } from '../expressions/index.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { feeder } from './aggregates.ts';
import type { Compiler, Frame, Operator } from './compiler.ts';
import { equalityComparator, rowComparator } from './keys.ts';
import { compileCount } from './row-operators.ts';
import { compileEdge, type EdgeFinder, Partition } from './window-frames.ts';

/** Gives, for a partition, each row's result. It is asked for the rows in order. */
type Calculation = (partition: Partition) => (at: number) => Value;

const ROWS_BETWEEN_PAUSES = 128;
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
      const startOf = findStart(partition);
      const state = aggregate.create();
      const results: Value[] = new Array(partition.count);
      for (let at = partition.count - 1, added = partition.count; at >= 0; at--) {
        for (const first = startOf(at); added > first; ) feed(state, partition.at(--added));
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
      while (to < last) feed(state, partition.at(to++));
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
      return (partition) => (at) => partition.peerStart(at) + 1;
    case 'dense_rank':
      return (partition) => (at) => partition.peersOf(at) + 1;
    case 'percent_rank':
      return (partition) => (at) => partition.peerStart(at) / Math.max(1, partition.count - 1);
    case 'cume_dist':
      return (partition) => (at) => partition.peerEnd(at) / partition.count;
    case 'ntile':
      return (partition) => {
        const tiles = positiveCount();
        return (at) => tile(at, partition.count, tiles);
      };
    case 'lag':
    case 'lead':
      return (partition) => {
        const shift = name === 'lag' ? -count() : count();
        return (at) => {
          const other = at + shift;
          return other >= 0 && other < partition.count
            ? args[0](partition.at(other))
            : (args[2]?.(partition.at(at)) ?? null);
        };
      };
    default:
      return (partition) => {
        const [startOf, endOf] = edges.map((find) => find(partition));
        const skipped = positiveCount() - 1;
        return (at) => {
          const [first, end] = [startOf(at), endOf(at)];
          const chosen = name === 'last_value' ? end - 1 : first + skipped;
          return chosen >= first && chosen < end ? args[0](partition.at(chosen)) : null;
        };
      };
  }
}

export function compileWindow(plan: PhysicalOf<'window'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const layout = plan.input.columns;
  const frame = compiler.frame(layout, outer);
  const input = compiler.operator(plan.input, outer);
  const comparePartitions = equalityComparator(plan.partitionBy, layout);
  const compareOrder = rowComparator(plan.orderBy, layout);
  const descending = plan.orderBy[0]?.descending ?? false;
  const calculations = plan.functions.map((call) => compileFunction(call, descending, frame, compiler));
  // Each row of a sliding frame is added up anew, so one may be slow to make.
  const slides = plan.functions.some(({ aggregate, start }) => aggregate && start.kind !== 'unbounded');
  const { resumer } = compiler.env.context;

  /** Adds the partition's results to `pending`, and gives what is left of that after passing on full batches. */
  function* calculate(partition: Partition, pending: Row[]): Generator<Row[], Row[]> {
    const results = calculations.map((calculation) => calculation(partition));
    let batch = pending;
    for (let at = 0; at < partition.count; at++) {
      const row = partition.at(at).slice();
      for (const resultAt of results) row.push(resultAt(at));
      if (batch.push(row) < ROWS_BETWEEN_PAUSES && !(slides && resumer.isDue)) continue;
      yield batch;
      batch = [];
    }
    partition.close();
    return batch;
  }

  return function* window() {
    const { memoryLimit } = compiler.env;
    let partition = new Partition(memoryLimit);
    let last: Row | undefined;
    try {
      for (const batch of input()) {
        let pending: Row[] = [];
        for (const row of batch) {
          if (last && comparePartitions(last, row) !== 0) {
            pending = yield* calculate(partition, pending);
            partition = new Partition(memoryLimit);
            last = undefined;
          }
          partition.addRow(row, last !== undefined && compareOrder(last, row) === 0);
          last = row;
        }
        yield pending;
      }
      if (last) yield yield* calculate(partition, []);
    } finally {
      partition.close();
    }
  };
}
