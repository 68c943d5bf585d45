import { collationOf } from '@rowhouse/values';
import { hasView, wrongObject } from '../ddl/editing.ts';
import { viewDefinition } from '../ddl/views.ts';
import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import { COLUMNS, columnFacts, viewSchema } from '../information-schema/columns.ts';
import { indexFacts, STATISTICS } from '../information-schema/constraints.ts';
import { EVENTS, objectFacts, ROUTINES, TRIGGERS } from '../information-schema/programs.ts';
import { isInFocus } from '../information-schema/survey.ts';
import { TABLES } from '../information-schema/tables.ts';
import { type Expression, type ObjectName, quoteName, type ShowSubject } from '../parser/index.ts';
import { parseView } from '../parser/parse.ts';
import type { TypedValue } from '../source/index.ts';
import { printStoredTable } from './create-table.ts';
import { excerpt, NAME, type Report, record, report } from './report.ts';

type Subject<Kind> = ShowSubject & { readonly kind: Kind };

const CLIENT_HEADINGS = 'character_set_client, collation_connection, Database Collation';

function revisionOf(asOf: Expression | undefined, context: StatementContext): TypedValue | undefined {
  const compiled = asOf && compileExpression(asOf, [], environmentOf(context));
  return compiled && { value: compiled.evaluate([]), type: compiled.type };
}

/** Any privilege on a table lets its user see how it is made. */
function requireSight(name: ObjectName, context: StatementContext): string {
  const database = context.catalog.database(name.database).name;
  const hidden = context.access?.sees(database, name.name) === false && !context.catalog.findTable(name)?.temporary;
  if (hidden) context.catalog.require('SELECT', database, name.name);
  return database;
}

