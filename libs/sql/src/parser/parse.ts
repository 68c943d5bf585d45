import { SqlError } from '../errors.ts';
import type { CreateView, Expression, ParsedStatement, RoutineHead, Statement, TriggerHead } from './ast/index.ts';
import { acceptDefiner } from './grammar/ddl.ts';
import { expression } from './grammar/expressions.ts';
import { routineHead, triggerHead } from './grammar/program-heads.ts';
import { innerQuery } from './grammar/queries.ts';
import { statement } from './grammar/statements.ts';
import { type Grammar, Parser, type SyntaxMode } from './parser.ts';

export interface ParseOptions {
  /** The value of `@@sql_mode`. */
  readonly sqlMode?: string;
  /** Tried before MySQL's own statements. It takes no token unless the statement is its own. */
  readonly extension?: (parser: Parser) => Statement | undefined;
}

const MYSQL: Grammar = { expression, query: innerQuery, statement };

let lastMode: { readonly text: string; readonly mode: SyntaxMode } | undefined;

function syntaxModeOf(sqlMode = ''): SyntaxMode {
  if (lastMode?.text === sqlMode) return lastMode.mode;
  const flags = sqlMode.toUpperCase().split(',');
  const ansi = flags.includes('ANSI');
  const mode = {
    ansiQuotes: ansi || flags.includes('ANSI_QUOTES'),
    pipesAsConcat: ansi || flags.includes('PIPES_AS_CONCAT'),
    realAsFloat: ansi || flags.includes('REAL_AS_FLOAT'),
    highNotPrecedence: flags.includes('HIGH_NOT_PRECEDENCE'),
    backslashEscapes: !flags.includes('NO_BACKSLASH_ESCAPES'),
  };
  lastMode = { text: sqlMode, mode };
  return mode;
}

/** Reads one statement, since running it may change the mode that the next is read in. */
export function parseStatement(sql: string, options: ParseOptions = {}, offset = 0): ParsedStatement {
  const parser = parserOf(sql, options, offset);
  const { start } = parser.token;
  const parsed: Statement = parser.atEnd() ? { kind: 'empty' } : (options.extension?.(parser) ?? statement(parser));
  if (!parser.atEnd()) throw parser.expected('the end of the statement');
  const text = parsed.kind === 'empty' ? '' : parser.textFrom(start);
  while (parser.accept(';'));
  const next = parser.atEnd() ? undefined : parser.previousEnd;
  return { statement: parsed, text, parameterCount: parser.parameterCount, next };
}

/** How Dolt stores an empty binary default. It is not SQL. */
export const EMPTY_BYTES = '0x';

/** For the expressions that a schema keeps as text. */
export function parseExpression(text: string, options: ParseOptions = {}): Expression {
  if (text === EMPTY_BYTES) return { kind: 'bytes', value: new Uint8Array(), form: 'hex' };
  const parser = parserOf(text, options);
  const parsed = parser.expression();
  if (parser.token.type !== 'end') throw parser.expected('the end of the expression');
  return parsed;
}

export function parserOf(text: string, options: ParseOptions, offset = 0): Parser {
  return new Parser(text, offset, syntaxModeOf(options.sqlMode), MYSQL);
}

function afterCreate(definition: string, options: ParseOptions): Parser {
  const parser = parserOf(definition, options);
  parser.expect('create');
  acceptDefiner(parser);
  return parser;
}

/** These two read a stored program as far as its body. */
export function parseTriggerHead(definition: string, options: ParseOptions): TriggerHead {
  const parser = afterCreate(definition, options);
  parser.expect('trigger');
  return triggerHead(parser);
}

export function parseRoutineHead(definition: string, options: ParseOptions): RoutineHead {
  const parser = afterCreate(definition, options);
  return routineHead(parser, parser.expectAny('procedure', 'function'));
}

export function parseView(view: {
  readonly name: string;
  readonly definition: string;
  readonly sqlMode: string;
}): CreateView {
  const { statement, text } = parseStatement(view.definition, view);
  if (statement.kind === 'createView') return statement;
  if (statement.kind !== 'query') throw new SqlError(1347, `'${view.name}' is not VIEW`);
  // Early versions of Dolt stored the query alone.
  return {
    kind: 'createView',
    view: { name: view.name },
    existing: 'refuse',
    query: statement.query,
    queryText: text,
    text,
  };
}
