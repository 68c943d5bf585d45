// Creating the objects that are stored as their text.
import type { Work } from '@rowhouse/sql';
import { compileQuery } from '@rowhouse/sql/binding';
import { sameName } from '@rowhouse/sql/extension';
import { toInteger } from '@rowhouse/values';
import type { Environment } from '../binding/environment.ts';
import { definitionOf, objectsNamed, partsOf, storeObject } from '../catalog/objects.ts';
import { type Routine, resolveRoutine, routinesNamed } from '../catalog/routines.ts';
import { findCounter, limitsOf, sequenceText, storeState } from '../catalog/sequences.ts';
import { userType } from '../catalog/user-types.ts';
import { fail, refuse } from '../errors.ts';
import {
  type CreateRoutine,
  type CreateTrigger,
  type CreateType,
  type CreateView,
  type Definition,
  type SequenceDefinition,
  selectOf,
} from '../syntax/ast.ts';
import { quoteIdentifier, quoteLiteral } from '../syntax/names.ts';
import { arrayOf, enumOf, isBaseKind } from '../types/types.ts';
import { redefineColumn, retyped } from './alter-table.ts';
import { claimName, engineDdl } from './create-table.ts';
import { columnsOfType } from './drop.ts';

function checkParameters({ parameters, definition }: Routine): void {
  const inputs = parameters.filter(({ mode }) => mode !== 'out' && mode !== 'column');
  const names = parameters.flatMap(({ name }) => name ?? []);
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated && (definition.language === 'plpgsql' || inputs.filter(({ name }) => name === repeated).length > 1))
    fail('42P13', `parameter name "${repeated}" used more than once`);
  if (inputs.some((input, at) => input.default === undefined && inputs[at - 1]?.default))
    fail('42P13', 'input parameters after one with a default value must also have defaults');
  if (inputs.some(({ mode, type }, at) => mode === 'variadic' && (type.kind !== 'array' || at < inputs.length - 1)))
    fail('42P13', 'VARIADIC parameter must be an array, and the last input parameter');
}

export function createRoutine(definition: CreateRoutine, text: string, env: Environment): void {
  const { type, name, replaces } = definition;
  const { catalog } = env.context;
  const database = catalog.database();
  catalog.require('CREATE ROUTINE', database.name);
  const routine = resolveRoutine(definition, env);
  checkParameters(routine);
  if (routine.returns.kind === 'trigger' && (routine.parameters.length > 0 || definition.language === 'sql'))
    fail('42P13', 'trigger functions must be in plpgsql, and cannot have declared arguments');
  const [old] = (['function', 'procedure'] as const)
    .flatMap((kind) => objectsNamed(kind, name, env.context))
    .filter(({ signature }) => signature === routine.signature);
  if (old) {
    if (!replaces) fail('42723', `function "${name}" already exists with same argument types`);
    if (old.kind !== type) fail('42809', 'cannot change routine kind');
    catalog.require('ALTER ROUTINE', database.name, name);
    const before = resolveRoutine(definitionOf(old), env);
    const shape = ({ returns, definition }: Routine): string =>
      `${returns.sql.declared ?? returns.name} ${definition.returnsSet}`;
    if (shape(before) !== shape(routine))
      fail('42P13', 'cannot change return type of existing function', {
        hint: `Use DROP ${type.toUpperCase()} ${name}(${routine.signature}) first.`,
      });
  }
  // It is stored first, since a body in SQL may call it.
  storeObject(database, type, name, routine.signature, text);
  if (env.session.settings.get('check_function_bodies') === 'on') env.runtime.validate(routine, env.context);
}

export function createTrigger(trigger: CreateTrigger, text: string, env: Environment): void {
  const { context } = env;
  const { database, table, temporary } = context.catalog.table(trigger.table);
  if (temporary) refuse('triggers on temporary tables');
  context.catalog.require('TRIGGER', database.name, table.name);
  const called =
    routinesNamed('function', trigger.function, env).find(({ inputs }) => inputs.length === 0) ??
    fail('42883', `function ${trigger.function}() does not exist`);
  if (called.returns.kind !== 'trigger') fail('42P17', `function ${trigger.function} must return type trigger`);
  context.catalog.require('EXECUTE', database.name, trigger.function);
  if (
    !trigger.replaces &&
    partsOf('trigger', table.name, database, context).some(({ name }) => sameName(name, trigger.name))
  ) {
    fail('42710', `trigger "${trigger.name}" for relation "${table.name}" already exists`);
  }
  const missing = trigger.columns?.find((name) => !table.schema.columns.some((column) => sameName(column.name, name)));
  if (missing) fail('42703', `column "${missing}" of relation "${table.name}" does not exist`);
  storeObject(database, 'trigger', trigger.name, table.name, text);
  // Compiling them checks WHEN.
  for (const event of trigger.events) env.runtime.triggers({ database, table, temporary }, event, context);
}

