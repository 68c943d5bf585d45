import { unsupported } from '../../errors.ts';
import type { Expression, SetItem, Statement, SystemVariableReference, TransactionStatement } from '../ast/index.ts';
import type { Parser } from '../parser.ts';
import { setPassword, setRole } from './accounts.ts';
import { acceptScope, systemVariable, variableTarget } from './clauses.ts';
import { valueOrDefault } from './expressions.ts';
import { acceptCharsetKeyword } from './types.ts';

type Scope = SystemVariableReference['scope'];

const assigns = (key: string): boolean => key === '=' || key === ':=';

export function set(parser: Parser): Statement {
  const next = parser.peek();
  if (parser.at('password') && (next.key === 'for' || next.key === '=')) {
    parser.advance();
    return setPassword(parser);
  }
  if (parser.acceptAll('default', 'role') || (!assigns(next.key) && parser.accept('role'))) return setRole(parser);
  if (parser.atAny('resource', 'statement') && next.type === 'word')
    throw unsupported(parser.at('resource') ? 'resource groups' : 'SET STATEMENT');
  // A scope keyword holds until the next one.
  let scope: Scope;
  const items = parser.list((): SetItem[] => {
    if (assigns(parser.peek().key)) return [assignment(parser, scope)];
    if (parser.peek().key !== '.') scope = acceptScope(parser) ?? scope;
    if (parser.accept('transaction')) return parser.list(() => characteristic(parser, scope));
    if (!parser.accept('names') && !acceptCharsetKeyword(parser)) return [assignment(parser, scope)];
    const charset = parser.accept('default') ? undefined : parser.label('a character set');
    return [{ kind: 'names', charset, collation: parser.accept('collate') ? parser.label('a collation') : undefined }];
  });
  return { kind: 'set', items: items.flat() };
}

function assignment(parser: Parser, scope: Scope): SetItem {
  const scoped = scope && parser.token.type !== 'userVariable' && !parser.at('@@');
  const target = scoped
    ? { ...systemVariable(parser), scope }
    : parser.accept('@@')
      ? systemVariable(parser)
      : variableTarget(parser);
  parser.expectAny('=', ':=');
  if (target.kind === 'userVariable') return { kind: 'variable', target, value: parser.expression() };
  const after = parser.peek();
  const bareWord =
    parser.atAny('on', 'all', 'binary') && (after.type === 'end' || after.key === ',' || after.key === ';');
  const value: Expression = bareWord ? { kind: 'string', value: parser.advance().value } : valueOrDefault(parser);
  return { kind: 'variable', target, value };
}

function characteristic(parser: Parser, scope: Scope): SetItem {
  const item = (name: string, value: Expression): SetItem => ({
    kind: 'variable',
    target: { kind: 'systemVariable', name, scope },
    value,
  });
  if (parser.expectAny('isolation', 'read') === 'read') {
    return item('transaction_read_only', { kind: 'boolean', value: parser.expectAny('only', 'write') === 'only' });
  }
  parser.expect('level');
  const words: string[] = [parser.expectAny('read', 'repeatable', 'serializable')];
  if (words[0] === 'read') words.push(parser.expectAny('committed', 'uncommitted'));
  if (words[0] === 'repeatable') words.push(parser.expectAny('read'));
  return item('transaction_isolation', { kind: 'string', value: words.join('-').toUpperCase() });
}

export function startTransaction(parser: Parser): TransactionStatement {
  if (parser.atAny('slave', 'replica', 'group_replication')) throw unsupported('replication');
  parser.expect('transaction');
  let readOnly: boolean | undefined;
  while (parser.atAny('read', 'with')) {
    if (parser.accept('read')) readOnly = parser.expectAny('only', 'write') === 'only';
    else parser.expectAll('with', 'consistent', 'snapshot');
    if (!parser.accept(',')) break;
  }
  return { kind: 'begin', readOnly };
}

export function endTransaction(parser: Parser, kind: 'commit' | 'rollback'): TransactionStatement {
  parser.accept('work');
  if (kind === 'rollback' && parser.accept('to')) {
    parser.accept('savepoint');
    return { kind: 'rollbackTo', name: parser.name('a savepoint') };
  }
  const chain = !parser.acceptAll('and', 'no', 'chain') && parser.acceptAll('and', 'chain');
  return { kind, chain, release: !parser.acceptAll('no', 'release') && parser.accept('release') };
}

export function lockTables(parser: Parser): TransactionStatement {
  parser.refuse('instance', 'LOCK INSTANCE');
  parser.expectAny('tables', 'table');
  const tables = parser.list(() => {
    const table = parser.objectName();
    if (parser.accept('as') || parser.atName()) parser.name('an alias');
    parser.accept('low_priority');
    const write = parser.expectAny('read', 'write') === 'write';
    if (!write) parser.accept('local');
    return { table, write };
  });
  return { kind: 'lockTables', tables };
}

/** Dolt lets `USE db/branch` go without quotes. */
export function use(parser: Parser): Statement {
  let database = parser.name('a database name');
  while (parser.accept('/')) database += `/${parser.nameAfterDot()}`;
  return { kind: 'use', database };
}

export function prepare(parser: Parser): Statement {
  const name = parser.name('a name for the statement');
  parser.expect('from');
  return { kind: 'prepare', name, source: parser.expression() };
}

export function flush(parser: Parser): Statement {
  parser.acceptAny('local', 'no_write_to_binlog');
  const what = parser.label('what to flush');
  if (what !== 'tables' && what !== 'table') {
    const first = parser.accept('logs') ? 'logs' : what;
    if (parser.at(',')) throw unsupported('FLUSH of several things at once');
    return { kind: 'flush', what: first };
  }
  if (parser.atName()) parser.list(() => parser.objectName());
  parser.refuse('for', 'FLUSH TABLES FOR EXPORT');
  parser.acceptAll('with', 'read', 'lock');
  return { kind: 'flush', what: 'tables' };
}
