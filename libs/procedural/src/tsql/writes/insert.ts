import {
  type Execution,
  type Expression,
  PAUSE,
  type Query,
  type ResultColumn,
  type TableExpression,
  type With,
} from '@rowhouse/sql';
import { readAhead } from '@rowhouse/sql/binding';
import { compileExpression, compileSubordinateQuery, environmentOf } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { HeldRows } from '../runtime/held-rows.ts';
import { counted } from '../runtime/queries.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { type Action, intercepting } from '../runtime/steps.ts';
import { changing } from './changing.ts';
import { insertedPositions, rowMaker } from './inserting.ts';
import { namesBehind, resolveTarget } from './target.ts';
import { type WriteClauses, WriteRun } from './write-run.ts';

export interface Insert extends WriteClauses {
  readonly common: With | undefined;
  readonly target: TableExpression;
  readonly columns: readonly string[] | undefined;
  /** SELECT INTO's, which gives every column. */
  readonly copiesIdentity?: boolean;
}

/** What INSERT ... EXEC caught. */
type Results = { readonly columns: readonly ResultColumn[]; readonly held: HeldRows }[];

/** Gives whole rows for the table. `maker` is asked once for each list of types. */
type Source = (
  maker: (types: Parameters<typeof rowMaker>[2]) => (values: Row) => Row,
  session: TsqlSession,
) => () => Iterable<Row[]>;

function insertAction(insert: Insert, source: Source): Action {
  const { common, columns, outputs, library } = insert;
  return changing([...namesBehind(insert.target, common), ...outputs.flatMap(({ into }) => into ?? [])], (session) => {
    const target = resolveTarget(insert.target, {
      common,
      isJoined: false,
      assigned: columns ?? [],
      library,
      context: session.context,
    });
    const run = new WriteRun(target, ['insert'], insert, [], session);
    let positions: number[] = [];
    const batches = source((types) => {
      positions = insert.copiesIdentity
        ? [...types.keys()]
        : insertedPositions(run.writer, columns, types.length, target.positionOf);
      return rowMaker(run.writer, positions, types);
    }, session);
    return function* insertAll() {
      run.begin();
      for (const batch of batches()) {
        if (batch.length > 0 && !insert.copiesIdentity) run.writer.checkGiven(positions);
        for (const row of batch) yield* run.change(undefined, row, positions);
        yield PAUSE;
      }
      yield* run.finish(positions);
    };
  });
}

export function insertValues(insert: Insert, rows: readonly (readonly Expression[])[]): Action {
  return insertAction(insert, (maker, { context }) => {
    const env = environmentOf(context);
    const compiled = rows.map((row) => {
      const values = row.map((value) => (value.kind === 'default' ? undefined : compileExpression(value, [], env)));
      return {
        compute: (): Row => values.map((value) => value?.evaluate([]) ?? null),
        make: maker(values.map((value) => value?.type)),
      };
    });
    return function* batches() {
      const made: Row[] = [];
      for (const { compute, make } of compiled) made.push(make(yield* context.resumer.run(compute, undefined)));
      yield made;
    };
  });
}

export function insertQuery(insert: Insert, query: Query): Action {
  return insertAction(insert, (maker, session) => {
    const compiled = compileSubordinateQuery(query, session.context);
    const make = maker(compiled.columns.map(({ type }) => type));
    return function* batches() {
      for (const batch of readAhead(counted(compiled, session), session.context))
        yield batch.map((values) => make(values));
    };
  });
}

export function insertExec(insert: Insert, execute: Action): Action {
  return (session) => {
    let results: Results = [];
    const call = execute(session);
    const write = insertAction(
      insert,
      (maker) =>
        function* batches() {
          for (const { columns, held } of results) {
            const make = maker(columns.map(({ type }) => type));
            yield held.rows.map((values) => make(values));
          }
        },
    )(session);
    return function* run(): Execution {
      const caught: Results = [];
      const work = call();
      if (work) {
        yield* intercepting(work, (step) => {
          if (Array.isArray(step)) caught.at(-1)?.held.addAll(step);
          else if ('columns' in step)
            caught.push({ columns: step.columns, held: new HeldRows('INSERT ... EXEC', session.context) });
          return true;
        });
      }
      results = caught;
      yield* write() ?? [];
      results = [];
    };
  };
}
