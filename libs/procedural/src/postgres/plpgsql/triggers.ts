// Triggers, and the checks that MySQL cannot say. Both serve the writes of every dialect.
import {
  type FoundTable,
  PAUSE,
  type Pausing,
  type RowTriggers,
  type StatementContext,
  storeConverter,
} from '@rowhouse/sql';
import { compileExpression, sameName } from '@rowhouse/sql/extension';
import { Json, type Row, type Value } from '@rowhouse/values';
import type { Runtime } from '../binding/environment.ts';
import { withoutWaiting } from '../binding/routine-calls.ts';
import { definitionOf, objectsNamed, partsOf, ruleOf } from '../catalog/objects.ts';
import type { Routine } from '../catalog/routines.ts';
import { rowTypeOf } from '../catalog/user-types.ts';
import { fail, PostgresError } from '../errors.ts';
import { PostgresSession } from '../session.ts';
import { checkHeldRows } from '../statements/query.ts';
import type { CreateTrigger, TriggerEvent } from '../syntax/ast.ts';
import { arrayOf, fromZero, oidOf, TYPES, typeOf } from '../types/types.ts';
import { load } from './invocation.ts';
import { parameterSlot } from './results.ts';

type Fire = (before: Row | undefined, after: Row | undefined) => Pausing<Row | undefined>;

interface Compiled {
  readonly trigger: CreateTrigger;
  readonly applies: (before: Row | undefined, after: Row | undefined) => boolean;
  readonly fire: Fire;
}

const ARGUMENTS_TYPE = fromZero(arrayOf(TYPES.text));

function compileTrigger(
  trigger: CreateTrigger,
  { database, table }: FoundTable,
  event: TriggerEvent,
  runtime: Runtime,
  context: StatementContext,
): Compiled {
  const { name, timing, level, args, when } = trigger;
  const session = PostgresSession.of(context);
  const type = rowTypeOf(table.name, table.schema);
  const visible = table.schema.columns.flatMap(({ hidden }, at) => (hidden ? [] : at));
  const definition = objectsNamed('function', trigger.function, context, database)
    .map(definitionOf)
    .find(({ returns }) => returns?.name === 'trigger');
  if (!definition)
    fail('42883', `function ${trigger.function}() does not exist`, {
      detail: `Trigger "${name}" on table "${table.name}" calls it.`,
    });
  const routine: Routine = {
    definition,
    database: database.name,
    parameters: [],
    inputs: [],
    returns: type,
    columns: type.fields ?? [],
    signature: '',
  };
  const texts = [name, timing.toUpperCase(), level.toUpperCase(), event.toUpperCase()];
  // In the order of TRIGGER_VARIABLES, after the two rows.
  const values: Value[] = [
    ...texts,
    oidOf(`relation ${table.name}`),
    table.name,
    table.name,
    'public',
    args.length,
    args.length > 0 ? Json.of(args) : null,
  ];
  const types = values.map((value, at) =>
    at === values.length - 1 ? ARGUMENTS_TYPE : typeof value === 'number' ? TYPES.int4 : TYPES.text,
  );
  const columns = ['old', 'new'].flatMap((side) =>
    table.schema.columns.map((schema) => ({ schema, table: side, inserted: true })),
  );
  const holds = when && compileExpression(when, level === 'row' ? columns : [], runtime.environment(context)).evaluate;
  const nulls = table.schema.columns.map(() => null);
  const loaded = load(routine, runtime, context);
  return {
    trigger,
    applies: (before, after) => !holds || Boolean(holds([...(before ?? nulls), ...(after ?? nulls)])),
    *fire(before, after) {
      session.triggerDepth++;
      try {
        const [row] = yield* withoutWaiting(
          loaded.run(({ slots }) => {
            for (const [at, side] of [after, before].entries())
              Object.assign(slots[parameterSlot(at)], { type, row: side && visible.map((position) => side[position]) });
            for (const [at, value] of values.entries())
              Object.assign(slots[parameterSlot(2 + at)], { type: types[at], value });
          }),
        );
        return row;
      } finally {
        session.triggerDepth--;
      }
    },
  };
}