export function createType(definition: CreateType, text: string, env: Environment): void {
  const { name, shape } = definition;
  const database = env.context.catalog.database();
  env.context.catalog.require('CREATE', database.name, name);
  if (isBaseKind(name) || database.table(name) || objectsNamed('type', name, env.context).length > 0)
    fail('42710', `type "${name}" already exists`);
  if (shape.is === 'enum' && new Set(shape.members).size < shape.members.length)
    fail('23505', `enum "${name}" has a label twice`);
  userType(definition, env);
  storeObject(database, 'type', name, '', text);
}

export function* addMember(
  { type: name, member, ifNotExists, place }: Definition & { kind: 'addMember' },
  env: Environment,
): Work {
  const { context, session } = env;
  const database = context.catalog.database();
  context.catalog.require('ALTER', database.name, name);
  const { shape } =
    objectsNamed('type', name, context).map(definitionOf)[0] ?? fail('42704', `type "${name}" does not exist`);
  if (shape.is !== 'enum') fail('42809', `${name} is not an enum`);
  if (shape.members.includes(member)) {
    if (!ifNotExists) fail('42710', `enum label "${member}" already exists`);
    return session.notify('notice', `enum label "${member}" already exists, skipping`, '42710');
  }
  if (place && !shape.members.includes(place.other)) fail('22023', `"${place.other}" is not an existing enum label`);
  const at = place ? shape.members.indexOf(place.other) + Number(!place.before) : shape.members.length;
  const type = enumOf(name, shape.members.toSpliced(at, 0, member));
  storeObject(
    database,
    'type',
    name,
    '',
    `CREATE TYPE ${quoteIdentifier(name)} AS ENUM (${type.members.map(quoteLiteral).join(', ')})`,
  );
  for (const {
    table,
    column: { name: columnName },
  } of columnsOfType(name, database)) {
    context.catalog.require('ALTER', database.name, table);
    const found = context.catalog.table({ name: table });
    const position = found.table.schema.columns.findIndex((column) => column.name === columnName);
    const column = found.table.schema.columns[position];
    // A column holds positions, and an array holds labels.
    const shifts = column.type.kind === 'enum' && at < shape.members.length;
    const sql = column.type.kind === 'enum' ? type.sql : arrayOf(type).sql;
    yield* redefineColumn(
      found,
      column,
      retyped(column, sql),
      shifts ? (row) => (Number(row[position]) > at ? Number(row[position]) + 1 : row[position]) : undefined,
    );
  }
}

export function createView({ name, replaces, columns, query }: CreateView, text: string, env: Environment): void {
  const { context, runtime } = env;
  const database = context.catalog.database();
  context.catalog.require('CREATE VIEW', database.name, name);
  if (replaces && objectsNamed('view', name, context).length > 0) context.catalog.require('DROP', database.name, name);
  else claimName({ name }, false, env);
  if (env.facts?.writes.length || env.facts?.parameterCount)
    fail('0A000', 'a view can neither write nor take parameters');
  const names = compileQuery(query, runtime.environment(context)).columns.map(
    (column, at) => columns?.[at] ?? column.name,
  );
  const repeated = names.find((column, at) => names.indexOf(column) !== at);
  if (repeated) fail('42701', `column "${repeated}" specified more than once`);
  storeObject(database, 'view', name, '', text);
  // Reading it shows whether a replacement made it depend on itself.
  compileQuery(selectOf([{ kind: 'star' }], { kind: 'table', name }), runtime.environment(context));
}

export function* defineSequence({ name, creates, tolerant, options }: SequenceDefinition, env: Environment): Work {
  const { context } = env;
  const database = context.catalog.database();
  context.catalog.require(creates ? 'CREATE' : 'ALTER', database.name, name);
  if (creates && !claimName({ name }, tolerant, env)) return;
  const old = objectsNamed('sequence', name, context).map(definitionOf)[0]?.options;
  const counted = creates || old ? undefined : findCounter(name, database);
  if (counted) {
    if ((options.increment ?? 1n) !== 1n) refuse("changing the increment of a serial column's sequence");
    const autoIncrement = options.restart === 'start' ? 1n : options.restart;
    return yield* engineDdl(
      {
        kind: 'alterTable',
        table: { name: counted.name },
        actions: [{ kind: 'setOptions', options: { autoIncrement } }],
      },
      env,
    );
  }
  if (!creates && !old)
    return tolerant
      ? env.session.notify('notice', `relation "${name}" does not exist, skipping`)
      : fail('42P01', `relation "${name}" does not exist`);
  const limits = limitsOf({ ...old, ...options });
  storeObject(database, 'sequence', name, '', sequenceText(name, limits));
  const { restart = creates ? 'start' : undefined } = options;
  if (restart !== undefined)
    storeState(database, name, [name, toInteger(restart === 'start' ? limits.start : restart), 0], context);
}
