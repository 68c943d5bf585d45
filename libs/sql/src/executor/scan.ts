import type { Row, Value } from '@rowhouse/values';
import { NO_ROW } from '../binder/calls.ts';
import type { QueryEnvironment } from '../binder/environment.ts';
import { compileRanges, type ValueReader } from '../planner/key-ranges.ts';
import { scalarsOfTest } from '../planner/key-tests.ts';
import type { PhysicalOf } from '../planner/physical.ts';
import type { Table } from '../source/index.ts';
import { type Compiler, type Frame, type Operator, startingWith } from './compiler.ts';

function* withProgress(batches: Iterable<Row[]>, table: Table, env: QueryEnvironment): Generator<Row[]> {
  const progress = { table: table.name, rows: 0, total: table.roughRowCount?.() ?? table.rowCount?.() };
  for (const batch of batches) {
    progress.rows += batch.length;
    env.showProgress(progress);
    yield batch;
  }
}

export function compileScan(plan: PhysicalOf<'scan'>, outer: Frame | undefined, compiler: Compiler): Operator {
  const { source, index, reverse, searches, equalities, expectedRows } = plan;
  const scan = source.table.prepareScan({
    columns: plan.columns.map((column) => source.columns.indexOf(column)),
    index,
    reverse,
  });
  const frame = compiler.frame(
    [],
    outer,
    [...(searches?.flat() ?? []), ...(equalities?.values() ?? [])].flatMap(scalarsOfTest),
  );
  const read: ValueReader = (scalar) => {
    const evaluate = compiler.scalar(scalar, frame);
    return () => evaluate(NO_ROW);
  };
  const findRanges =
    index &&
    searches &&
    compileRanges(
      searches,
      index.columns.map((at) => source.columns[at].type),
      read,
    );
  const hints =
    equalities && [...equalities].map(([position, { probe, value }]) => ({ position, probe, value: read(value) }));
  const start: Operator = () => {
    const ranges = findRanges?.();
    if (ranges?.length === 0) return [];
    if (!hints && !ranges && !outer) return withProgress(scan({ expectedRows }), source.table, compiler.env);
    if (!hints) return scan({ ranges, expectedRows });
    const values = new Map<number, Value>();
    for (const { position, probe, value } of hints) {
      const found = probe(value());
      if (found?.offset !== 0) return [];
      values.set(position, found.value);
    }
    return scan({ ranges, equalities: values, expectedRows });
  };
  return startingWith(start, frame, compiler);
}
