import {
  type Execution,
  type FoundTable,
  PAUSE,
  type RowEvent,
  type RowTriggers,
  type StatementContext,
  type TableSchema,
  unsupported,
} from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import { isSameValue, type Row } from '@rowhouse/values';
import { type Library, storedIn } from '../catalog/library.ts';
import { notSupported } from '../errors.ts';
import type { Routine } from '../runtime/program.ts';
import { asBatch, invoke } from '../runtime/running.ts';
import { sessionOf, type TsqlSession } from '../runtime/session.ts';

/** A trigger's `inserted` and `deleted` are table variables, under names that no other can have. */
export const transitionName = (name: string): string => `@ ${name.toLowerCase()}`;

export interface ChangedRows {
  readonly inserted: Row[];
  readonly deleted: Row[];
}

export function triggersOn(
  { database, table, temporary }: FoundTable,
  event: RowEvent,
  library: Library,
  context: StatementContext,
): Routine[] {
  if (temporary) return [];
  return storedIn(database.name, context)
    .filter(({ kind, signature }) => kind === 'trigger' && sameName(signature, table.name))
    .map((stored) => library.parse(stored, database.name, context))
    .filter(({ trigger }) => trigger?.events.includes(event));
}

const schemas = new WeakMap<TableSchema, TableSchema>();

function transitionSchema(schema: TableSchema): TableSchema {
  const plain = schemas.get(schema) ?? {
    columns: schema.columns.map(({ name, type }) => ({ name, type, nullable: true })),
    indexes: [],
    checks: [],
    collation: schema.collation,
  };
  schemas.set(schema, plain);
  return plain;
}

/** As by SQL Server's default, a trigger does not fire itself. */
export const isFiring = (trigger: Routine, { current }: TsqlSession): boolean =>
  current.chain.some(({ routine }) => routine?.kind === 'trigger' && routine.name === trigger.name);

export function* fire(
  trigger: Routine,
  target: FoundTable,
  rows: ChangedRows,
  assignedColumns: readonly string[],
  session: TsqlSession,
): Execution {
  const schema = transitionSchema(target.table.schema);
  const tables = new Map(
    (['inserted', 'deleted'] as const).map((name) => [transitionName(name), { schema, rows: rows[name] }]),
  );
  session.rowCount = Math.max(rows.inserted.length, rows.deleted.length);
  const call = {
    program: trigger.program,
    routine: trigger,
    database: target.database.name,
    isNested: true,
    values: [],
    tables,
    assignedColumns,
  };
  yield* session.transaction.aroundTrigger(invoke(call, session));
}

/** A write in another dialect fires T-SQL's triggers too, once for each row. */
export function rowTriggers(
  target: FoundTable,
  event: RowEvent,
  library: Library,
  context: StatementContext,
): RowTriggers {
  const triggers = context.dialect === 'tsql' ? [] : triggersOn(target, event, library, context);
  if (triggers.length === 0) return {};
  if (triggers.some(({ trigger }) => trigger?.insteadOf))
    throw unsupported(`writing to ${target.table.name}, which has an INSTEAD OF trigger, outside T-SQL`);
  const session = sessionOf(context);
  const { columns } = target.table.schema;
  return {
    *after(before, after) {
      const rows = { inserted: after ? [after] : [], deleted: before ? [before] : [] };
      const assigned = columns
        .filter((_, at) => after && !(before && isSameValue(before[at], after[at])))
        .map(({ name }) => name.toLowerCase());
      context.catalog.tablesInUse.push([target]);
      try {
        for (const trigger of triggers) {
          for (const step of asBatch(fire(trigger, target, rows, assigned, session), session)) {
            if (step instanceof Promise) throw notSupported('Waiting for another transaction inside a trigger');
            yield PAUSE;
          }
        }
      } finally {
        context.catalog.tablesInUse.pop();
      }
    },
  };
}
