import { type Expression, type IndexSchema, PAUSE, type Pausing, type Work } from '@rowhouse/sql';
import { type RowColumn, readAhead } from '@rowhouse/sql/binding';
import { compileExpression, type Evaluator, sameName } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import type { Environment } from '../binding/environment.ts';
import { spread } from '../binding/names.ts';
import { constraintName } from '../catalog/objects.ts';
import { fail } from '../errors.ts';
import { type Assignment, type Insert, itemOf, type OnConflict, selectOf } from '../syntax/ast.ts';
import { typeOf } from '../types/types.ts';
import { planQuery } from './query.ts';
import type { CompiledWrite } from './returning.ts';
import { RowWriter, writableTable } from './row-writer.ts';

const ROWS_BETWEEN_PAUSES = 256;

/** The columns that `count` values go to. */
export function givenPositions(
  writer: RowWriter,
  names: readonly string[] | undefined,
  count: number | undefined,
): number[] {
  const all =
    names?.map((name) => writer.positionOf(name)) ??
    writer.columns.flatMap(({ schema }, at) => (schema.hidden ? [] : at));
  const repeated = all.findIndex((position, at) => all.indexOf(position) !== at);
  if (repeated >= 0) fail('42701', `column "${names?.[repeated]}" specified more than once`);
  if (count === undefined) return all;
  if (count > all.length) fail('42601', 'INSERT has more expressions than target columns');
  if (count < all.length && names) fail('42601', 'INSERT has more target columns than expressions');
  return all.slice(0, count);
}

/** Makes a whole row from evaluators for the given columns, and the others' defaults. */
export function rowMaker(
  writer: RowWriter,
  given: readonly number[],
): (values: readonly Evaluator[]) => Evaluator<Row> {
  const defaults = writer.columns.map((_, position) =>
    given.includes(position) ? undefined : writer.defaultOf(position),
  );
  const places = writer.columns.map((_, position) => given.indexOf(position));
  return (values) => (source) => places.map((place, position) => (defaults[position] ?? values[place])(source));
}

export function compileValues(
  writer: RowWriter,
  given: readonly number[],
  values: readonly Expression[],
  overriding = false,
  row: readonly RowColumn[] = [],
): Evaluator[] {
  return values.map((value, at) => {
    if (value.kind !== 'default') writer.checkAssignable(given[at], overriding);
    return writer.compileValue(given[at], value, row);
  });
}

export function assignedPositions(writer: RowWriter, assignments: readonly Assignment[]): number[] {
  const positions = assignments.map(({ column }) => writer.positionOf(column));
  const repeated = positions.findIndex((position, at) => positions.indexOf(position) !== at);
  if (repeated >= 0) fail('42601', `multiple assignments to same column "${assignments[repeated].column}"`);
  writer.expect('update', positions);
  return positions;
}

/** Gives the changed row, from one that starts with the table's columns. All values are computed from the old row. */
export function compileAssignments(
  writer: RowWriter,
  assignments: readonly Assignment[],
  row: readonly RowColumn[],
): Evaluator<Row> {
  const positions = assignedPositions(writer, assignments);
  const values = compileValues(
    writer,
    positions,
    assignments.map(({ value }) => value),
    false,
    row,
  );
  return (source) => {
    const after = source.slice(0, writer.columns.length);
    for (const [at, position] of positions.entries()) after[position] = values[at](source);
    return after;
  };
}

function arbiters(
  { table: { name, schema }, editor }: RowWriter,
  { columns, constraint }: OnConflict,
  { context }: Environment,
): IndexSchema[] {
  const unique = schema.indexes.filter((index) => index.unique);
  if (constraint !== undefined) {
    return [
      unique.find((index) => sameName(constraintName(editor.target, index, context), constraint)) ??
        fail('42704', `constraint "${constraint}" for table "${name}" does not exist`),
    ];
  }
  if (!columns) return unique;
  const wanted = columns
    .map((column) => column?.toLowerCase() ?? '')
    .sort()
    .join();
  const fitting = unique.filter(
    (index) =>
      index.columns
        .map((at) => (schema.columns[at].ofIndex ? '' : schema.columns[at].name.toLowerCase()))
        .sort()
        .join() === wanted,
  );
  return fitting.length > 0
    ? fitting
    : fail('42P10', 'there is no unique or exclusion constraint matching the ON CONFLICT specification');
}

