import { SqlError, unsupported } from '../errors.ts';
import type { Expression, ObjectName, Query, Statement, VariableTarget } from './ast/index.ts';
import { Lexer, type LexerMode, type Token } from './lexer.ts';
import { RESERVED_WORDS } from './reserved-words.ts';

export interface SyntaxMode extends LexerMode {
  readonly pipesAsConcat: boolean;
  readonly highNotPrecedence: boolean;
  readonly realAsFloat: boolean;
}

/** The rules that hold each other. They meet only through this table, so a dialect can replace any of them. */
export interface Grammar {
  /** Stops at an operator that binds more loosely than `precedence`. `first` is an operand that was already read. */
  expression(parser: Parser, precedence?: number, first?: Expression): Expression;
  /** `first` is its leading operand, if the caller has already read that in brackets. */
  query(parser: Parser, first?: Query): Query;
  statement(parser: Parser): Statement;
}

/** Later stages recurse over the tree, so its height is bounded here. A bracket costs them more than a link in a chain. */
const MAX_HEIGHT = 2000;
const NESTING_COST = 5;

/** A cursor over tokens, with the small rules that all others use. */
export class Parser {
  readonly mode: SyntaxMode;
  readonly grammar: Grammar;
  token: Token;
  previousEnd: number;
  parameterCount = 0;
  /** Clauses that may be written deep in a query but belong to its statement. */
  into: readonly VariableTarget[] | undefined;
  lock: 'update' | 'share' | undefined;
  readonly #lexer: Lexer;
  readonly #origin: number;
  readonly #ahead: Token[] = [];
  #depth = 0;
  #height = 0;

  constructor(source: string, offset: number, mode: SyntaxMode, grammar: Grammar) {
    this.mode = mode;
    this.grammar = grammar;
    this.#lexer = new Lexer(source, offset, mode);
    this.token = this.#lexer.next();
    this.#origin = offset === 0 ? 0 : this.token.start;
    this.previousEnd = offset;
  }

  expression(precedence?: number): Expression {
    return this.grammar.expression(this, precedence);
  }

  query(first?: Query): Query {
    return this.grammar.query(this, first);
  }

  advance(): Token {
    const { token } = this;
    this.previousEnd = token.end;
    this.token = this.#ahead.shift() ?? this.#lexer.next();
    return token;
  }

