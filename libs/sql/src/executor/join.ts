import type { HashKey, Row } from '@rowhouse/values';
import { NO_ROW } from '../binder/calls.ts';
import type { Evaluator } from '../expressions/index.ts';
import type { Resumer } from '../expressions/resumer.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import { PAUSE } from '../source/index.ts';
import {
  BATCH_ROWS,
  type Compiler,
  compileConditions,
  type Frame,
  inBatches,
  type Operator,
  resumerOf,
  startingWith,
} from './compiler.ts';
import { compileJoinKey, type KeyReader } from './keys.ts';
import { pacedFor } from './pacing.ts';
import { Partitions, type SpillFile, sizeOfRow } from './spill.ts';

/** A missing side is padded with NULLs. */
type Pairing = (outer: Row | undefined, inner: Row | undefined) => Row;

/** Pairs of rows tried between pauses. */
const WORK_BETWEEN_PAUSES = 8192;
const BYTES_PER_ENTRY = 64;
const NO_ROWS: readonly Row[] = [];

function pairing({ columns, outer, inner }: PhysicalOf<'hashJoin' | 'nestedLoop'>): Pairing {
  const positions = (side: typeof outer) =>
    columns.map((column) => side.columns.indexOf(column)).filter((at) => at >= 0);
  const [fromOuter, fromInner] = [positions(outer), positions(inner)];
  const split = fromOuter.length;
  return (left, right) => {
    const row: Row = new Array(columns.length);
    for (let at = 0; at < split; at++) row[at] = left ? left[fromOuter[at]] : null;
    for (let at = 0; at < fromInner.length; at++) row[split + at] = right ? right[fromInner[at]] : null;
    return row;
  };
}

export function compileNestedLoop(
  plan: PhysicalOf<'nestedLoop'>,
  around: Frame | undefined,
  compiler: Compiler,
): Operator {
  const { type } = plan;
  const frame = compiler.frame(plan.outer.columns, around);
  const outer = compiler.operator(plan.outer, around);
  const inner = compiler.operator(plan.inner, frame);
  const pair = pairing(plan);
  const wantsPairs = type === 'inner' || type === 'left';
  const { resumer } = compiler.env.context;
  return function* nestedLoop() {
    for (const batch of outer()) {
      let joined: Row[] = [];
      let innerBatches = 0;
      for (const row of batch) {
        frame.row = row;
        let isMatched = false;
        for (const matches of inner()) {
          if (resumer.isPausing) {
            yield PAUSE;
            continue;
          }
          isMatched ||= matches.length > 0;
          if (isMatched && !wantsPairs) break;
          for (let at = 0; at < matches.length; at++) joined.push(pair(row, matches[at]));
          if (joined.length < BATCH_ROWS && ++innerBatches < 64) continue;
          yield joined;
          joined = [];
          innerBatches = 0;
        }
        if (isMatched ? type === 'semi' : type === 'anti') joined.push(row);
        else if (!isMatched && type === 'left') joined.push(pair(row, undefined));
      }
      yield joined;
    }
  };
}

/** Rows by key. Those that can match nothing are under `undefined`. */
class RowTable {
  readonly rows = new Map<HashKey | undefined, Row[]>();
  bytes = 0;

  add(key: HashKey | undefined, row: Row): void {
    const rows = this.rows.get(key);
    if (rows) rows.push(row);
    else this.rows.set(key, [row]);
    this.bytes += sizeOfRow(row) + BYTES_PER_ENTRY;
  }

  find(key: HashKey | undefined): readonly Row[] {
    return key === undefined ? NO_ROWS : (this.rows.get(key) ?? NO_ROWS);
  }
}

class HashJoin {
  private readonly type: PhysicalOf<'hashJoin'>['type'];
  private readonly outerFrame: Frame;
  private readonly outerKey: KeyReader;
  private readonly innerKey: KeyReader;
  /** Evaluated on the inner row, with the outer one as its correlation. */
  private readonly test: Evaluator<unknown> | undefined;
  /** Present if `test` may pause. */
  private readonly resumer: Resumer | undefined;
  private readonly pair: Pairing;

  constructor(plan: PhysicalOf<'hashJoin'>, around: Frame | undefined, compiler: Compiler) {
    this.type = plan.type;
    this.outerFrame = compiler.frame(plan.outer.columns, around);
    const innerFrame = compiler.frame(plan.inner.columns, this.outerFrame, plan.conditions);
    this.resumer = resumerOf(innerFrame, compiler);
    this.outerKey = compileJoinKey(plan.keys, 'outer', this.outerFrame, compiler);
    this.innerKey = compileJoinKey(plan.keys, 'inner', innerFrame, compiler);
    this.test = plan.conditions.length > 0 ? compileConditions(plan.conditions, innerFrame, compiler) : undefined;
    this.pair = pairing(plan);
  }

