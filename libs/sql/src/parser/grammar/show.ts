import { unsupported } from '../../errors.ts';
import type { ObjectName, Show, ShowFilter, ShowSubject } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { account } from './accounts.ts';
import { acceptAsOf, acceptLimit, acceptScope } from './clauses.ts';
import { acceptCharsetKeyword } from './types.ts';

export function show(parser: Parser): Show {
  return { kind: 'show', subject: subject(parser), filter: acceptFilter(parser) };
}

export function describe(parser: Parser): Show {
  const subject = { kind: 'columns', table: parser.objectName(), full: false, asOf: acceptAsOf(parser) } as const;
  return { kind: 'show', subject, filter: parser.atEnd() ? undefined : { like: parser.nameOrString('a column name') } };
}

function acceptFilter(parser: Parser): ShowFilter | undefined {
  if (parser.accept('like')) return { like: parser.string() };
  return parser.accept('where') ? { where: parser.expression() } : undefined;
}

function acceptDatabase(parser: Parser): string | undefined {
  return parser.acceptAny('from', 'in') ? parser.name('a database name') : undefined;
}

function tableOf(parser: Parser): ObjectName {
  parser.expectAny('from', 'in');
  const table = parser.objectName();
  return { name: table.name, database: acceptDatabase(parser) ?? table.database };
}

function subject(parser: Parser): ShowSubject {
  parser.acceptAny('extended', 'storage');
  const full = parser.accept('full');
  const scope = acceptScope(parser) === 'global' ? 'global' : 'session';
  if (acceptCharsetKeyword(parser)) return { kind: 'charsets' };
  const countOnly = parser.acceptAll('count', '(', '*', ')');
  if (parser.token.type !== 'word') throw parser.expected('what to show');
  const word = parser.advance().key;
  switch (word) {
    case 'databases':
    case 'schemas':
      return { kind: 'databases' };
    case 'collation':
      return { kind: 'collations' };
    case 'engines':
    case 'plugins':
    case 'privileges':
      return { kind: word };
    case 'tables':
      return { kind: 'tables', full, database: acceptDatabase(parser), asOf: acceptAsOf(parser) };
    case 'table':
      parser.expect('status');
      return { kind: 'tableStatus', database: acceptDatabase(parser) };
    case 'triggers':
    case 'events':
      return { kind: word, database: acceptDatabase(parser) };
    case 'columns':
    case 'fields':
      return { kind: 'columns', full, table: tableOf(parser), asOf: acceptAsOf(parser) };
    case 'index':
    case 'indexes':
    case 'keys':
      return { kind: 'indexes', table: tableOf(parser) };
    case 'create':
      return creation(parser);
    case 'procedure':
    case 'function':
      parser.refuse('code', `SHOW ${word.toUpperCase()} CODE`);
      parser.expect('status');
      return { kind: 'routineStatus', type: word };
    case 'variables':
    case 'status':
      return { kind: word, scope };
    case 'warnings':
    case 'errors':
      return { kind: 'warnings', errorsOnly: word === 'errors', countOnly, limit: acceptLimit(parser) };
    case 'processlist':
      return { kind: word, full };
    case 'grants':
      return { kind: word, account: parser.accept('for') ? account(parser) : 'current' };
    case 'master':
    case 'slave':
    case 'replica':
      parser.refuse('hosts', 'replication');
      parser.expect('status');
      return { kind: 'replication' };
    default:
      throw unsupported(`SHOW ${word.toUpperCase()}`);
  }
}

function creation(parser: Parser): ShowSubject {
  const type = parser.expectAny(
    'table',
    'view',
    'database',
    'schema',
    'trigger',
    'event',
    'procedure',
    'function',
    'user',
  );
  switch (type) {
    case 'table':
      return { kind: 'createTable', table: parser.objectName(), asOf: acceptAsOf(parser) };
    case 'database':
    case 'schema':
      return { kind: 'createDatabase', ifNotExists: parser.ifNotExists(), name: parser.name('a database name') };
    case 'user':
      return { kind: 'createUser', account: account(parser) };
    default:
      return { kind: 'createObject', type, name: parser.objectName('a name') };
  }
}