  peek(distance = 1): Token {
    while (this.#ahead.length < distance) this.#ahead.push(this.#lexer.next());
    return this.#ahead[distance - 1];
  }

  at(key: string): boolean {
    return this.token.key === key;
  }

  atAny(...keys: string[]): boolean {
    return keys.includes(this.token.key);
  }

  atEnd(): boolean {
    return this.token.type === 'end' || this.at(';');
  }

  accept(key: string): boolean {
    if (this.token.key !== key) return false;
    this.advance();
    return true;
  }

  /** Takes the whole phrase, or nothing. */
  acceptAll(...keys: string[]): boolean {
    if (!keys.every((key, index) => (index === 0 ? this.token : this.peek(index)).key === key)) return false;
    for (const _ of keys) this.advance();
    return true;
  }

  acceptAny<const Key extends string>(...keys: Key[]): Key | undefined {
    const found = keys[keys.indexOf(this.token.key as Key)];
    if (found !== undefined) this.advance();
    return found;
  }

  expect(key: string): void {
    if (!this.accept(key)) throw this.expected(describe(key));
  }

  expectAll(...keys: string[]): void {
    for (const key of keys) this.expect(key);
  }

  expectAny<const Key extends string>(...keys: Key[]): Key {
    const found = this.acceptAny(...keys);
    if (found === undefined) throw this.expected(keys.map(describe).join(' or '));
    return found;
  }

  atName(): boolean {
    const { type, key } = this.token;
    return type === 'quotedName' || (type === 'word' && !RESERVED_WORDS.has(key));
  }

  name(what = 'a name'): string {
    if (this.atName()) return this.advance().value;
    const { type, value } = this.token;
    throw this.expected(type === 'word' ? `${what} (${value.toUpperCase()} is reserved: put it in backticks)` : what);
  }

  /** After a dot, a reserved word is a name too. */
  nameAfterDot(): string {
    return this.token.type === 'word' ? this.advance().value : this.name();
  }

  nameOrString(what?: string): string {
    return this.token.type === 'string' ? this.advance().value : this.name(what);
  }

  /** A name that may be reserved or in quotes, such as a character set's. In lower case. */
  label(what: string): string {
    return (this.token.type === 'word' ? this.advance().value : this.nameOrString(what)).toLowerCase();
  }

  objectName(what = 'a table name'): ObjectName {
    const name = this.name(what);
    return this.accept('.') ? { database: name, name: this.nameAfterDot() } : { name };
  }

  /** `(a, b)` */
  nameList(): string[] {
    return this.bracketed(() => this.list(() => this.name('a column name')));
  }

  string(): string {
    if (this.token.type !== 'string') throw this.expected('a string in quotes');
    return this.advance().value;
  }

  digits(): string {
    if (this.token.type !== 'integer') throw this.expected('a whole number');
    return this.advance().value;
  }

  integer(): number {
    return Number(this.digits());
  }

  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  expressionList(): Expression[] {
    const items = [this.expression()];
    while (this.accept(',')) items.push(this.expression());
    return items;
  }

  /** `(a, b)` or `()` */
  arguments(): Expression[] {
    return this.bracketed(() => (this.at(')') ? [] : this.expressionList()));
  }

  bracketed<Inner>(inner: () => Inner): Inner {
    this.expect('(');
    const result = inner();
    this.expect(')');
    return result;
  }

  ifExists(): boolean {
    return this.acceptAll('if', 'exists');
  }

  ifNotExists(): boolean {
    return this.acceptAll('if', 'not', 'exists');
  }

  /** From `start` to the end of the last token taken. */
  textFrom(start: number): string {
    return this.#lexer.text(start, this.previousEnd);
  }

  /** Every recursive rule runs between `descend` and `ascend`, and hands the first's result to the second. */
  descend(): number {
    const outer = this.#height;
    this.#depth += NESTING_COST;
    this.#height = this.#depth;
    this.link();
    return outer;
  }

  ascend(outer: number): void {
    this.#depth -= NESTING_COST;
    if (outer > this.#height) this.#height = outer;
  }

  /** Counts a node that a loop puts on top of what the current rule has built. */
  link(): void {
    if (++this.#height <= MAX_HEIGHT) return;
    throw new SqlError(
      1436,
      `The statement is nested too deeply ${this.#place(this.token)}. Split it into simpler ones`,
    );
  }

  /** Counted from 1, in the statement. */
  lineOf(token: Token): number {
    return this.#lexer.source.slice(this.#origin, token.start).split('\n').length;
  }

  expected(what: string): SqlError {
    return this.syntaxError(this.token.type === 'invalid' ? this.token.value : `expected ${what}`);
  }

  syntaxError(problem: string, token = this.token): SqlError {
    return new SqlError(1064, `You have an error in your SQL syntax: ${problem} ${this.#place(token)}`);
  }

  /** Refuses the feature if its first word is next. */
  refuse(key: string, feature: string): void {
    if (this.at(key)) throw unsupported(feature);
  }

  #place(token: Token): string {
    const { source } = this.#lexer;
    const lineStart = Math.max(this.#origin, token.start === 0 ? 0 : source.lastIndexOf('\n', token.start - 1) + 1);
    const near = source
      .slice(token.start, token.start + 60)
      .split(/\r?\n/)[0]
      .toWellFormed();
    return `near '${near}' at line ${this.lineOf(token)}, column ${token.start - lineStart + 1}`;
  }
}

function describe(key: string): string {
  return /^\w/.test(key) ? key.toUpperCase() : `'${key}'`;
}
