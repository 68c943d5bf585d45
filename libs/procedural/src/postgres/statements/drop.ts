import type { Database, ObjectName, Work } from '@rowhouse/sql';
import { editorOf, sameName } from '@rowhouse/sql/extension';
import { subtractIntegers } from '@rowhouse/values';
import { dropRoutine } from '../../routine-store.ts';
import type { Environment } from '../binding/environment.ts';
import { definitionOf, objectsNamed, objectsOf, partsOf, type Stored, TABLE_PARTS } from '../catalog/objects.ts';
import { signatureOf } from '../catalog/routines.ts';
import { SEQUENCES_TABLE, storeState } from '../catalog/sequences.ts';
import { fail, refuse } from '../errors.ts';
import type { Drop } from '../syntax/ast.ts';
import { typeOf } from '../types/types.ts';
import { engineDdl } from './create-table.ts';
import { tableWithIndex } from './indexes.ts';

/** Something that cannot outlive what is being dropped. */
interface Dependent {
  readonly title: string;
  readonly drop: () => void;
}

function dropDependents(
  subject: string,
  dependents: readonly Dependent[],
  cascades: boolean,
  { session }: Environment,
): void {
  if (dependents.length === 0) return;
  if (!cascades) {
    const detail = dependents.map(({ title }) => `${title} depends on ${subject}`).join('\n');
    fail('2BP01', `cannot drop ${subject} because other objects depend on it`, {
      detail,
      hint: 'Use DROP ... CASCADE to drop the dependent objects too.',
    });
  }
  session.notify(
    'notice',
    `drop cascades to ${dependents.length === 1 ? dependents[0].title : `${dependents.length} other objects`}`,
  );
  for (const { drop } of dependents) drop();
}

function readsTable(tree: unknown, name: string): boolean {
  if (typeof tree !== 'object' || tree === null) return false;
  if ('kind' in tree && tree.kind === 'table' && 'name' in tree && sameName(tree.name as string, name)) return true;
  return Object.values(tree).some((child) => readsTable(child, name));
}

/** Also the views that read those. */
function viewsReading(name: string, going: readonly string[], database: Database, env: Environment): Dependent[] {
  const found = new Set<Stored<'view'>>();
  const names = [name];
  for (const read of names) {
    for (const view of objectsOf('view', env.context, database)) {
      if (going.includes(view.name) || found.has(view) || !readsTable(definitionOf(view).query, read)) continue;
      found.add(view);
      names.push(view.name);
    }
  }
  return [...found].map((view) => ({ title: `view ${view.name}`, drop: () => dropStored(view, database, env) }));
}

function dropStored(object: Stored<'view' | 'sequence' | 'type'>, database: Database, { context }: Environment): void {
  context.catalog.require('DROP', database.name, object.name);
  dropRoutine(database, object);
  if (object.kind === 'sequence' && database.table(SEQUENCES_TABLE))
    storeState(database, object.name, undefined, context);
}

function* dropTable(name: ObjectName, going: readonly string[], cascades: boolean, env: Environment): Work<boolean> {
  const { context } = env;
  const found = context.catalog.findTable(name);
  if (!found)
    return (
      objectsNamed('view', name.name, context).length > 0 &&
      fail('42809', `"${name.name}" is not a table`, { hint: 'Use DROP VIEW to remove a view.' })
    );
  const { database, table, temporary } = found;
  if (!temporary) {
    context.catalog.require('DROP', database.name, table.name);
    const keys = (database.foreignKeys?.() ?? []).filter(
      (key) => sameName(key.parentTable, table.name) && !sameName(key.table, table.name),
    );
    const dropKey = (key: (typeof keys)[number]): void => {
      context.catalog.require('ALTER', database.name, key.table);
      editorOf(database).dropForeignKey(key.table, key.name);
    };
    for (const key of keys.filter(({ table: child }) => going.includes(child))) dropKey(key);
    const held = keys
      .filter(({ table: child }) => !going.includes(child))
      .map((key) => ({ title: `constraint ${key.name} on table ${key.table}`, drop: () => dropKey(key) }));
    dropDependents(`table ${table.name}`, [...viewsReading(table.name, [], database, env), ...held], cascades, env);
    for (const { name: column } of partsOf('default', table.name, database, context)) {
      for (const owned of objectsNamed('sequence', `${table.name}_${column}_seq`, context, database))
        dropStored(owned, database, env);
    }
    for (const part of TABLE_PARTS.flatMap((kind) => partsOf(kind, table.name, database, context)))
      dropRoutine(database, part);
  }
  yield* engineDdl({ kind: 'dropTable', tables: [name], temporary, ifExists: false }, env);
  return true;
}