export function showTables(subject: Subject<'tables'>, context: StatementContext): Report {
  const current = context.catalog.database(subject.database);
  const revision = revisionOf(subject.asOf, context);
  const database = revision ? current.asOf?.(revision) : current;
  if (!database) throw unsupported(`AS OF in the database ${current.name}`);
  const tableType = context.catalog.isSystemDatabase(current.name) ? 'SYSTEM VIEW' : 'BASE TABLE';
  const rows = [
    ...database.tableNames().map((name) => [name, tableType]),
    ...(database.objects?.('view') ?? []).map(({ name }) => [name, 'VIEW']),
  ]
    .filter(([name]) => isInFocus({ context }, current, name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const headings = { [`Tables_in_${current.name}`]: NAME, ...(subject.full && { Table_type: NAME }) };
  return report(headings, subject.full ? rows : rows.map(([name]) => [name]));
}

export function showColumns({ table, full, asOf }: Subject<'columns'>, context: StatementContext): Report {
  const database = requireSight(table, context);
  const revision = revisionOf(asOf, context);
  const schema = context.catalog.findTable(table, revision)?.table.schema ?? viewSchema(database, table.name, context);
  const headings = `Field=COLUMN_NAME, Type=COLUMN_TYPE, ${full ? 'Collation=COLLATION_NAME,' : ''} Null=IS_NULLABLE, Key=COLUMN_KEY,
    Default=COLUMN_DEFAULT, Extra ${full ? ', Privileges, Comment=COLUMN_COMMENT' : ''}`;
  return excerpt(COLUMNS, headings, columnFacts(database, table.name, schema));
}

export function showIndexes({ table: name }: Subject<'indexes'>, context: StatementContext): Report {
  requireSight(name, context);
  const found = context.catalog.findObject('view', name)
    ? context.catalog.findTable(name)
    : context.catalog.table(name);
  const headings = `Table=TABLE_NAME, Non_unique, Key_name=INDEX_NAME, Seq_in_index, Column_name, Collation, Cardinality, Sub_part,
    Packed, Null=NULLABLE, Index_type, Comment, Index_comment, Visible=IS_VISIBLE, Expression`;
  return excerpt(STATISTICS, headings, found ? indexFacts(found.database, found.table) : []);
}

export function showContents(
  subject: Subject<'tableStatus' | 'triggers' | 'events'>,
  context: StatementContext,
): Report {
  const focus = { context, database: context.catalog.database(subject.database) };
  switch (subject.kind) {
    case 'tableStatus': {
      const headings = `Name=TABLE_NAME, Engine, Version, Row_format, Rows=TABLE_ROWS, Avg_row_length, Data_length, Max_data_length,
        Index_length, Data_free, Auto_increment, Create_time, Update_time, Check_time, Collation=TABLE_COLLATION, Checksum,
        Create_options, Comment=TABLE_COMMENT`;
      return excerpt(TABLES, headings, TABLES.rows(focus));
    }
    case 'triggers': {
      const headings = `Trigger=TRIGGER_NAME, Event=EVENT_MANIPULATION, Table=EVENT_OBJECT_TABLE, Statement=ACTION_STATEMENT,
        Timing=ACTION_TIMING, Created, sql_mode, Definer, ${CLIENT_HEADINGS}`;
      return { ...excerpt(TRIGGERS, headings, TRIGGERS.rows(focus)), likeColumn: 'Table' };
    }
    case 'events': {
      const headings = `Db=EVENT_SCHEMA, Name=EVENT_NAME, Definer, Time zone, Type=EVENT_TYPE, Execute at, Interval value,
        Interval field, Starts, Ends, Status, Originator, ${CLIENT_HEADINGS}`;
      return { ...excerpt(EVENTS, headings, EVENTS.rows(focus)), likeColumn: 'Name' };
    }
  }
}

export function showRoutines({ type }: Subject<'routineStatus'>, context: StatementContext): Report {
  const headings = `Db=ROUTINE_SCHEMA, Name=ROUTINE_NAME, Type=ROUTINE_TYPE, Definer, Modified=LAST_ALTERED, Created, Security_type,
    Comment=ROUTINE_COMMENT, ${CLIENT_HEADINGS}`;
  const rows = [...ROUTINES.rows({ context })].filter((routine) => routine.ROUTINE_TYPE === type.toUpperCase());
  return { ...excerpt(ROUTINES, headings, rows), likeColumn: 'Name' };
}

export function showCreateDatabase(
  { name, ifNotExists }: Subject<'createDatabase'>,
  context: StatementContext,
): Report {
  const database = context.catalog.database(name);
  const collation = collationOf(database.collation());
  const head = `CREATE DATABASE ${ifNotExists ? '/*!32312 IF NOT EXISTS*/ ' : ''}${quoteName(database.name)}`;
  return record({
    Database: database.name,
    'Create Database': `${head} /*!40100 DEFAULT CHARACTER SET ${collation.charset} COLLATE ${collation.name} */`,
  });
}

export function showCreateTable({ table: name, asOf }: Subject<'createTable'>, context: StatementContext): Report {
  requireSight(name, context);
  const revision = revisionOf(asOf, context);
  const found = context.catalog.findTable(name, revision);
  if (!found) return showCreateView(name, revision, context);
  return record({
    Table: found.table.name,
    'Create Table': printStoredTable(found.database, found.table, found.temporary),
  });
}

function showCreateView(name: ObjectName, revision: TypedValue | undefined, context: StatementContext): Report {
  const view = context.catalog.findObject('view', name, revision);
  if (!view) throw context.catalog.noSuchTable(name);
  return record({
    View: view.name,
    'Create View': viewDefinition(view.name, parseView(view)),
    character_set_client: 'utf8mb4',
    collation_connection: context.collation,
  });
}

const OBJECT_HEADINGS = {
  procedure: 'Procedure=NAME, sql_mode, Create Procedure=TEXT',
  function: 'Function=NAME, sql_mode, Create Function=TEXT',
  trigger: 'Trigger=NAME, sql_mode, SQL Original Statement=TEXT',
  event: 'Event=NAME, sql_mode, time_zone, Create Event=TEXT',
} as const;

export function showCreateObject({ type, name }: Subject<'createObject'>, context: StatementContext): Report {
  const database = context.catalog.database(name.database);
  if (type === 'view') {
    requireSight(name, context);
    if (!hasView(database, name.name) && database.table(name.name)) throw wrongObject(database, name.name, 'VIEW');
    return showCreateView(name, undefined, context);
  }
  const object = context.catalog.findObject(type, name);
  if (!object) {
    if (type === 'trigger') throw new SqlError(1360, 'Trigger does not exist');
    throw type === 'event'
      ? new SqlError(1539, `Unknown event '${name.name}'`)
      : new SqlError(1305, `${type.toUpperCase()} ${name.name} does not exist`);
  }
  const facts = {
    ...objectFacts({ context }, database, object),
    NAME: object.name,
    TEXT: object.definition,
    TIME_ZONE: 'SYSTEM',
  };
  const headings = `${OBJECT_HEADINGS[type]}, ${CLIENT_HEADINGS}${type === 'trigger' ? ', Created' : ''}`;
  return excerpt({ columns: 'TEXT:text CREATED:time', rows: () => [] }, headings, [facts]);
}
