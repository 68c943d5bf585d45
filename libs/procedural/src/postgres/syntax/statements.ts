import { fail, refuse } from '../errors.ts';
import type { Parsed, QueryStatement, Statement, Write } from './ast.ts';
import { call } from './calls.ts';
import { atWrite, withClause } from './clauses.ts';
import { copy, direction, set, settingName, transaction } from './commands.ts';
import {
  createDomain,
  createRoutine,
  createTrigger,
  createType,
  createView,
  drop,
  language,
  localName,
} from './definitions.ts';
import { expression } from './expressions.ts';
import { type Grammar, Parser } from './parser.ts';
import { query } from './queries.ts';
import { alterTable, createIndex, createTable, sequenceOptions } from './tables.ts';
import { typeName } from './type-names.ts';
import { write } from './writes.ts';

const GRAMMAR: Grammar = { expression, query, write };
/** Their everyday functions are built in. */
const BUILT_IN_EXTENSIONS = ['plpgsql', 'pgcrypto', 'uuid-ossp'];
const ACCOUNT_HINT = "Manage users and their rights in MySQL's dialect.";

export const parserOf = (text: string, offset = 0): Parser => new Parser(text, offset, GRAMMAR);

function needless(parser: Parser, tag: string): Statement {
  while (!parser.atEnd()) parser.take();
  return { kind: 'needless', tag };
}

function refuseRest(parser: Parser, verb: string): never {
  if (parser.token.type !== 'word') parser.unexpected();
  const noun = parser.atAny('materialized', 'constraint', 'event', 'foreign')
    ? `${parser.token.key} ${parser.peek().key}`
    : parser.token.key;
  refuse(`${verb} ${noun}`.toUpperCase(), parser.atAny('role', 'user') ? ACCOUNT_HINT : undefined);
}

function createWithoutBody(parser: Parser): Statement {
  const noun = parser.acceptAny('sequence', 'database', 'extension', 'schema') ?? refuseRest(parser, 'create');
  const ifNotExists = parser.accept('if', 'not', 'exists');
  const name = localName(parser);
  if (noun === 'sequence')
    return { kind: 'sequence', name, creates: true, tolerant: ifNotExists, options: sequenceOptions(parser) };
  if (noun === 'extension' && !BUILT_IN_EXTENSIONS.includes(name)) refuse(`the extension "${name}"`);
  if (noun === 'schema' && (name !== 'public' || !ifNotExists))
    refuse('CREATE SCHEMA', 'Every object is in the schema "public". Use another database.');
  const rest = needless(parser, `CREATE ${noun.toUpperCase()}`);
  return noun === 'database'
    ? { kind: 'engine', tag: 'CREATE DATABASE', statement: { kind: 'createDatabase', name, ifNotExists, options: {} } }
    : rest;
}

function create(parser: Parser): Statement {
  const replaces = parser.accept('or', 'replace');
  const routine = parser.acceptAny('function', 'procedure');
  if (routine) return createRoutine(parser, routine, replaces);
  if (parser.accept('trigger')) return createTrigger(parser, replaces);
  if (parser.accept('view')) return createView(parser, replaces);
  if (parser.accept('type')) return createType(parser);
  if (parser.accept('domain')) return createDomain(parser);
  if (parser.accept('index')) return createIndex(parser, false);
  if (parser.accept('unique', 'index')) return createIndex(parser, true);
  parser.acceptAny('global', 'local', 'unlogged');
  const temporary = parser.acceptAny('temp', 'temporary') !== undefined;
  if (parser.accept('table')) return createTable(parser, temporary);
  return temporary ? refuseRest(parser, 'create temporary') : createWithoutBody(parser);
}

/** Objects have no owners here. */
function atNewOwner(parser: Parser): boolean {
  for (let distance = 0; parser.peek(distance).type !== 'end' && parser.peek(distance).key !== ';'; distance++) {
    if (parser.peek(distance).key === 'owner' && parser.peek(distance + 1).key === 'to') return true;
  }
  return false;
}

