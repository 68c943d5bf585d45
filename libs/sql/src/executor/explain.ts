import { LONGTEXT, type Row } from '@rowhouse/values';
import type { ResultColumn } from '../engine/execution.ts';
import { unsupported } from '../errors.ts';
import type { Explain } from '../parser/ast/index.ts';
import type { PhysicalPlan } from '../planner/physical.ts';
import { PLAN_TABLE_COLUMNS, planTable } from '../planner/plan-table.ts';
import { type PlanStep, printSteps, stepsOf } from '../planner/print-plan.ts';
import type { QueryPlanner } from '../planner/query-planner.ts';
import { PAUSE } from '../source/index.ts';
import type { Frame, Operator } from './compiler.ts';
import { StatementCompiler } from './statement-compiler.ts';

export type ExplainOptions = Pick<Explain, 'analyze' | 'format'>;

const textColumn = (name: string): ResultColumn => ({ name, type: LONGTEXT, nullable: false });

/** Totals over all of a step's runs. The time includes its inputs'. */
interface Measurement {
  rows: number;
  loops: number;
  milliseconds: number;
}

class MeasuringCompiler extends StatementCompiler {
  readonly measurements = new Map<PhysicalPlan, Measurement>();

  override operator(plan: PhysicalPlan, outer: Frame | undefined): Operator {
    const operator = super.operator(plan, outer);
    const measured = this.measurements.get(plan) ?? { rows: 0, loops: 0, milliseconds: 0 };
    this.measurements.set(plan, measured);
    return function* measure() {
      measured.loops++;
      let resumed = performance.now();
      for (const batch of operator()) {
        measured.rows += batch.length;
        measured.milliseconds += performance.now() - resumed;
        yield batch;
        resumed = performance.now();
      }
      measured.milliseconds += performance.now() - resumed;
    };
  }
}

function toJson({ text, plan, inputs }: PlanStep): object {
  const estimates = plan && { estimated_rows: Math.ceil(plan.rows), estimated_total_cost: Math.round(plan.cost) };
  return { operation: text, ...estimates, ...(inputs.length > 0 && { inputs: inputs.map(toJson) }) };
}

function* analyze(plan: PhysicalPlan, steps: PlanStep, planner: QueryPlanner): Generator<Row[]> {
  const compiler = new MeasuringCompiler(planner);
  for (const _ of compiler.statement(plan)()) yield PAUSE;
  const annotate = (step: PhysicalPlan): string => {
    const measured = compiler.measurements.get(step);
    if (!measured?.loops) return `${estimateOf(step)} (never executed)`;
    return `${estimateOf(step)} (actual time=${measured.milliseconds.toFixed(3)} rows=${measured.rows} loops=${measured.loops})`;
  };
  yield printSteps(steps, annotate).map((line) => [line]);
}

function estimateOf({ cost, rows }: PhysicalPlan): string {
  return `  (cost=${Math.round(cost)} rows=${Math.ceil(rows)})`;
}

export function explainPlan(
  plan: PhysicalPlan,
  planner: QueryPlanner,
  options: ExplainOptions,
): { columns: readonly ResultColumn[]; run: Operator } {
  const { format = options.analyze ? 'tree' : 'traditional' } = options;
  const steps = stepsOf(plan, (subquery) => planner.subplan(subquery));
  if (options.analyze) {
    if (format !== 'tree') throw unsupported(`EXPLAIN ANALYZE with ${format.toUpperCase()} format`);
    return { columns: [textColumn('plan')], run: () => analyze(plan, steps, planner) };
  }
  if (format === 'traditional') return { columns: PLAN_TABLE_COLUMNS, run: () => [planTable(steps)] };
  if (format === 'json')
    return { columns: [textColumn('EXPLAIN')], run: () => [[[JSON.stringify(toJson(steps), null, 2)]]] };
  return { columns: [textColumn('plan')], run: () => [printSteps(steps, estimateOf).map((line) => [line])] };
}
