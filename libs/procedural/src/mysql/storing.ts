import {
  type ColumnReference,
  columnPosition,
  type Database,
  type ObjectName,
  resolveType,
  SqlError,
  type StatementContext,
  type StoredObjectKind,
  type TableSchema,
} from '@rowhouse/sql';
import { checkName, editorOf, orderedTriggers, sameName } from '@rowhouse/sql/extension';
import { type Drop, parseStored, type Routine, type RoutineChange, type Trigger } from './definitions.ts';

export function missingRoutine(type: string, database: string, name: string): SqlError {
  return new SqlError(1305, `${type.toUpperCase()} ${database}.${name} does not exist`);
}

export function unknownEvent(name: string): SqlError {
  return new SqlError(1539, `Unknown event '${name}'`);
}

/** Under IF [NOT] EXISTS, the error is only a note. */
export function refuse(error: SqlError, tolerated: boolean, context: StatementContext): void {
  if (!tolerated) throw error;
  context.warn(error.code, error.message, 'Note');
}

export function store(
  database: Database,
  kind: StoredObjectKind,
  name: string,
  definition: string,
  context: StatementContext,
  sqlMode = context.sqlMode,
): void {
  // Triggers fire in order of their times, which Dolt keeps in whole seconds.
  const latest =
    kind === 'trigger' ? Math.max(0, ...orderedTriggers(database).map(({ trigger }) => trigger.createdAt)) : 0;
  const createdAt = Math.max(Math.floor(Date.now() / 1000) * 1000, latest + 1000);
  editorOf(database).putObject({ kind, name, definition, sqlMode, createdAt });
}

export function createRoutine({ head, text }: Routine, context: StatementContext): void {
  const { type, name, parameters, returns } = head;
  const database = context.catalog.database(name.database);
  context.catalog.require('CREATE ROUTINE', database.name);
  checkName(type, name.name);
  for (const parameter of parameters) resolveType(parameter.type, undefined, parameter.name);
  if (returns) resolveType(returns, undefined, name.name);
  const native = type === 'procedure' && context.source.procedure?.(name.name.toLowerCase());
  if (native || context.catalog.findObject(type, name)) {
    refuse(new SqlError(1304, `${type.toUpperCase()} ${name.name} already exists`), head.ifNotExists, context);
  } else store(database, type, name.name, text, context);
}

/** Later characteristics override earlier ones, so the new ones are put last before the body. */
export function alterRoutine({ type, name, text }: RoutineChange, context: StatementContext): void {
  const database = context.catalog.database(name.database);
  context.catalog.require('ALTER ROUTINE', database.name, name.name);
  const object = context.catalog.findObject(type, name);
  if (!object) throw missingRoutine(type, database.name, name.name);
  const { bodyStart } = parseStored<Routine>(object).head;
  const definition = `${object.definition.slice(0, bodyStart)}${text} ${object.definition.slice(bodyStart)}`;
  editorOf(database).putObject({ ...object, definition });
}

function* rowReferences(node: unknown): Generator<ColumnReference> {
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return;
  const column = node as ColumnReference;
  if (column.kind === 'column' && /^(new|old)$/i.test(column.table ?? '')) yield column;
  for (const child of node instanceof Map ? node.values() : Object.values(node)) yield* rowReferences(child);
}

function checkRowReferences({ head, program, assignedColumns }: Trigger, schema: TableSchema): void {
  for (const column of rowReferences(program.operations.map(({ instruction }) => instruction))) {
    const side = column.table?.toUpperCase();
    if (head.event === (side === 'OLD' ? 'insert' : 'delete')) {
      throw new SqlError(1363, `There is no ${side} row in on ${head.event.toUpperCase()} trigger`);
    }
    if (assignedColumns.includes(column) && (side === 'OLD' || head.timing === 'after')) {
      throw new SqlError(1362, `Updating of ${side} row is not allowed in ${side === 'NEW' ? 'after ' : ''}trigger`);
    }
    if (columnPosition(schema, column.name) < 0)
      throw new SqlError(1054, `Unknown column '${column.name}' in '${side}'`);
  }
}

export function createTrigger(trigger: Trigger, context: StatementContext): void {
  const { catalog } = context;
  const { name, table, order, timing, event, ifNotExists } = trigger.head;
  const database = catalog.database(name.database ?? table.database);
  if (!sameName(table.database ?? database.name, database.name)) throw new SqlError(1435, 'Trigger in wrong schema');
  catalog.require('TRIGGER', database.name, table.name);
  checkName('trigger', name.name);
  const inDatabase = (object: ObjectName): ObjectName => ({ database: database.name, name: object.name });
  if (catalog.findObject('view', inDatabase(table)))
    throw new SqlError(1347, `'${database.name}.${table.name}' is not BASE TABLE`);
  const target = catalog.table(inDatabase(table));
  if (target.temporary) throw new SqlError(1361, `Trigger's '${table.name}' is view or temporary table`);
  checkRowReferences(trigger, target.table.schema);
  const siblings = orderedTriggers(database).filter(
    ({ head }) => sameName(head.table.name, table.name) && head.timing === timing && head.event === event,
  );
  if (order && !siblings.some((sibling) => sameName(sibling.trigger.name, order.other))) {
    throw new SqlError(
      3011,
      `Referenced trigger '${order.other}' for the given action time and event type does not exist.`,
    );
  }
  if (catalog.findObject('trigger', inDatabase(name)))
    refuse(new SqlError(1359, 'Trigger already exists'), ifNotExists, context);
  else store(database, 'trigger', name.name, trigger.text, context);
}

export function dropProgram({ type, name, ifExists }: Drop, context: StatementContext): void {
  const { catalog } = context;
  const database = catalog.database(name.database);
  const object = catalog.findObject(type, name);
  if (type === 'trigger') {
    catalog.require(
      'TRIGGER',
      database.name,
      orderedTriggers(database).find(({ trigger }) => sameName(trigger.name, name.name))?.head.table.name,
    );
  } else catalog.require(type === 'event' ? 'EVENT' : 'ALTER ROUTINE', database.name, name.name);
  if (object && type === 'trigger') dropTrigger(database, object.name);
  else if (object) editorOf(database).dropObject(type, object.name);
  else if (type === 'trigger') refuse(new SqlError(1360, 'Trigger does not exist'), ifExists, context);
  else if (type === 'event') refuse(unknownEvent(name.name), ifExists, context);
  else refuse(missingRoutine(type, database.name, name.name), ifExists, context);
}

/** If other triggers are placed by its name, all are stored anew with times that alone give the same order. */
function dropTrigger(database: Database, name: string): void {
  const editor = editorOf(database);
  const others = orderedTriggers(database).filter(({ trigger }) => trigger.name !== name);
  editor.dropObject('trigger', name);
  const follower = others.find(({ head }) => head.order && sameName(head.order.other, name));
  if (!follower) return;
  const siblings = others.filter(({ head }) => sameName(head.table.name, follower.head.table.name));
  siblings.forEach(({ trigger, head }, at) => {
    const definition =
      trigger.definition.slice(0, head.order?.start ?? head.bodyStart) + trigger.definition.slice(head.bodyStart);
    editor.putObject({ ...trigger, definition, createdAt: siblings[0].trigger.createdAt + at * 1000 });
  });
}