  *run(outer: Operator, inner: Operator, memoryLimit: number): Generator<Row[]> {
    const table = new RowTable();
    let spilled: [inner: Partitions, outer: Partitions] | undefined;
    try {
      for (const batch of inner()) {
        for (const row of batch) {
          const key = this.innerKey(row);
          if (key !== undefined || this.type === 'full') (spilled?.[0] ?? table).add(key, row);
        }
        if (!spilled && table.bytes > memoryLimit) {
          spilled = [new Partitions(0), new Partitions(0)];
          for (const [key, rows] of table.rows) for (const row of rows) spilled[0].add(key, row);
          table.rows.clear();
        }
        yield PAUSE;
      }
      if (!spilled) {
        if (table.rows.size > 0 || (this.type !== 'inner' && this.type !== 'semi'))
          yield* this.probe(outer(), table, undefined, true);
        return;
      }
      for (const batch of outer()) {
        for (const row of batch) spilled[1].add(this.outerKey(row), row);
        yield PAUSE;
      }
      for (const [at, file] of spilled[0].files.entries())
        yield* this.joinPartition(spilled[1].files[at], file, memoryLimit);
    } finally {
      for (const partitions of spilled ?? []) partitions.close();
    }
  }

  /** One key may hold more than fits in memory, so the inner rows are taken in blocks. */
  private *joinPartition(outer: SpillFile, inner: SpillFile, memoryLimit: number): Generator<Row[]> {
    const matched = new Uint8Array(outer.count);
    let table = new RowTable();
    for (const batch of inner.batches()) {
      if (table.bytes > memoryLimit) {
        yield* this.probe(outer.batches(), table, matched, false);
        table = new RowTable();
      }
      for (const row of batch) table.add(this.innerKey(row), row);
      yield PAUSE;
    }
    yield* this.probe(outer.batches(), table, matched, true);
  }

  /** `matchedBefore` remembers, for each outer row, whether an earlier block held a match. */
  private *probe(
    outer: Iterable<Row[]>,
    table: RowTable,
    matchedBefore: Uint8Array | undefined,
    isLastBlock: boolean,
  ): Generator<Row[]> {
    const { type, test, pair, outerKey, outerFrame, resumer } = this;
    const wantsPairs = type !== 'semi' && type !== 'anti';
    const paired = type === 'full' ? new Set<Row>() : undefined;
    let position = 0;
    for (const batch of outer) {
      let joined: Row[] = [];
      let work = 0;
      for (const row of batch) {
        const candidates = table.find(outerKey(row));
        let isMatched = false;
        outerFrame.row = row;
        for (let at = 0; at < candidates.length; at++) {
          if (++work > WORK_BETWEEN_PAUSES || joined.length >= BATCH_ROWS) {
            yield joined;
            joined = [];
            work = 0;
          }
          if (test && !(resumer ? yield* resumer.run(test, candidates[at]) : test(candidates[at]))) continue;
          isMatched = true;
          if (!wantsPairs) break;
          joined.push(pair(row, candidates[at]));
          paired?.add(candidates[at]);
        }
        if (matchedBefore) {
          matchedBefore[position] |= Number(isMatched);
          isMatched = matchedBefore[position++] === 1;
        }
        if (type === 'inner' || !isLastBlock) continue;
        if (isMatched ? type === 'semi' : type === 'anti') joined.push(row);
        else if (!isMatched && wantsPairs) joined.push(pair(row, undefined));
      }
      yield joined;
    }
    if (!paired) return;
    yield* inBatches(
      [...table.rows.values()]
        .flat()
        .filter((row) => !paired.has(row))
        .map((row) => pair(undefined, row)),
    );
  }
}

export function compileHashJoin(plan: PhysicalOf<'hashJoin'>, around: Frame | undefined, compiler: Compiler): Operator {
  const join = new HashJoin(plan, around, compiler);
  const outer = pacedFor(
    [...plan.keys.map((key) => key.outer), ...plan.conditions],
    compiler.operator(plan.outer, around),
  );
  const inner = pacedFor(
    plan.keys.map((key) => key.inner),
    compiler.operator(plan.inner, around),
  );
  return () => join.run(outer, inner, compiler.env.memoryLimit);
}

/** The first run only filters, since there may be no second. So do all runs, if the input does not fit in memory. */
export function compileCachedLookup(
  plan: PhysicalOf<'cachedLookup'>,
  outer: Frame | undefined,
  compiler: Compiler,
): Operator {
  const input = compiler.operator(plan.input, outer);
  const innerKey = compileJoinKey(plan.keys, 'inner', compiler.frame(plan.columns, outer), compiler);
  const frame = compiler.frame(
    [],
    outer,
    plan.keys.map((key) => key.outer),
  );
  const outerKey = compileJoinKey(plan.keys, 'outer', frame, compiler);
  let state: 'unused' | 'used' | 'too large' | RowTable = 'unused';
  compiler.afterRun(() => {
    state = 'unused';
  });

  function* fill(): Generator<Row[], RowTable | 'too large'> {
    const table = new RowTable();
    for (const batch of input()) {
      for (const row of batch) table.add(innerKey(row), row);
      if (table.bytes > compiler.env.memoryLimit) return 'too large';
      yield PAUSE;
    }
    return table;
  }

  function* search(key: HashKey): Generator<Row[]> {
    if (state === 'used') state = yield* fill();
    else if (state === 'unused') state = 'used';
    if (state instanceof RowTable) yield* inBatches(state.find(key));
    else for (const batch of input()) yield batch.filter((row) => innerKey(row) === key);
  }

  const start: Operator = () => {
    const key = outerKey(NO_ROW);
    if (key === undefined) return [];
    if (!(state instanceof RowTable)) return search(key);
    const rows = state.find(key);
    return rows.length <= BATCH_ROWS ? [rows as Row[]] : inBatches(rows);
  };
  return startingWith(start, frame, compiler);
}