function alter(parser: Parser): Statement {
  if (parser.accept('table')) return alterTable(parser);
  if (atNewOwner(parser)) return needless(parser, `ALTER ${parser.token.key.toUpperCase()}`);
  if (parser.accept('sequence')) {
    return {
      kind: 'sequence',
      creates: false,
      tolerant: parser.accept('if', 'exists'),
      name: localName(parser),
      options: sequenceOptions(parser),
    };
  }
  if (parser.accept('index')) {
    const name = localName(parser);
    return parser.accept('rename', 'to')
      ? { kind: 'renameIndex', name, newName: parser.name() }
      : refuse('ALTER INDEX, other than RENAME');
  }
  if (!parser.accept('type')) refuseRest(parser, 'alter');
  const type = localName(parser);
  if (!parser.accept('add', 'value')) refuse('ALTER TYPE, other than ADD VALUE');
  const ifNotExists = parser.accept('if', 'not', 'exists');
  const member = parser.string();
  const side = parser.acceptAny('before', 'after');
  return {
    kind: 'addMember',
    type,
    member,
    ifNotExists,
    place: side && { before: side === 'before', other: parser.string() },
  };
}

function dropAny(parser: Parser): Statement {
  const type = parser.acceptAny(
    'table',
    'view',
    'index',
    'sequence',
    'type',
    'domain',
    'function',
    'procedure',
    'routine',
    'trigger',
  );
  if (type) return drop(parser, type);
  if (!parser.accept('database')) refuseRest(parser, 'drop');
  const statement = { kind: 'dropDatabase', ifExists: parser.accept('if', 'exists'), name: parser.name() } as const;
  needless(parser, '');
  return { kind: 'engine', tag: 'DROP DATABASE', statement };
}

function comment(parser: Parser): Statement {
  parser.expect('on');
  const subject = parser.acceptAny('table', 'column');
  if (!subject) return needless(parser, 'COMMENT');
  const parts = parser.dottedName();
  const column = subject === 'column' ? parts.pop() : undefined;
  parser.expect('is');
  return {
    kind: 'comment',
    table: { name: parts.at(-1) ?? parser.unexpected() },
    column,
    text: parser.accept('null') ? '' : parser.string(),
  };
}

function truncate(parser: Parser): Statement {
  parser.accept('table');
  parser.accept('only');
  const tables = parser.list(() => parser.objectName());
  const restarts = !parser.accept('continue', 'identity') && parser.accept('restart', 'identity');
  return { kind: 'truncate', tables, restarts, cascades: parser.acceptAny('cascade', 'restrict') === 'cascade' };
}

export function queryOrWrite(parser: Parser): QueryStatement | Write {
  const common = withClause(parser);
  if (atWrite(parser)) return { ...write(parser), with: common };
  parser.facts.readsTables = true;
  return { kind: 'query', query: query(parser, undefined, common), locks: parser.facts.locks };
}

function declareCursor(parser: Parser): Statement {
  const name = parser.name();
  while (parser.acceptAny('no', 'scroll', 'insensitive', 'asensitive'));
  parser.expect('cursor');
  const holds = !parser.accept('without', 'hold') && parser.accept('with', 'hold');
  parser.expect('for');
  return { kind: 'declare', name, holds, query: { kind: 'query', query: parser.query(), locks: parser.facts.locks } };
}

function doBlock(parser: Parser): Statement {
  const acceptLanguage = (): void => {
    if (parser.accept('language') && language(parser) === 'sql') refuse('DO in the language sql');
  };
  acceptLanguage();
  const body = parser.string();
  acceptLanguage();
  return { kind: 'do', body };
}

