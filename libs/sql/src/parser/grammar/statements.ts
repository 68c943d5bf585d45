import { unsupported } from '../../errors.ts';
import type { Explain, Statement, TableMaintenance } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { grantOrRevoke } from './accounts.ts';
import { acceptAsOf, atQuery } from './clauses.ts';
import { alter, create, drop, rename } from './ddl.ts';
import { acceptWith, queryStatement } from './queries.ts';
import { endTransaction, flush, lockTables, prepare, set, startTransaction, use } from './session.ts';
import { describe, show } from './show.ts';
import { deleteRows, insert, loadData, update } from './writes.ts';

const REFUSED = new Set([
  'xa',
  'handler',
  'help',
  'install',
  'uninstall',
  'backup',
  'binlog',
  'cache',
  'change',
  'checksum',
  'clone',
  'import',
  'purge',
  'reset',
  'restart',
  'shutdown',
  'stop',
  'signal',
  'resignal',
  'get',
]);

export function statement(parser: Parser): Statement {
  if (parser.atAny('select', '(', 'with', 'table', 'values', 'insert', 'replace', 'update', 'delete'))
    return rowStatement(parser);
  const first = parser.advance();
  const verb = first.key;
  switch (verb) {
    case 'create':
      return create(parser, first.start);
    case 'alter':
      return alter(parser, first.start);
    case 'drop':
      return drop(parser);
    case 'rename':
      return rename(parser);
    case 'truncate':
      parser.accept('table');
      return { kind: 'truncateTable', table: parser.objectName() };
    case 'load':
      return loadData(parser);
    case 'begin':
      parser.refuse('not', 'BEGIN NOT ATOMIC');
      parser.accept('work');
      return { kind: 'begin' };
    case 'start':
      return startTransaction(parser);
    case 'commit':
    case 'rollback':
      return endTransaction(parser, verb);
    case 'savepoint':
      return { kind: 'savepoint', name: parser.name('a savepoint') };
    case 'release':
      parser.expect('savepoint');
      return { kind: 'releaseSavepoint', name: parser.name('a savepoint') };
    case 'lock':
      return lockTables(parser);
    case 'unlock':
      parser.refuse('instance', 'UNLOCK INSTANCE');
      parser.expectAny('tables', 'table');
      return { kind: 'unlockTables' };
    case 'use':
      return use(parser);
    case 'set':
      return set(parser);
    case 'do':
      return { kind: 'do', expressions: parser.expressionList() };
    case 'call': {
      const procedure = parser.objectName('a procedure name');
      const args = parser.at('(') ? parser.arguments() : [];
      return { kind: 'call', procedure, args, asOf: acceptAsOf(parser) };
    }
    case 'prepare':
      return prepare(parser);
    case 'execute':
      if (parser.at('immediate') && !['using', ';'].includes(parser.peek().key) && parser.peek().type !== 'end')
        throw unsupported('EXECUTE IMMEDIATE');
      return { kind: 'execute', name: parser.name(), using: parser.accept('using') ? parser.expressionList() : [] };
    case 'deallocate':
      parser.expect('prepare');
      return { kind: 'deallocate', name: parser.name() };
    case 'kill':
      return { kind: 'kill', target: parser.acceptAny('connection', 'query') ?? 'connection', id: parser.expression() };
    case 'flush':
      return flush(parser);
    case 'show':
      return show(parser);
    case 'explain':
    case 'describe':
    case 'desc':
      return explain(parser);
    case 'analyze':
    case 'check':
    case 'optimize':
    case 'repair':
      return maintenance(parser, verb);
    case 'grant':
    case 'revoke':
      return grantOrRevoke(parser, verb);
  }
  if (REFUSED.has(verb)) throw unsupported(`${verb.toUpperCase()} statements`);
  throw parser.syntaxError(first.type === 'invalid' ? first.value : 'expected a statement', first);
}

function rowStatement(parser: Parser): Explain['statement'] {
  if (parser.atAny('insert', 'replace')) return insert(parser, parser.advance().key === 'replace');
  const common = acceptWith(parser);
  if (parser.accept('update')) return update(parser, common);
  return parser.accept('delete') ? deleteRows(parser, common) : queryStatement(parser, common);
}

function explain(parser: Parser): Statement {
  const analyze = parser.accept('analyze');
  let format = parser.acceptAll('format', '=') ? explainFormat(parser) : undefined;
  parser.refuse('for', 'EXPLAIN FOR CONNECTION');
  parser.refuse('into', 'EXPLAIN INTO');
  if (parser.atAny('plan', 'extended') && parser.peek().type === 'word' && parser.peek().key !== 'as') {
    // Dolt's way to ask for the tree.
    if (parser.atAny('plan')) format ??= 'tree';
    parser.advance();
  }
  if (!analyze && !format && !atQuery(parser) && parser.atName()) return describe(parser);
  return { kind: 'explain', analyze, format, statement: rowStatement(parser) };
}

function explainFormat(parser: Parser): Explain['format'] {
  const format = parser.label('a format');
  if (format === 'traditional' || format === 'tree' || format === 'json') return format;
  throw unsupported(`EXPLAIN FORMAT=${format.toUpperCase()}`);
}

function maintenance(parser: Parser, operation: TableMaintenance['operation']): TableMaintenance {
  parser.acceptAny('local', 'no_write_to_binlog');
  parser.expectAny('table', 'tables');
  const tables = parser.list(() => parser.objectName());
  if (parser.atAny('update', 'drop')) throw unsupported('histograms');
  while (parser.acceptAny('quick', 'fast', 'medium', 'extended', 'changed') || parser.acceptAll('for', 'upgrade'));
  return { kind: 'maintainTables', operation, tables };
}
