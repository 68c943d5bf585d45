import type { ObjectName } from '@rowhouse/sql';
import { compileQuery, runDdl } from '@rowhouse/sql/binding';
import { environmentOf, sameName } from '@rowhouse/sql/extension';
import { dropRoutine, putRoutine } from '../../routine-store.ts';
import { storedIn } from '../catalog/library.ts';
import { alreadyExists, cannotDrop, invalidObject } from '../errors.ts';
import type { Routine, RoutineKind } from '../runtime/program.ts';
import type { Action } from '../runtime/steps.ts';
import { changing } from './changing.ts';
import { checkNameIsFree } from './definitions.ts';
import { temporarySchema } from './table-definition.ts';

const PRIVILEGES: Readonly<Record<RoutineKind, readonly [create: string, drop: string]>> = {
  procedure: ['CREATE ROUTINE', 'ALTER ROUTINE'],
  function: ['CREATE ROUTINE', 'ALTER ROUTINE'],
  trigger: ['TRIGGER', 'TRIGGER'],
  view: ['CREATE VIEW', 'DROP'],
  type: ['CREATE', 'DROP'],
  schema: ['CREATE', 'DROP'],
};

export function storeRoutine(
  routine: Routine,
  definition: string,
  mode: 'create' | 'alter' | 'create or alter',
): Action {
  const { kind, name, trigger, query, returnsTable } = routine;
  return changing(
    [{ name }],
    ({ context }) =>
      function* store() {
        const database = context.catalog.database();
        const existing = storedIn(undefined, context).find(
          (other) => other.kind === kind && sameName(other.name, name),
        );
        context.catalog.require(PRIVILEGES[kind][0], database.name, trigger?.table.name);
        if (existing && mode === 'create') throw alreadyExists(name);
        if (!existing && mode === 'alter') throw invalidObject(name);
        if (existing) context.catalog.require(PRIVILEGES[kind][1], database.name, trigger ? existing.signature : name);
        else if (kind !== 'type' && kind !== 'schema') checkNameIsFree({ name }, context);
        if (kind === 'view' && (database.table(name) || context.catalog.findObject('view', { name })))
          throw alreadyExists(name);
        if (kind === 'view' && query)
          compileQuery(
            {
              kind: 'select',
              distinct: false,
              items: [{ kind: 'star' }],
              from: { kind: 'derived', query, alias: name, columns: routine.columns, lateral: false },
            },
            environmentOf(context),
          );
        for (const table of [...routine.program.tableVariables.values(), ...(routine.table ? [routine.table] : [])])
          temporarySchema(table, context);
        const sort = kind === 'function' ? (returnsTable ? 'TF' : query ? 'IF' : 'FN') : '';
        if (existing) dropRoutine(database, existing);
        putRoutine(database, {
          dialect: 'tsql',
          kind,
          name,
          signature: trigger ? context.catalog.table(trigger.table).table.name : sort,
          definition,
        });
        yield [];
      },
  );
}

export function dropStored(kind: RoutineKind, given: ObjectName, ifExists: boolean): Action {
  return changing(
    [given],
    ({ context }) =>
      function* drop() {
        const stored = storedIn(given.database, context).find(
          (other) => other.kind === kind && sameName(other.name, given.name),
        );
        if (!stored && kind === 'view' && context.catalog.findObject('view', given))
          return yield* runDdl({ kind: 'dropView', views: [given], ifExists }, context);
        if (!stored && !ifExists) throw cannotDrop(kind, given.name);
        if (!stored) return;
        const database = context.catalog.database(given.database);
        context.catalog.require(
          PRIVILEGES[kind][1],
          database.name,
          kind === 'trigger' ? stored.signature : stored.name,
        );
        dropRoutine(database, stored);
      },
  );
}
