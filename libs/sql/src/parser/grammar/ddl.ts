import { unsupported } from '../../errors.ts';
import type {
  Account,
  AlterTable,
  CharsetOptions,
  ColumnDefinition,
  ConstraintDefinition,
  CreateTable,
  CreateView,
  Statement,
  TableOptions,
} from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { account, alterUser, createUser, dropUser, renameUser } from './accounts.ts';
import { alterTable } from './alter-table.ts';
import { atQuery } from './clauses.ts';
import {
  acceptCharsetOption,
  acceptIndexMethod,
  acceptTableOption,
  atConstraint,
  columnDefinition,
  constraint,
  indexBody,
  refuseSpecialIndex,
  skipOption,
} from './table-elements.ts';

const OTHER_OBJECTS = [
  'procedure',
  'function',
  'trigger',
  'event',
  'tablespace',
  'server',
  'sequence',
  'logfile',
  'resource',
  'instance',
];

function refuseOtherObjects(parser: Parser, verb: string): void {
  if (parser.atAny(...OTHER_OBJECTS)) throw unsupported(`${verb} ${parser.token.key.toUpperCase()}`);
}

export function create(parser: Parser, start: number): Statement {
  if (parser.acceptAny('database', 'schema')) {
    return {
      kind: 'createDatabase',
      ifNotExists: parser.ifNotExists(),
      name: parser.name('a database name'),
      options: databaseOptions(parser),
    };
  }
  if (parser.acceptAll('temporary', 'table')) return createTable(parser, true);
  if (parser.accept('table')) return createTable(parser, false);
  if (parser.atAny('user', 'role')) return createUser(parser, parser.advance().key === 'role');
  if (parser.acceptAll('spatial', 'reference')) throw unsupported('spatial reference systems');
  parser.refuse('aggregate', 'loadable functions');
  refuseSpecialIndex(parser);
  if (parser.atAny('unique', 'index')) return createIndex(parser);
  if (!parser.acceptAll('or', 'replace')) return view(parser, start, 'refuse');
  if (parser.atAny('table', 'temporary', 'unique', 'index', 'database', 'schema', 'user', 'role', ...OTHER_OBJECTS))
    throw unsupported('CREATE OR REPLACE of anything but a view');
  return view(parser, start, 'replace');
}

export function alter(parser: Parser, start: number): Statement {
  parser.refuse('ignore', 'ALTER IGNORE TABLE');
  if (parser.accept('table') || parser.acceptAll('online', 'table')) return alterTable(parser);
  if (parser.accept('user')) return alterUser(parser);
  if (!parser.acceptAny('database', 'schema')) return view(parser, start, 'require');
  const name = parser.atName() && !parser.atAny('charset', 'encryption') ? parser.name() : undefined;
  return { kind: 'alterDatabase', name, options: databaseOptions(parser) };
}

export function drop(parser: Parser): Statement {
  if (parser.acceptAll('prepare')) return { kind: 'deallocate', name: parser.name() };
  refuseOtherObjects(parser, 'DROP');
  const temporary = parser.accept('temporary');
  const what = temporary
    ? parser.expectAny('table', 'tables')
    : parser.expectAny('table', 'tables', 'view', 'index', 'database', 'schema', 'user', 'role');
  if (what === 'user' || what === 'role') return dropUser(parser, what === 'role');
  const ifExists = parser.ifExists();
  if (what === 'database' || what === 'schema')
    return { kind: 'dropDatabase', ifExists, name: parser.name('a database name') };
  if (what === 'index') {
    const name = parser.name('an index name');
    parser.expect('on');
    const table = parser.objectName();
    skipLockingHints(parser);
    return { kind: 'alterTable', table, actions: [{ kind: 'dropConstraint', type: 'index', name, ifExists }] };
  }
  const names = parser.list(() => parser.objectName());
  parser.acceptAny('restrict', 'cascade');
  return what === 'view'
    ? { kind: 'dropView', views: names, ifExists }
    : { kind: 'dropTable', tables: names, temporary, ifExists };
}

export function rename(parser: Parser): Statement {
  if (parser.expectAny('table', 'tables', 'user') === 'user') return renameUser(parser);
  const ifExists = parser.ifExists();
  const renames = parser.list(() => {
    const from = parser.objectName();
    parser.expect('to');
    return { from, to: parser.objectName() };
  });
  return { kind: 'renameTable', renames, ifExists };
}

