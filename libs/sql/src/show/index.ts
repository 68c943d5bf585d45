import { LONGTEXT } from '@rowhouse/values';
import { PRIVILEGES } from '../accounts/account.ts';
import { describeGrants, describeUser } from '../accounts/describe.ts';
import { environmentOf } from '../engine/environment.ts';
import { type Execution, resultSet } from '../engine/execution.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { unsupported } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import { truthTest } from '../expressions/index.ts';
import type { Listing } from '../information-schema/listing.ts';
import { CHARACTER_SETS, COLLATIONS, ENGINES, PLUGINS, PROCESSLIST } from '../information-schema/server.ts';
import type { Expression, Show, ShowFilter, ShowSubject, TableMaintenance } from '../parser/index.ts';
import { excerpt, NAME, type Report, record, report } from './report.ts';
import {
  showColumns,
  showContents,
  showCreateDatabase,
  showCreateObject,
  showCreateTable,
  showIndexes,
  showRoutines,
  showTables,
} from './schema-reports.ts';
import { showStatus, showVariables, showWarnings } from './session-reports.ts';

const SHOWN_STATEMENT_LENGTH = 100;

function reportOn(subject: ShowSubject, context: StatementContext): Report {
  const whole = (listing: Listing, headings: string): Report => excerpt(listing, headings, listing.rows({ context }));
  switch (subject.kind) {
    case 'databases':
      return report(
        { Database: NAME },
        context.catalog.databaseNames().map((name) => [name]),
      );
    case 'tables':
      return showTables(subject, context);
    case 'columns':
      return showColumns(subject, context);
    case 'indexes':
      return showIndexes(subject, context);
    case 'tableStatus':
    case 'triggers':
    case 'events':
      return showContents(subject, context);
    case 'routineStatus':
      return showRoutines(subject, context);
    case 'createDatabase':
      return showCreateDatabase(subject, context);
    case 'createTable':
      return showCreateTable(subject, context);
    case 'createObject':
      return showCreateObject(subject, context);
    case 'variables':
      return showVariables(subject.scope, context);
    case 'status':
      return showStatus(context);
    case 'warnings':
      return showWarnings(subject, context);
    case 'charsets':
      return whole(
        CHARACTER_SETS,
        'Charset=CHARACTER_SET_NAME, Description, Default collation=DEFAULT_COLLATE_NAME, Maxlen',
      );
    case 'collations':
      return whole(
        COLLATIONS,
        'Collation=COLLATION_NAME, Charset=CHARACTER_SET_NAME, Id, Default=IS_DEFAULT, Compiled=IS_COMPILED, Sortlen, Pad_attribute',
      );
    case 'engines':
      return whole(ENGINES, 'Engine, Support, Comment, Transactions, XA, Savepoints');
    case 'plugins':
      return whole(
        PLUGINS,
        'Name=PLUGIN_NAME, Status=PLUGIN_STATUS, Type=PLUGIN_TYPE, Library=PLUGIN_LIBRARY, License=PLUGIN_LICENSE',
      );
    case 'processlist': {
      const list = whole(PROCESSLIST, 'Id, User, Host, db, Command, Time, State, Info');
      if (subject.full) return list;
      return {
        ...list,
        rows: list.rows.map((row) =>
          row.with(-1, (row.at(-1) as string | null)?.slice(0, SHOWN_STATEMENT_LENGTH) ?? null),
        ),
      };
    }
    case 'privileges':
      return report(
        { Privilege: NAME, Context: NAME, Comment: NAME },
        PRIVILEGES.server.map((name) => [name, narrowestLevel(name), '']),
      );
    case 'grants': {
      const { account, lines } = describeGrants(subject.account, context);
      return report(
        { [`Grants for ${account}`]: LONGTEXT },
        lines.map((line) => [line]),
      );
    }
    case 'createUser': {
      const { account, lines } = describeUser(subject.account, context);
      return record({ [`CREATE USER for ${account}`]: lines[0] });
    }
    case 'replication':
      throw unsupported('replication');
  }
}

function narrowestLevel(privilege: string): string {
  if (PRIVILEGES.table.includes(privilege)) return 'Tables';
  return PRIVILEGES.database.includes(privilege) ? 'Databases' : 'Server Admin';
}

function filtered(
  { columns, rows, likeColumn = columns[0].name }: Report,
  filter: ShowFilter,
  context: StatementContext,
): Report['rows'] {
  const condition: Expression =
    'where' in filter
      ? filter.where
      : {
          kind: 'like',
          operand: { kind: 'column', name: likeColumn },
          pattern: { kind: 'string', value: filter.like },
          negated: false,
        };
  const compiled = compileExpression(
    condition,
    columns.map((schema) => ({ schema })),
    environmentOf(context),
    'where clause',
  );
  const holds = truthTest(compiled, context);
  return rows.filter((row) => holds(compiled.evaluate(row)));
}

export function* runShow({ subject, filter }: Show, context: StatementContext): Execution {
  const found = reportOn(subject, context);
  const namesPattern = filter && 'like' in filter && (subject.kind === 'tables' || subject.kind === 'databases');
  const columns = namesPattern
    ? found.columns.with(0, { ...found.columns[0], name: `${found.columns[0].name} (${filter.like})` })
    : found.columns;
  yield* resultSet(columns, [filter ? filtered(found, filter, context) : found.rows]);
}

/** CHECK reads the table through. The others have nothing to do: row counts are always exact, and no file needs compacting. */
export function* runMaintenance({ operation, tables }: TableMaintenance, context: StatementContext): Execution {
  const { columns, rows } = report({ Table: NAME, Op: NAME, Msg_type: NAME, Msg_text: NAME }, []);
  for (const name of tables) {
    const database = context.catalog.databaseName(name.database);
    context.catalog.require('SELECT', database, name.name);
    const say = (type: string, text: string): number => rows.push([`${database}.${name.name}`, operation, type, text]);
    const table = context.catalog.findTable(name)?.table;
    if (!table) say('Error', context.catalog.noSuchTable(name).message);
    else if (operation === 'check') {
      for (const _ of table.prepareScan({ columns: [...table.schema.columns.keys()] })({})) yield [];
    }
    say('status', table ? 'OK' : 'Operation failed');
  }
  yield* resultSet(columns, [rows]);
}