function compileChecks(
  { database, table }: FoundTable,
  runtime: Runtime,
  context: StatementContext,
): ((row: Row) => void)[] {
  const columns = table.schema.columns.map((schema) => ({ schema, table: table.name }));
  return partsOf('check', table.name, database, context).map((check) => {
    const holds = compileExpression(ruleOf(check).expression, columns, runtime.environment(context)).evaluate;
    const details = { schema: 'public', table: table.name, constraint: check.name };
    return (row) => {
      if (holds(row) === 0)
        throw new PostgresError(
          '23514',
          `new row for relation "${table.name}" violates check constraint "${check.name}"`,
          details,
          3819,
        );
    };
  });
}

/** Runs the BEFORE triggers of one row in turn. Each sees the row that the last one returned. */
function beforeEachRow(
  triggers: readonly Compiled[],
  { table }: FoundTable,
  context: StatementContext,
): RowTriggers['before'] {
  // Other dialects hold rows that they read earlier, so their tables must not change under them.
  const inUse = context.dialect === 'postgres' ? [] : context.catalog.tablesNamed;
  const storers = table.schema.columns.flatMap((column, position) =>
    column.hidden
      ? []
      : { position, fit: storeConverter({ type: typeOf(column.type).sql, nullable: true }, column, context, true) },
  );
  return function* fireBefore(before, after) {
    context.catalog.tablesInUse.push(inUse);
    try {
      for (const { applies, fire } of triggers) {
        if (!applies(before, after)) continue;
        const returned = yield* fire(before, after);
        if (!returned) return 'skip';
        for (const [at, { position, fit }] of after ? storers.entries() : [])
          if (after && returned[at] !== after[position]) after[position] = fit(returned[at]);
      }
      return undefined;
    } finally {
      context.catalog.tablesInUse.pop();
    }
  };
}

export function compileTriggers(
  target: FoundTable,
  event: TriggerEvent,
  runtime: Runtime,
  context: StatementContext,
  assigned?: readonly number[],
): RowTriggers {
  const { database, table } = target;
  const isAssigned = (name: string): boolean =>
    assigned?.some((position) => sameName(table.schema.columns[position].name, name)) ?? true;
  const all = partsOf('trigger', table.name, database, context)
    .map(definitionOf)
    .filter(
      ({ events, columns }) => events.includes(event) && (event !== 'update' || !columns || columns.some(isAssigned)),
    )
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((trigger) => compileTrigger(trigger, target, event, runtime, context));
  const checks = event === 'insert' || event === 'update' ? compileChecks(target, runtime, context) : [];
  if (all.length + checks.length === 0) return {};
  const of = (timing: string, level: string): Compiled[] =>
    all.filter(({ trigger }) => trigger.timing === timing && trigger.level === level);
  const [beforeRow, afterRow, beforeStatement, afterStatement] = [
    of('before', 'row'),
    of('after', 'row'),
    of('before', 'statement'),
    of('after', 'statement'),
  ];
  function* forStatement(triggers: readonly Compiled[]): Pausing {
    for (const { applies, fire } of triggers) if (applies(undefined, undefined)) yield* fire(undefined, undefined);
  }
  // AFTER triggers wait for the statement's end, so that they see all that it wrote.
  let waiting: (readonly [Fire, Row | undefined, Row | undefined])[] = [];
  return {
    start() {
      waiting = [];
      return forStatement(beforeStatement);
    },
    before: beforeRow.length > 0 ? beforeEachRow(beforeRow, target, context) : undefined,
    *after(before, after) {
      for (const check of checks) yield* context.resumer.run(check, after as Row);
      for (const { applies, fire } of afterRow)
        if (applies(before, after)) checkHeldRows(waiting.push([fire, before, after]));
    },
    *finish() {
      for (const [fire, before, after] of waiting.splice(0)) {
        yield* fire(before, after);
        if (context.resumer.isDue) yield PAUSE;
      }
      yield* forStatement(afterStatement);
    },
  };
}
