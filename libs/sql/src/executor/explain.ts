import { LONGTEXT, type Row } from '@rowhouse/values';
import type { ResultColumn } from '../engine/execution.ts';
import type { PhysicalPlan } from '../planner/physical.ts';
import { printPlan } from '../planner/print-plan.ts';
import type { QueryPlanner } from '../planner/query-planner.ts';
import { PAUSE } from '../source/index.ts';
import type { Frame, Operator } from './compiler.ts';
import { StatementCompiler } from './statement-compiler.ts';

export const EXPLAIN_COLUMNS: readonly ResultColumn[] = [{ name: 'plan', type: LONGTEXT, nullable: false }];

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

export function* explainPlan(plan: PhysicalPlan, planner: QueryPlanner, analyze: boolean): Generator<Row[]> {
  const compiler = new MeasuringCompiler(planner);
  if (analyze) for (const _ of compiler.statement(plan)()) yield PAUSE;
  const annotate = (step: PhysicalPlan): string => {
    const estimate = `  (cost=${Math.round(step.cost)} rows=${Math.ceil(step.rows)})`;
    if (!analyze) return estimate;
    const measured = compiler.measurements.get(step);
    if (!measured?.loops) return `${estimate} (never executed)`;
    return `${estimate} (actual time=${measured.milliseconds.toFixed(3)} rows=${measured.rows} loops=${measured.loops})`;
  };
  yield printPlan(plan, (subquery) => planner.subplan(subquery), annotate).map((line) => [line]);
}
