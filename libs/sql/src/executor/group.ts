import type { HashKey, Row } from '@rowhouse/values';
import { scalarsOfAggregate } from '../binder/traverse.ts';
import type { Accumulator } from '../expressions/index.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { PAUSE, type Pausing } from '../source/index.ts';
import { type AggregateStep, compileAggregate, type Room } from './aggregates.ts';
import type { Backlog } from './backlog.ts';
import { BATCH_ROWS, type Compiler, type Frame, type Operator, positionsIn } from './compiler.ts';
import { compileKey, compileKeyNumberer, equalityComparator, type KeyNumberer, type KeyReader } from './keys.ts';
import { pacedFor } from './pacing.ts';
import { Partitions, sizeOfRow } from './spill.ts';

interface Group {
  /** Absent in the one group of no rows. */
  readonly first: Row | undefined;
  readonly states: Accumulator[];
}

const BYTES_PER_STATE = 96;

/** Starts, feeds and finishes the groups of one plan node. */
class Grouping {
  private readonly steps: readonly AggregateStep[];
  private readonly carried: readonly number[];
  private readonly backlogs: readonly Backlog[];

  constructor(plan: PhysicalOf<'group'>, frame: Frame, compiler: Compiler) {
    this.steps = plan.aggregates.map((aggregate) => compileAggregate(aggregate, frame, compiler));
    this.carried = positionsIn(frame.columns, plan.carried);
    this.backlogs = this.steps.flatMap((step) => step.backlogs);
  }

  get hasBacklog(): boolean {
    return this.backlogs.some((backlog) => !backlog.isEmpty);
  }

  /** No group may be finished before this, and none that was open may be added to after it. */
  *catchUp(): Pausing {
    for (const backlog of this.backlogs) yield* backlog.drain();
  }

  clear(): void {
    for (const backlog of this.backlogs) backlog.clear();
  }

  start(first: Row | undefined): Group {
    return { first, states: this.steps.map((step) => step.create()) };
  }

  add({ states }: Group, row: Row, room: Room): number {
    const { steps } = this;
    let bytes = 0;
    for (let at = 0; at < steps.length; at++) bytes += steps[at].add(states[at], row, room);
    return bytes;
  }

  /**
   * Adds each row to the group beside it, and gives about how many bytes they grew by.
   * In passes this short, the processor overlaps its waits for memory.
   */
  addAll(groups: readonly Group[], rows: readonly Row[], room: Room): number {
    const states = groups.map((group) => group.states);
    let bytes = 0;
    for (const [which, step] of this.steps.entries()) {
      const accumulators = states.map((all) => all[which]);
      for (let at = 0; at < rows.length; at++) bytes += step.add(accumulators[at], rows[at], room);
    }
    return bytes;
  }

  finish({ first, states }: Group): Row {
    const row: Row = this.carried.map((at) => (first ? first[at] : null));
    for (const state of states) row.push(state.result());
    return row;
  }
}

/** Once memory is full, the groups in it carry on, and the rows of any other group wait in files for a later pass. */
function* groupByHash(
  input: Iterable<Row[]>,
  grouping: Grouping,
  keys: { readonly stable: KeyReader; readonly numbered: () => KeyNumberer },
  memoryLimit: number,
  depth: number,
): Generator<Row[]> {
  const keyOf = keys.numbered();
  const groups = new Map<HashKey | undefined, Group>();
  let bytes = 0;
  let deferred: Partitions | undefined;
  try {
    for (const batch of input) {
      const [found, rows]: [Group[], Row[]] = [[], []];
      for (let at = 0; at < batch.length; at++) {
        const row = batch[at];
        const key = keyOf(row, bytes <= memoryLimit);
        let group = groups.get(key);
        if (!group) {
          if (bytes > memoryLimit) {
            deferred ??= new Partitions(depth);
            deferred.add(keys.stable(row), row);
            continue;
          }
          group = grouping.start(row);
          groups.set(key, group);
          bytes += sizeOfRow(row) + BYTES_PER_STATE * (group.states.length + 1);
        }
        found.push(group);
        rows.push(row);
      }
      bytes += grouping.addAll(found, rows, bytes > memoryLimit ? 'full' : 'some');
      yield PAUSE;
    }
    yield* grouping.catchUp();
    let finished: Row[] = [];
    for (const group of groups.values()) {
      if (finished.push(grouping.finish(group)) < BATCH_ROWS) continue;
      yield finished;
      finished = [];
    }
    yield finished;
    groups.clear();
    for (const file of deferred?.files ?? []) {
      if (file.count > 0) yield* groupByHash(file.batches(), grouping, keys, memoryLimit, depth + 1);
    }
  } finally {
    grouping.clear();
    deferred?.close();
  }
}