function dropRoutines(
  { type, cascades }: Drop,
  { name: { name }, parameters }: Drop['targets'][number],
  env: Environment,
): boolean {
  const { context } = env;
  const database = context.catalog.database();
  const signature = parameters && signatureOf(parameters, env);
  const kinds = type === 'routine' ? (['function', 'procedure'] as const) : [type as 'function' | 'procedure'];
  const [found, other] = kinds
    .flatMap((kind) => objectsNamed(kind, name, context))
    .filter((object) => signature === undefined || object.signature === signature);
  if (other)
    fail('42725', `${type} name "${name}" is not unique`, {
      hint: `Specify the argument list to select the ${type} unambiguously.`,
    });
  if (!found) return false;
  context.catalog.require('ALTER ROUTINE', database.name, name);
  const triggers = objectsOf('trigger', context).filter(
    (trigger) => found.signature === '' && sameName(definitionOf(trigger).function, name),
  );
  const dropTrigger = (trigger: Stored<'trigger'>): void => {
    context.catalog.require('TRIGGER', database.name, trigger.signature);
    dropRoutine(database, trigger);
  };
  dropDependents(
    `function ${name}()`,
    triggers.map((trigger) => ({
      title: `trigger ${trigger.name} on table ${trigger.signature}`,
      drop: () => dropTrigger(trigger),
    })),
    cascades,
    env,
  );
  dropRoutine(database, found);
  return true;
}

/** Tables that have columns of a type, each with those columns. */
export function columnsOfType(name: string, database: Database) {
  return database
    .tableNames()
    .flatMap((table) =>
      (database.table(table)?.schema.columns ?? [])
        .filter(({ type }) => type.declared?.startsWith('postgres {') && typeOf(type).name.replace('[]', '') === name)
        .map((column) => ({ table, column })),
    );
}

function dropType(object: Stored<'type'>, cascades: boolean, database: Database, env: Environment): void {
  const { name } = object;
  const columns = columnsOfType(name, database).map(({ table, column }) => ({
    title: `column ${column.name} of table ${table}`,
    drop: () => refuse('dropping a type with its columns', 'Drop the columns first.'),
  }));
  const routines = [...objectsOf('function', env.context), ...objectsOf('procedure', env.context)].filter((routine) => {
    const { parameters, returns } = definitionOf(routine);
    return [...parameters.map(({ type }) => type), returns].some((type) => type?.name === name);
  });
  const dropUser = (routine: (typeof routines)[number]): void => {
    env.context.catalog.require('ALTER ROUTINE', database.name, routine.name);
    dropRoutine(database, routine);
  };
  dropDependents(
    `type ${name}`,
    [
      ...columns,
      ...routines.map((routine) => ({
        title: `function ${routine.name}(${routine.signature})`,
        drop: () => dropUser(routine),
      })),
    ],
    cascades,
    env,
  );
}

