// Statements about the session: transactions, settings, cursors and COPY.
import type { TransactionStatement } from '@rowhouse/sql';
import { refuse } from '../errors.ts';
import { type Copy, callOf, type Direction, numberOf, type SessionCommand } from './ast.ts';
import type { Parser } from './parser.ts';
import { LEVEL } from './precedence.ts';

/** Every transaction reads from a snapshot, which is as much as any level short of SERIALIZABLE promises. */
function readOnlyMode(parser: Parser): boolean | undefined {
  let readOnly: boolean | undefined;
  while (!parser.atEnd()) {
    if (parser.accept('isolation', 'level')) {
      if (parser.at('serializable')) refuse('the isolation level SERIALIZABLE', 'Use REPEATABLE READ.');
      parser.expectAny('read', 'repeatable');
      parser.expectAny('committed', 'uncommitted', 'read');
    } else if (parser.accept('read')) readOnly = parser.expectAny('only', 'write') === 'only';
    else if (!parser.accept('not', 'deferrable')) parser.expectAny(',', 'deferrable');
  }
  return readOnly;
}

export function transaction(parser: Parser, word: string): TransactionStatement {
  if (word === 'savepoint') return { kind: 'savepoint', name: parser.name() };
  parser.acceptAny('work', 'transaction');
  if (word === 'begin' || word === 'start') return { kind: 'begin', readOnly: readOnlyMode(parser) };
  if (word === 'release' || (word === 'rollback' && parser.accept('to'))) {
    parser.accept('savepoint');
    return { kind: word === 'release' ? 'releaseSavepoint' : 'rollbackTo', name: parser.name() };
  }
  if (parser.at('prepared')) refuse('prepared transactions');
  const chain = !parser.accept('and', 'no', 'chain') && parser.accept('and', 'chain');
  return { kind: word === 'commit' || word === 'end' ? 'commit' : 'rollback', chain, release: false };
}

export function settingName(parser: Parser): string {
  if (parser.accept('time', 'zone')) return 'timezone';
  if (parser.accept('transaction', 'isolation', 'level')) return 'transaction_isolation';
  // So that a session which came here by `SET @@dialect` can go back.
  parser.accept('@@');
  return parser.accept('all') ? 'all' : parser.dottedName().join('.');
}

export function set(parser: Parser): SessionCommand {
  const local = parser.acceptAny('session', 'local') === 'local';
  if (parser.atAny('role', 'authorization')) refuse('SET ROLE');
  if (parser.accept('constraints', 'all', 'immediate')) return { kind: 'needless', tag: 'SET CONSTRAINTS' };
  if (parser.at('constraints')) refuse('deferred constraints');
  const forSession = parser.accept('characteristics', 'as');
  if (parser.accept('transaction')) {
    const readOnly = readOnlyMode(parser);
    if (readOnly === undefined) return { kind: 'needless', tag: 'SET' };
    return {
      kind: 'set',
      name: 'transaction_read_only',
      value: readOnly ? 'on' : 'off',
      local: !forSession,
      tag: 'SET',
    };
  }
  const isSpecial = parser.at('time', 'zone') || parser.atAny('names', 'schema');
  const name = parser.accept('names')
    ? 'client_encoding'
    : parser.accept('schema')
      ? 'search_path'
      : settingName(parser);
  if (!isSpecial) parser.expectAny('to', '=');
  if (parser.acceptAny('default', 'local')) return { kind: 'set', name, local, tag: 'SET' };
  const part = (): string =>
    (parser.acceptAny('-') ?? '') + (parser.atEnd() ? parser.unexpected() : parser.take().value);
  return { kind: 'set', name, value: parser.list(part).join(', '), local, tag: 'SET' };
}

const STEPS: Readonly<Record<string, Direction>> = {
  next: { how: 'forward', count: numberOf(1) },
  prior: { how: 'forward', count: callOf('-', numberOf(1)) },
  first: { how: 'absolute', count: numberOf(1) },
  last: { how: 'absolute', count: callOf('-', numberOf(1)) },
};

/** FETCH's or MOVE's, up to the cursor's name. */
export function direction(parser: Parser): Direction {
  const atCursor = (): boolean =>
    parser.atAny('from', 'in') ||
    (parser.atName() &&
      ['', ';', 'into'].includes(parser.peek().key) &&
      parser.peek().type !== 'quoted' &&
      parser.peek().type !== 'number');
  const step = atCursor() ? 'next' : parser.acceptAny('next', 'prior', 'first', 'last');
  let found = step && STEPS[step];
  if (!found) {
    const word = parser.acceptAny('absolute', 'relative', 'forward', 'backward') ?? 'forward';
    const back = word === 'backward';
    const count = parser.accept('all') ? 'all' : atCursor() ? numberOf(1) : parser.expression(LEVEL.pattern);
    found = { how: back ? 'forward' : word, count: !back ? count : count === 'all' ? 'allBack' : callOf('-', count) };
  }
  parser.acceptAny('from', 'in');
  return found;
}

export function copy(parser: Parser): Copy {
  const query = parser.at('(') ? parser.bracketed(() => parser.query()) : undefined;
  const table = query ? undefined : ({ kind: 'table', ...parser.objectName() } as const);
  const columns = table && parser.at('(') ? parser.names() : undefined;
  const way = query ? parser.expectAny('to') : parser.expectAny('from', 'to');
  if (!parser.acceptAny('stdin', 'stdout'))
    refuse("COPY with the server's files or programs", "Use psql's \\copy, or COPY FROM STDIN.");
  const options = new Map<string, string>();
  parser.accept('with');
  if (parser.at('('))
    parser.bracketedList(() => options.set(parser.label(), parser.atAny(',', ')') ? 'true' : parser.take().value));
  while (!parser.atEnd()) {
    const word = parser.expectAny('csv', 'binary', 'header', 'delimiter', 'null', 'quote', 'escape');
    parser.accept('as');
    if (word === 'csv' || word === 'binary') options.set('format', word);
    else options.set(word, word === 'header' ? 'true' : parser.string());
  }
  return { kind: 'copy', direction: way, table, columns, query, options };
}