function streamGroups(plan: PhysicalOf<'group'>, input: Operator, grouping: Grouping, { env }: Compiler): Operator {
  const compare = equalityComparator(plan.keys, plan.input.columns);
  const hasKeys = plan.keys.length > 0;
  return function* aggregate() {
    const { memoryLimit } = env;
    let group: Group | undefined;
    let bytes = 0;
    try {
      for (const batch of input()) {
        const finished: Row[] = [];
        for (let at = 0; at < batch.length; at++) {
          const row = batch[at];
          if (!group || (hasKeys && compare(group.first as Row, row) !== 0)) {
            if (grouping.hasBacklog) yield* grouping.catchUp();
            if (group) finished.push(grouping.finish(group));
            group = grouping.start(row);
            bytes = 0;
          }
          bytes += grouping.add(group, row, bytes > memoryLimit ? 'full' : 'some');
        }
        yield finished;
      }
      if (grouping.hasBacklog) yield* grouping.catchUp();
      if (group || !hasKeys) yield [grouping.finish(group ?? grouping.start(undefined))];
    } finally {
      grouping.clear();
    }
  };
}

/** `open[level]` is the current group by the first `level` keys. */
function rollUp(plan: PhysicalOf<'group'>, input: Operator, grouping: Grouping): Operator {
  const comparators = plan.keys.map((key) => equalityComparator([key], plan.input.columns));
  const keyPositions = positionsIn(plan.carried, plan.keys);
  return function* rollup() {
    const open: Group[] = [];
    const closeDownTo = (level: number, finished: Row[]) => {
      while (open.length > level) {
        const row = grouping.finish(open.pop() as Group);
        for (const at of keyPositions.slice(open.length)) if (at >= 0) row[at] = null;
        finished.push([...row, open.length]);
      }
      return finished;
    };
    for (const batch of input()) {
      const finished: Row[] = [];
      for (const row of batch) {
        const last = open.at(-1)?.first;
        const changed = last ? comparators.findIndex((compare) => compare(last, row) !== 0) : -1;
        if (changed >= 0) closeDownTo(changed + 1, finished);
        while (open.length <= comparators.length) open.push(grouping.start(row));
        for (const group of open) grouping.add(group, row, 'only');
      }
      yield finished;
    }
    yield closeDownTo(0, []);
  };
}

export function compileGroup(plan: PhysicalOf<'group'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const frame = compiler.frame(plan.input.columns, outer);
  const grouping = new Grouping(plan, frame, compiler);
  const input = pacedFor(plan.aggregates.flatMap(scalarsOfAggregate), compiler.operator(plan.input, outer));
  if (plan.strategy === 'stream') return streamGroups(plan, input, grouping, compiler);
  if (plan.strategy === 'rollup') return rollUp(plan, input, grouping);
  const keys = {
    stable: compileKey(plan.keys, true, frame, compiler),
    numbered: compileKeyNumberer(plan.keys, frame, compiler),
  };
  return () => groupByHash(input(), grouping, keys, compiler.env.memoryLimit, 0);
}