/** Gives whether it was there. */
function* dropOne(statement: Drop, target: Drop['targets'][number], env: Environment): Work<boolean> {
  const { type, cascades } = statement;
  const { context } = env;
  const { name } = target.name;
  const going = statement.targets.map((each) => each.name.name);
  if (type === 'table') return yield* dropTable(target.name, going, cascades, env);
  if (type === 'function' || type === 'procedure' || type === 'routine') return dropRoutines(statement, target, env);
  const database = context.catalog.database(target.name.database);
  if (type === 'index') {
    const table = tableWithIndex(name, env);
    if (table !== undefined)
      yield* engineDdl(
        { kind: 'alterTable', table: { name: table }, actions: [{ kind: 'dropConstraint', type: 'index', name }] },
        env,
      );
    return table !== undefined;
  }
  if (type === 'trigger') {
    const table = target.table as ObjectName;
    if (!statement.ifExists) context.catalog.table(table);
    context.catalog.require('TRIGGER', database.name, table.name);
    const trigger = partsOf('trigger', table.name, database, context).find((part) => sameName(part.name, name));
    if (trigger) dropRoutine(database, trigger);
    return trigger !== undefined;
  }
  const [object] = objectsNamed(type === 'domain' ? 'type' : type, name, context, database);
  if (!object && type === 'view') {
    if (context.catalog.findTable(target.name))
      fail('42809', `"${name}" is not a view`, { hint: 'Use DROP TABLE to remove a table.' });
    if (!context.catalog.findObject('view', target.name)) return false;
    yield* engineDdl({ kind: 'dropView', views: [target.name], ifExists: false }, env);
    return true;
  }
  if (!object) return false;
  if (type === 'view') dropDependents(`view ${name}`, viewsReading(name, going, database, env), cascades, env);
  if (object.kind === 'type') dropType(object as Stored<'type'>, cascades, database, env);
  dropStored(object, database, env);
  return true;
}

const MISSING_STATES: Partial<Record<Drop['type'], string>> = {
  table: '42P01',
  view: '42P01',
  sequence: '42P01',
  function: '42883',
  procedure: '42883',
  routine: '42883',
};

export function* drop(statement: Drop, env: Environment): Work {
  const { type } = statement;
  for (const target of statement.targets) {
    if (yield* dropOne(statement, target, env)) continue;
    const { name, parameters, table } = target;
    const title =
      MISSING_STATES[type] === '42883'
        ? `${name.name}(${parameters?.map((parameter) => parameter.type.name).join() ?? ''})`
        : `"${name.name}"`;
    const message = `${type === 'domain' ? 'type' : type} ${title}${table ? ` for relation "${table.name}"` : ''} does not exist`;
    if (!statement.ifExists) fail(MISSING_STATES[type] ?? '42704', message);
    env.session.notify('notice', `${message}, skipping`);
  }
}

export function* truncate(names: readonly ObjectName[], restarts: boolean, cascades: boolean, env: Environment): Work {
  const { context, session } = env;
  const targets = names.map((name) => context.catalog.table(name));
  for (const { database, table } of targets) {
    for (const key of database.foreignKeys?.() ?? []) {
      if (!sameName(key.parentTable, table.name) || targets.some((target) => sameName(target.table.name, key.table)))
        continue;
      if (!cascades)
        fail('0A000', 'cannot truncate a table referenced in a foreign key constraint', {
          detail: `Table "${key.table}" references "${table.name}".`,
          hint: 'Truncate it at the same time, or use TRUNCATE ... CASCADE.',
        });
      session.notify('notice', `truncate cascades to table "${key.table}"`);
      targets.push(context.catalog.table({ database: database.name, name: key.table }));
    }
  }
  for (const { database, table, temporary } of targets)
    if (!temporary) context.catalog.require('DROP', database.name, table.name);
  const triggers = targets.map((target) => env.runtime.triggers(target, 'truncate', context));
  for (const { start } of triggers) if (start) yield* start();
  for (const { database, table } of targets) {
    const next = table.schema.columns.some(({ autoIncrement }) => autoIncrement)
      ? table.nextAutoIncrement?.()
      : undefined;
    editorOf(database).truncateTable(table.name);
    if (!restarts && next !== undefined && next > 1)
      database.table(table.name)?.openWriter?.().passAutoIncrement(subtractIntegers(next, 1));
  }
  for (const { finish } of triggers) if (finish) yield* finish();
}
