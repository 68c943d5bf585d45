import type { Row } from '@rowhouse/values';
import type { Call, Column, Scalar, Subquery } from '../binder/bound.ts';
import { NO_ROW } from '../binder/calls.ts';
import type { QueryEnvironment } from '../binder/environment.ts';
import { isFixed, runsLong, subqueriesIn } from '../binder/traverse.ts';
import { type Evaluator, resolveCall } from '../expressions/index.ts';
import type { PhysicalOf, PhysicalPlan } from '../planner/physical.ts';
import type { QueryPlanner } from '../planner/query-planner.ts';
import { type Compiler, type Frame, inBatches, type Operator, startingWith } from './compiler.ts';
import { distinctRows } from './distinct.ts';
import { compileGroup } from './group.ts';
import { compileCachedLookup, compileHashJoin, compileNestedLoop } from './join.ts';
import { compileKey, rowComparator } from './keys.ts';
import { compileCount, compileFilter, compileLimit, compileProject, compileValues } from './row-operators.ts';
import { compileScan } from './scan.ts';
import { compileRecursive, compileSet, materialized, type Round } from './set-operators.ts';
import { sortRows } from './sort.ts';
import { compileSubquery } from './subquery.ts';
import { compileWindow } from './window.ts';

/** A longer list of parameters is worth hashing anew on each run. */
const LONGEST_SEARCHED_LIST = 16;

/** Turns one statement's physical plan into closures and generators, which can then be run many times. */
export class StatementCompiler implements Compiler {
  readonly env: QueryEnvironment;
  foundRows: number | undefined;
  private readonly planner: QueryPlanner;
  private readonly releases: (() => void)[] = [];
  private readonly sharedTables = new Map<PhysicalPlan, Operator>();
  private readonly rounds = new Map<Column, Round>();

  constructor(planner: QueryPlanner) {
    this.planner = planner;
    this.env = planner.env;
  }

  get keepsState(): boolean {
    return this.releases.length > 0;
  }

  afterRun(release: () => void): void {
    this.releases.push(release);
  }

  finishRun(): void {
    for (const release of this.releases) release();
  }

  /** The operator for a whole statement, which drops its caches however the run ends. */
  statement(plan: PhysicalPlan): Operator {
    const root = this.operator(plan, undefined);
    if (!this.keepsState) return root;
    const finishRun = () => this.finishRun();
    return function* run() {
      try {
        yield* root();
      } finally {
        finishRun();
      }
    };
  }

  subplan(subquery: Subquery): PhysicalPlan {
    return this.planner.subplan(subquery);
  }

  frame(columns: readonly Column[], outer: Frame | undefined, scalars: readonly Scalar[] = []): Frame {
    return { columns, outer, row: NO_ROW, resumes: scalars.some(runsLong) };
  }

  scalar(scalar: Scalar, frame: Frame): Evaluator {
    switch (scalar.kind) {
      case 'constant': {
        const value = scalar.constant;
        return () => value;
      }
      case 'column':
        return readColumn(scalar, frame);
      case 'subquery':
        return compileSubquery(scalar, frame, this);
      case 'call': {
        const args = scalar.args.map((arg) => this.scalar(arg, frame));
        const evaluate = isListOfParameters(scalar) ? this.withListAsConstants(scalar, args) : scalar.build(args);
        const mayDiffer = frame.resumes && scalar.volatility !== 'pure' && !scalar.runsLong;
        return mayDiffer ? this.env.context.resumer.remembered(evaluate) : evaluate;
      }
    }
  }

  private withListAsConstants({ name, args: operands }: Call, args: readonly Evaluator[]): Evaluator {
    let evaluate: Evaluator | undefined;
    this.afterRun(() => {
      evaluate = undefined;
    });
    const specialise = () => {
      const known = operands.map((operand, at) => (at === 0 ? operand : { ...operand, constant: args[at](NO_ROW) }));
      return resolveCall(name, known, this.env.context).build(args);
    };
    return (row) => {
      evaluate ??= specialise();
      return evaluate(row);
    };
  }

  operator(plan: PhysicalPlan, outer: Frame | undefined): Operator {
    switch (plan.kind) {
      case 'scan':
        return compileScan(plan, outer, this);
      case 'count':
        return () => [[new Array(plan.columns.length).fill(plan.source.table.rowCount?.())]];
      case 'values':
        return compileValues(plan, outer, this);
      case 'expand': {
        const frame = this.frame([], outer, plan.source.args);
        const args = plan.source.args.map((arg) => this.scalar(arg, frame));
        return startingWith(() => inBatches(plan.source.expand(args.map((arg) => arg(NO_ROW)))), frame, this);
      }
      case 'filter':
        return compileFilter(plan, outer, this);
      case 'project':
        return compileProject(plan, outer, this);
      case 'limit':
        return compileLimit(plan, outer, this, (total) => {
          this.foundRows = total;
        });
      case 'nestedLoop':
        return compileNestedLoop(plan, outer, this);
      case 'hashJoin':
        return compileHashJoin(plan, outer, this);
      case 'cachedLookup':
        return compileCachedLookup(plan, outer, this);
      case 'group':
        return compileGroup(plan, outer, this);
      case 'distinct': {
        const input = this.operator(plan.input, outer);
        const keyOf = compileKey(plan.keys, true, this.frame(plan.columns, outer), this);
        return () => distinctRows(input(), keyOf, this.env.memoryLimit);
      }
      case 'window':
        return compileWindow(plan, outer, this);
      case 'sort':
        return this.sort(plan, outer);
      case 'set':
        return compileSet(plan, outer, this);
      case 'recursive': {
        const round: Round = { rows: undefined };
        this.rounds.set(plan.round, round);
        return compileRecursive(plan, round, outer, this);
      }
      case 'previousRound': {
        const round = this.rounds.get(plan.round);
        return () => round?.rows?.batches() ?? [];
      }
      case 'shared': {
        const shared = this.sharedTables.get(plan.input) ?? materialized(this.operator(plan.input, undefined), this);
        this.sharedTables.set(plan.input, shared);
        return shared;
      }
    }
  }

  private sort(plan: PhysicalOf<'sort'>, outer: Frame | undefined): Operator {
    const input = this.operator(plan.input, outer);
    const compare = rowComparator(plan.keys, plan.columns);
    const keep = plan.keep?.map((bound) => compileCount(bound, 'LIMIT', this));
    return () =>
      sortRows(
        input(),
        compare,
        this.env.memoryLimit,
        keep?.reduce((sum, count) => sum + count(), 0),
      );
  }
}

function isListOfParameters({ name, args }: Call): boolean {
  if (name !== 'in' || args.length <= LONGEST_SEARCHED_LIST) return false;
  const list = args.slice(1);
  return list.some((item) => item.kind !== 'constant') && list.every(isFixed) && subqueriesIn(list).length === 0;
}

function readColumn(column: Column, frame: Frame): Evaluator {
  const position = frame.columns.indexOf(column);
  if (position >= 0) return (row: Row) => row[position];
  for (let outer = frame.outer; outer; outer = outer.outer) {
    const holder = outer;
    const at = holder.columns.indexOf(column);
    if (at >= 0) return () => holder.row[at];
  }
  throw new Error(`The plan reads ${column.label}, which no step below provides`);
}
