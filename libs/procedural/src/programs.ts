import { createRequire } from 'node:module';
import { DIALECTS, type ObjectName, type RowTriggers, type StatementContext, type StoredPrograms } from '@rowhouse/sql';
import { sameName } from '@rowhouse/sql/extension';
import type { Dialect } from './dialect.ts';
import { mysqlPrograms } from './mysql/programs.ts';
import { routinesOf } from './routine-store.ts';

const load = createRequire(import.meta.url);
const loaded = new Map<string, Dialect>();

/** Loaded when first used, since most servers and workers never need one. */
function dialectNamed(name: string): Dialect | undefined {
  if (name === 'mysql' || !DIALECTS.some((known) => known === name)) return undefined;
  if (!loaded.has(name)) loaded.set(name, load(`@rowhouse/procedural/${name}`).dialect);
  return loaded.get(name);
}

function entryOf<Entry>(table: Readonly<Record<string, Entry>> | undefined, name: string): Entry | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

/** Of routines that share a name, the session's own dialect's comes first, then MySQL's. */
function homeOf(kind: 'function' | 'procedure', name: ObjectName, context: StatementContext): Dialect | undefined {
  const database =
    (name.database ?? context.database) === undefined ? undefined : context.catalog.findDatabase(name.database);
  if (!database) return undefined;
  const homes = routinesOf(database, context)
    .filter((routine) => routine.kind === kind && sameName(routine.name, name.name))
    .map(({ dialect }) => dialect);
  if (homes.includes(context.dialect)) return dialectNamed(context.dialect);
  return homes.length === 0 || context.catalog.findObject(kind, name) ? undefined : dialectNamed(homes[0]);
}

function inTurn(triggers: readonly RowTriggers['before'][]): RowTriggers['before'] {
  const present = triggers.filter((fire) => fire !== undefined);
  if (present.length <= 1) return present[0];
  return function* fireAll(before, after) {
    for (const fire of present) if ((yield* fire(before, after)) === 'skip') return 'skip';
    return undefined;
  };
}

/** Stored programs in every dialect, for an engine's `programs` option. */
export const storedPrograms: StoredPrograms = {
  ...mysqlPrograms,
  parse: (sql, offset, context) => (dialectNamed(context.dialect) ?? mysqlPrograms).parse(sql, offset, context),
  functions: {
    get(name) {
      const [dialect, own] = name.split('$');
      return own === undefined ? undefined : entryOf(dialectNamed(dialect)?.functions, own);
    },
    aggregate(name) {
      const [dialect, own] = name.split('$agg$');
      return entryOf(dialectNamed(dialect)?.aggregates, own);
    },
  },
  call: (name, args, context) =>
    homeOf('procedure', name, context)?.call?.(name, args, context) ?? mysqlPrograms.call(name, args, context),
  storedFunction: (name, args, context) =>
    (homeOf('function', name, context) ?? mysqlPrograms).storedFunction?.(name, args, context),
  triggers(target, event, context, assigned) {
    const homes = new Set(
      routinesOf(target.database, context)
        .filter(({ kind }) => kind === 'trigger' || kind === 'check')
        .map(({ dialect }) => dialectNamed(dialect)),
    );
    const all = [mysqlPrograms, ...homes].map((home) => home?.triggers?.(target, event, context, assigned));
    // Only PostgreSQL's dialect has statement triggers.
    const { start, finish } = all.find((some) => some?.start) ?? {};
    return {
      start,
      finish,
      before: inTurn(all.map((some) => some?.before)),
      after: inTurn(all.map((some) => some?.after)),
    };
  },
};