function databaseOptions(parser: Parser): CharsetOptions {
  const options: CharsetOptions = {};
  while (acceptCharsetOption(parser, options));
  parser.refuse('read', 'READ ONLY databases');
  return options;
}

function createTable(parser: Parser, temporary: boolean): CreateTable {
  const ifNotExists = parser.ifNotExists();
  const table = parser.objectName();
  const columns: ColumnDefinition[] = [];
  const constraints: ConstraintDefinition[] = [];
  const options: TableOptions = {};
  const head = { kind: 'createTable', table, temporary, ifNotExists, columns, constraints, options } as const;
  if (parser.accept('like')) return { ...head, like: parser.objectName() };
  if (parser.acceptAll('(', 'like')) {
    const like = parser.objectName();
    parser.expect(')');
    return { ...head, like };
  }
  if (parser.at('(') && !['select', 'with', '('].includes(parser.peek().key)) {
    parser.advance();
    do {
      if (atConstraint(parser)) constraints.push(constraint(parser));
      else columns.push(columnDefinition(parser, constraints));
    } while (parser.accept(','));
    parser.expectAny(',', ')');
  }
  while (acceptTableOption(parser, options)) parser.accept(',');
  parser.refuse('partition', 'partitions');
  parser.refuse('start', 'CREATE TABLE ... START TRANSACTION');
  const duplicates = parser.acceptAny('ignore', 'replace');
  const filled = parser.accept('as') || duplicates || atQuery(parser) || parser.at('(');
  return filled ? { ...head, duplicates, query: parser.query() } : head;
}

function skipLockingHints(parser: Parser): void {
  while (parser.atAny('algorithm', 'lock')) skipOption(parser);
}

function driverOptions(parser: Parser): Record<string, string> {
  const option = (): [string, string] => {
    const name = parser.label('an option');
    parser.expect('=');
    return [name, parser.token.type === 'integer' ? parser.digits() : parser.label('a value')];
  };
  return Object.fromEntries(parser.accept('with') ? parser.bracketed(() => parser.list(option)) : []);
}

function createIndex(parser: Parser): AlterTable {
  const type = parser.accept('unique') ? 'unique' : 'plain';
  parser.expect('index');
  const ifNotExists = parser.ifNotExists();
  const name = parser.name('an index name');
  acceptIndexMethod(parser);
  parser.expect('on');
  const table = parser.objectName();
  const id =
    parser.at('using') &&
    !['btree', 'hash'].includes(parser.peek().key) &&
    parser.accept('using') &&
    parser.label('an index driver');
  const body = indexBody(parser);
  const driver = id ? { id, options: driverOptions(parser) } : undefined;
  const index = { kind: 'index', type, name, ifNotExists, driver, ...body } as const;
  skipLockingHints(parser);
  return { kind: 'alterTable', table, actions: [{ kind: 'addConstraint', constraint: index }] };
}

export function acceptDefiner(parser: Parser): Account | undefined {
  if (!parser.accept('definer')) return undefined;
  parser.expect('=');
  return account(parser);
}

function view(parser: Parser, start: number, existing: CreateView['existing']): CreateView {
  if (parser.at('algorithm')) skipOption(parser);
  const definer = acceptDefiner(parser);
  const security = parser.acceptAll('sql', 'security') ? parser.expectAny('definer', 'invoker') : undefined;
  refuseOtherObjects(parser, existing === 'require' ? 'ALTER' : 'CREATE');
  if (!parser.accept('view')) throw parser.expected('TABLE, VIEW, INDEX, DATABASE or another kind of object');
  const keep = parser.ifNotExists();
  const name = parser.objectName('a view name');
  const columns = parser.at('(') ? parser.nameList() : undefined;
  parser.expect('as');
  const queryStart = parser.token.start;
  const query = parser.query();
  const queryText = parser.textFrom(queryStart);
  const checkOption = parser.accept('with') ? (parser.acceptAny('cascaded', 'local') ?? 'cascaded') : undefined;
  if (checkOption) parser.expectAll('check', 'option');
  const text = parser.textFrom(start);
  return {
    kind: 'createView',
    view: name,
    existing: keep ? 'keep' : existing,
    columns,
    query,
    queryText,
    text,
    definer,
    security,
    checkOption,
  };
}
