import type { ObjectName, Table, TypedValue } from '@rowhouse/sql';
import type { QueryEnvironment, Relation } from '@rowhouse/sql/binding';
import { currentDatabase, definitionOf, objectsNamed } from '../catalog/objects.ts';
import { systemTable } from '../catalog/system-tables.ts';
import { fail } from '../errors.ts';
import type { Environment } from './environment.ts';

type Within = Parameters<QueryEnvironment['relation']>[2];

/** Reads all that a scan gives before it passes any on, since a table must not change under an open scan. */
function readingAhead(table: Table): Table {
  return {
    name: table.name,
    schema: table.schema,
    filterColumns: table.filterColumns,
    rowCount: table.rowCount?.bind(table),
    estimateRows: table.estimateRows?.bind(table),
    prepareScan(shape) {
      const scan = table.prepareScan(shape);
      return function* whole(bounds) {
        const batches = [];
        for (const batch of scan(bounds)) {
          batches.push(batch);
          yield [];
        }
        yield* batches;
      };
    },
  };
}

const WRITING_WORDS = /\b(insert|update|delete|merge|truncate|execute|call|perform|alter|drop)\b/i;

/** Errs towards yes: a routine may write if its body has a word that could. */
export function mayWrite(names: Iterable<string>, env: Environment): boolean {
  const seen = new Set(names);
  for (const name of seen) {
    for (const { body } of objectsNamed('function', name, env.context).map(definitionOf)) {
      if (WRITING_WORDS.test(body)) return true;
      for (const [, called] of body.matchAll(/\b(\w+)"?\s*\(/g)) seen.add(called.toLowerCase());
    }
  }
  return false;
}

export function findRelation(
  given: ObjectName,
  asOf: TypedValue | undefined,
  within: Within,
  env: Environment,
  ofEngine: QueryEnvironment['relation'],
): Relation {
  const { context } = env;
  const system = systemTable(given, context);
  if (system) return { kind: 'table', database: 'pg_catalog', table: system };
  const name = given.database === 'dolt' ? { name: `dolt_${given.name}` } : given;
  const missing = (): never =>
    fail('42P01', `relation "${given.database && !within ? `${given.database}.` : ''}${given.name}" does not exist`);
  const current =
    (name.database === undefined ? currentDatabase(context) : context.catalog.findDatabase(name.database)) ?? missing();
  const [view] = objectsNamed('view', name.name, context, asOf && current.asOf ? current.asOf(asOf) : current);
  if (view) {
    context.catalog.require('SELECT', current.name, view.name);
    const { query, columns } = definitionOf(view);
    return { kind: 'view', database: current.name, name: view.name, query, columns, invoker: true };
  }
  const found = ofEngine(name, asOf, within);
  return found.kind === 'table' && env.facts && mayWrite(env.facts.calls, env)
    ? { ...found, table: readingAhead(found.table) }
    : found;
}
