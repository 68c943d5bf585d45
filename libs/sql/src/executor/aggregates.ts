import { comparatorFor, type HashKey, type Row } from '@rowhouse/values';
import type { Aggregate } from '../binder/bound.ts';
import type { Accumulator, Evaluator } from '../expressions/index.ts';
import { Backlog } from './backlog.ts';
import type { Compiler, Frame } from './compiler.ts';
import { distinctRows } from './distinct.ts';
import { compileKey } from './keys.ts';
import { rowBuilder } from './row-operators.ts';
import { sortRows } from './sort.ts';
import { sizeOfRow } from './spill.ts';

/** Whether memory is left. With `only`, there is nowhere else: a result may be asked for while other groups are open. */
export type Room = 'some' | 'full' | 'only';

/** One aggregate of a query, compiled. A group's state is what `create` gives. */
export interface AggregateStep {
  create(): Accumulator;
  /** Gives about how many more bytes the state now holds. Once `room` is `full`, it must stay so until the backlogs are drained. */
  add(state: Accumulator, row: Row, room: Room): number;
  /** To be drained in this order, before any result is asked for. */
  readonly backlogs: readonly Backlog[];
}

const BYTES_PER_KEPT_VALUE = 48;
/** Sorting more than these at once would hold the thread too long. */
const MOST_ROWS_SORTED_AT_ONCE = 16_384;
/** These hold every value that they are given. */
const COLLECTING = new Set(['group_concat', 'json_arrayagg', 'json_objectagg']);

/** Passes a row's arguments to an accumulator. */
export function feeder([first, second]: readonly Evaluator[]): (state: Accumulator, row: Row) => void {
  if (!first) return (state) => state.add(1);
  return second ? (state, row) => state.add(first(row), second(row)) : (state, row) => state.add(first(row));
}

/** Holds the rows back, to add them in order when the result is wanted. */
function orderedStep({ args, orderBy, resolved }: Aggregate, frame: Frame, compiler: Compiler): AggregateStep {
  type Held = Accumulator & { readonly rows: Row[]; overflows?: boolean };
  const build = rowBuilder([...orderBy.map(({ key }) => key), ...args].map((scalar) => compiler.scalar(scalar, frame)));
  const comparators = orderBy.map(({ key }) => comparatorFor(key.type));
  const compare = (a: Row, b: Row) => {
    for (const [at, { descending }] of orderBy.entries()) {
      const order = comparators[at](a[at], b[at]);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
  const backlog = new Backlog(
    (batches) => sortRows(batches, compare, compiler.env.memoryLimit),
    (state, row) => state.add(row[orderBy.length], row[orderBy.length + 1]),
  );
  return {
    backlogs: [backlog],
    create(): Held {
      const rows: Row[] = [];
      const accumulator = resolved.create();
      const result = () => {
        for (const row of rows.splice(0).sort(compare)) accumulator.add(row[orderBy.length], row[orderBy.length + 1]);
        return accumulator.result();
      };
      return { rows, add: (value, second) => accumulator.add(value, second), result };
    },
    add(state, row, room) {
      const [group, held] = [state as Held, build(row)];
      group.rows.push(held);
      group.overflows ||= room === 'full' || (room === 'some' && group.rows.length > MOST_ROWS_SORTED_AT_ONCE);
      if (!group.overflows) return sizeOfRow(held);
      for (const waiting of group.rows.splice(0)) backlog.add(state, waiting);
      return 0;
    },
  };
}

function distinctStep(step: AggregateStep, key: Evaluator<HashKey | undefined>, { env }: Compiler): AggregateStep {
  type Seen = Accumulator & { readonly seen: Set<HashKey>; readonly inner: Accumulator };
  const keyInGroup = (row: Row): HashKey => `${row.at(-1)} ${key(row)}`;
  const backlog = new Backlog(
    (batches) => distinctRows(batches, keyInGroup, env.memoryLimit),
    (state, row) => step.add((state as Seen).inner, row, 'full'),
  );
  return {
    backlogs: [backlog, ...step.backlogs],
    create(): Seen {
      const inner = step.create();
      return { seen: new Set(), inner, add: (value, second) => inner.add(value, second), result: () => inner.result() };
    },
    add(state, row, room) {
      const { seen, inner } = state as Seen;
      const value = key(row);
      if (value === undefined || seen.has(value)) return 0;
      if (room === 'full') {
        backlog.add(state, row);
        return 0;
      }
      seen.add(value);
      return BYTES_PER_KEPT_VALUE + (typeof value === 'string' ? value.length : 0) + step.add(inner, row, room);
    },
  };
}

function plainStep({ name, args, resolved }: Aggregate, frame: Frame, compiler: Compiler): AggregateStep {
  const feed = feeder(args.map((arg) => compiler.scalar(arg, frame)));
  const growth = COLLECTING.has(name) ? BYTES_PER_KEPT_VALUE : 0;
  return {
    backlogs: [],
    create: () => resolved.create(),
    add(state, row) {
      feed(state, row);
      return growth;
    },
  };
}

export function compileAggregate(aggregate: Aggregate, frame: Frame, compiler: Compiler): AggregateStep {
  const { name, distinct, orderBy } = aggregate;
  const step = orderBy.length > 0 ? orderedStep(aggregate, frame, compiler) : plainStep(aggregate, frame, compiler);
  return distinct && name !== 'min' && name !== 'max'
    ? distinctStep(step, compileKey(distinct, false, frame, compiler), compiler)
    : step;
}