/** Gives whether it wrote a row. `seen` has the rows that this run wrote. */
export type Adder = (row: Row, seen: Set<string>) => Pausing<boolean>;

export function compileAdder(writer: RowWriter, onConflict: OnConflict | undefined, env: Environment): Adder {
  writer.expect('insert');
  const indexes = onConflict ? arbiters(writer, onConflict, env) : [];
  const update = onConflict?.update;
  const both = [
    ...writer.columns,
    ...writer.columns.map(({ schema }) => ({ schema, table: 'excluded', inserted: true })),
  ];
  const assign = update && compileAssignments(writer, update.assignments, both);
  const wanted = update?.where && compileExpression(update.where, both, env).evaluate;
  const changed = (pair: Row): Row | undefined => (!wanted || wanted(pair) ? assign?.(pair) : undefined);
  return function* add(row, seen) {
    if (!(yield* writer.prepareInsert(row))) return false;
    for (const index of indexes) {
      const existing = writer.findDuplicate(index, row);
      if (!existing) continue;
      if (!update) return false;
      if (seen.has(writer.identityOf(existing))) {
        fail('21000', 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
          hint: 'Ensure that no rows proposed for insertion within the same command have duplicate constrained values.',
        });
      }
      const after = yield* env.context.resumer.run(changed, [...existing, ...row]);
      if (after) seen.add(writer.identityOf(after));
      return after !== undefined && (yield* writer.update(existing, after));
    }
    if (update) seen.add(writer.identityOf(row));
    yield* writer.insert(row);
    return true;
  };
}

export function compileInsert(
  { table, columns, source, overriding, onConflict, with: common, returning }: Insert,
  env: Environment,
): CompiledWrite {
  const { context } = env;
  const privileges = ['INSERT', ...(onConflict?.update ? ['UPDATE', 'SELECT'] : returning ? ['SELECT'] : [])];
  const writer = new RowWriter(writableTable(table, privileges, env), privileges, env);
  const add = compileAdder(writer, onConflict, env);
  const isPlainList = source.kind === 'values' && !source.with && !source.orderBy && !source.limit && !common;

  if (isPlainList && !env.facts?.calls.has('unnest') && !env.facts?.calls.has('generate_series')) {
    const rows = source.rows.map((row) =>
      spread(
        row,
        (name) => env.variables?.fields(name) ?? fail('42P01', `missing FROM-clause entry for table "${name}"`),
      ),
    );
    const given = givenPositions(writer, columns, rows[0].length);
    const maker = rowMaker(writer, given);
    const makers = rows.map((row) => maker(compileValues(writer, given, row, overriding)));
    function* insertValues(): Work<number> {
      const seen = new Set<string>();
      // A subquery among the values must not see the rows before it.
      const made: Row[] = [];
      for (const make of makers) made.push(yield* context.resumer.run(make, []));
      let count = 0;
      for (const [at, row] of made.entries()) {
        if (yield* add(row, seen)) count++;
        if ((at + 1) % ROWS_BETWEEN_PAUSES === 0) yield PAUSE;
      }
      return count;
    }
    return { writer, run: insertValues };
  }

  // As a select list, one row's literals stay without a type until they reach their columns.
  const selected =
    source.kind === 'values' && source.rows.length === 1 && !source.with
      ? selectOf(source.rows[0].map((value) => itemOf(value)))
      : source;
  const query = planQuery(common ? { kind: 'nested', query: selected, with: common } : selected, env);
  const given = givenPositions(writer, columns, query.columns.length);
  const make = rowMaker(
    writer,
    given,
  )(
    given.map((position, at) => {
      writer.checkAssignable(position, overriding);
      const store = writer.storer(position, typeOf(query.columns[at].type));
      return (values) => store(values[at]);
    }),
  );
  function* insertSelected(): Work<number> {
    const seen = new Set<string>();
    let count = 0;
    for (const batch of readAhead(query.run(), context)) {
      for (const values of batch) if (yield* add(yield* context.resumer.run(make, values), seen)) count++;
      yield PAUSE;
    }
    return count;
  }
  return { writer, run: insertSelected };
}