function explain(parser: Parser): Statement {
  const options =
    parser.at('(') && !parser.atQuery(1)
      ? parser.bracketedList(() => `${parser.label()} ${parser.atAny(',', ')') ? 'true' : parser.take().value}`)
      : [];
  if (options.some((option) => /^format (?!text)/.test(option))) refuse('EXPLAIN in a format other than TEXT');
  const analyze =
    parser.acceptAny('analyze', 'analyse') !== undefined ||
    options.some((option) => /^analy[sz]e (true|on)/.test(option));
  parser.accept('verbose');
  const explained = queryOrWrite(parser);
  return explained.kind === 'query' && parser.facts.writes.length === 0
    ? { kind: 'explain', analyze, query: explained.query }
    : refuse('EXPLAIN of a write');
}

function prepare(parser: Parser): Statement {
  const name = parser.name();
  const types = parser.at('(') ? parser.bracketedList(() => typeName(parser)) : [];
  parser.expect('as');
  return { kind: 'prepare', name, types, text: parser.unit(() => queryOrWrite(parser)).text };
}

const nameOrAll = (parser: Parser): string | undefined => (parser.accept('all') ? undefined : parser.name());
const fetch = (parser: Parser, word: string): Statement => ({
  kind: 'fetch',
  direction: direction(parser),
  name: parser.name(),
  moves: word === 'move',
});
const ofTransaction = (parser: Parser, word: string): Statement => ({
  kind: 'transaction',
  command: transaction(parser, word),
});
const refused = (_: Parser, word: string): never =>
  refuse(word.toUpperCase(), word === 'grant' || word === 'revoke' ? ACCOUNT_HINT : undefined);

/** By the first word, which is taken. */
const READERS = new Map(
  Object.entries<(parser: Parser, word: string) => Statement>({
    create,
    alter,
    comment,
    truncate,
    explain,
    prepare,
    set,
    copy,
    drop: dropAny,
    declare: declareCursor,
    do: doBlock,
    'fetch move': fetch,
    'begin start commit end rollback abort savepoint release': ofTransaction,
    'analyze analyse vacuum reindex checkpoint unlisten': (parser, word) => needless(parser, word.toUpperCase()),
    'grant revoke lock listen notify refresh cluster reassign load': refused,
    call: (parser) => ({ kind: 'call', call: call(parser, localName(parser)) }),
    show: (parser) => ({ kind: 'show', name: settingName(parser) }),
    reset: (parser) => ({ kind: 'set', name: settingName(parser), local: false, tag: 'RESET' }),
    execute: (parser) => ({
      kind: 'execute',
      name: parser.name(),
      args: parser.at('(') ? parser.bracketedList(() => parser.expression()) : [],
    }),
    deallocate(parser) {
      parser.accept('prepare');
      return { kind: 'deallocate', name: nameOrAll(parser) };
    },
    close: (parser) => ({ kind: 'close', name: nameOrAll(parser) }),
    discard: (parser) => (parser.accept('all') ? { kind: 'discard' } : refuseRest(parser, 'discard')),
    use: (parser) => ({
      kind: 'engine',
      tag: 'USE',
      statement: { kind: 'use', database: parser.token.type === 'string' ? parser.string() : parser.name() },
    }),
  }).flatMap(([words, read]) => words.split(' ').map((word) => [word, read] as const)),
);

export function statement(parser: Parser): Statement {
  const read = READERS.get(parser.token.key);
  const node = read ? read(parser, parser.take().key) : queryOrWrite(parser);
  const { newTable } = parser.facts;
  if (!newTable) return node;
  if (node.kind !== 'query') fail('42601', 'SELECT ... INTO is not allowed here');
  return {
    kind: 'createTable',
    ...newTable,
    ifNotExists: false,
    columns: [],
    constraints: [],
    from: { query: node.query, withData: true },
  };
}

/** Reads one statement. `next` is where the following one starts, if there is one. */
export function parseStatement(sql: string, offset = 0): Parsed & { readonly next?: number } {
  const parser = parserOf(sql, offset);
  while (parser.accept(';'));
  const parsed = parser.unit((): Statement => (parser.atEnd() ? { kind: 'needless', tag: '' } : statement(parser)));
  if (!parser.atEnd()) parser.unexpected();
  while (parser.accept(';'));
  return { ...parsed, next: parser.atEnd() ? undefined : parser.previousEnd };
}
